import { parseDocument, type Document, type YAMLError } from 'yaml';
import { DataBuilder, DEEPEST_NESTING, YamlFault } from './to-data.js';

export const LONGEST_DOCUMENT = 8 * 1024 * 1024;

const MISINDENTED =
  'Check the indentation. Text that holds ": " or starts with a sign such as @ or % takes quotes.';
const UNCLOSED =
  'Check that brackets and quotes are closed. Inside { } or [ ], text with a comma or a bracket takes quotes.';

/** Our own words: the library's can quote the file, which may hold a secret. */
const EXPLANATIONS: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'a tab is used to indent. Use spaces.',
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts an escape. Use single quotes, or write \\\\.',
  BAD_SCALAR_START: 'text that starts with this sign takes quotes.',
  BAD_INDENT: `this is not indented like the lines round it, or a bracket above is not closed.`,
  BLOCK_AS_IMPLICIT_KEY: `this is not valid YAML. ${MISINDENTED}`,
  MULTILINE_IMPLICIT_KEY: `a key needs a colon and a space after it. ${MISINDENTED}`,
  MISSING_CHAR: `a colon, comma, quote or bracket is missing. ${UNCLOSED}`,
  TAG_RESOLVE_FAILED:
    'YAML reads text that starts with ! as a tag, and this one is not known. Put it in quotes.',
  RESOURCE_EXHAUSTION: `values may nest ${DEEPEST_NESTING} deep at most.`,
};

/** Always YAML 1.2, whatever a `%YAML` line says. Duplicate keys are found by `DataBuilder`. */
export function parseNodes(text: string): Document {
  // For each token the library looks up LOG_TOKENS, which takes an eighth of its time and would print secrets.
  const { env } = process;
  process.env = {};
  try {
    return parseDocument(text, {
      schema: 'core',
      uniqueKeys: false,
      prettyErrors: false,
      logLevel: 'silent',
    });
  } finally {
    process.env = env;
  }
}

/** One document's data. Throws `YamlFault`. */
export function parseData(text: string): unknown {
  if (text.length > LONGEST_DOCUMENT) {
    throw new YamlFault(`the document is larger than ${LONGEST_DOCUMENT / 2 ** 20} MiB. Split it.`, 0);
  }
  // The parser is slow to find out by itself.
  const pile = /(?:[[{]\s*){200}|(?:[-?] +){200}/.exec(text);
  if (pile) throw new YamlFault(`values may nest ${DEEPEST_NESTING} deep at most.`, pile.index);

  const document = parseNodes(text);
  // Later errors mostly follow from the first.
  const error = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  if (error) throw explain(error, text);
  return new DataBuilder().build(document.contents);
}

function explain(error: YAMLError, text: string): YamlFault {
  const conflict = /^<{7} /m.exec(text);
  if (conflict) return new YamlFault('a merge conflict is left in the file. Resolve it.', conflict.index);
  const oddSpace = /^ *[\u00a0\u2000-\u200b\u3000]|:\u00a0/m.exec(text);
  if (oddSpace)
    return new YamlFault('this line has a no-break or other odd space. Type plain spaces.', oddSpace.index);
  return new YamlFault(
    EXPLANATIONS[error.code] ?? `this is not valid YAML. ${MISINDENTED} ${UNCLOSED}`,
    error.pos[0],
  );
}
