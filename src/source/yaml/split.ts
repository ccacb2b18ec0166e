import { countLines } from '../encoding.js';

/** The text of one document, and the line of the file that it starts on. */
export interface Chunk {
  text: string;
  line: number;
}

const MARKER = /^(?:---|\.\.\.)(?=[ \t\n]|$)/gm;
const CONTENT = /^[ \t]*[^\s#%]/m;

/**
 * Cuts a file at its document markers, which YAML allows nowhere else in the first column. Each document is then
 * parsed and cached alone, so a one-line change to a file of thousands costs one document.
 */
export function splitDocuments(file: string): Chunk[] {
  // Files that were joined with `cat` keep a byte order mark at the start of each.
  const text = file.includes('\ufeff') ? file.replace(/(^|\n)\ufeff/g, '$1') : file;
  const chunks: Chunk[] = [];
  let start = 0;
  let line = 1;
  const cut = (end: number): void => {
    const chunk = text.slice(start, end);
    if (CONTENT.test(chunk)) chunks.push({ text: chunk, line });
    line += countLines(chunk);
    start = end;
  };
  for (const { 0: marker, index } of text.matchAll(MARKER)) {
    // To a regular expression, U+2028 also ends a line.
    if (index > 0 && text[index - 1] !== '\n') continue;
    cut(marker === '---' ? index : index + marker.length);
  }
  cut(text.length);
  return chunks;
}
