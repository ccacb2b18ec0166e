import { contentHash, isRecord } from '../model/objects.js';
import type { Path, Problem } from '../model/problem.js';
import { hasTopic, resourceId, type Kind, type Resource } from '../model/resource.js';
import { isPlainlyForeign, recognise } from './recognise.js';
import { checkSchema } from './schema-check.js';
import { IGNORE_FILE } from './tree.js';
import { indexOf, type LineAndColumn } from './yaml/locate.js';
import { parseData } from './yaml/parse.js';
import type { Chunk } from './yaml/split.js';
import { YamlFault } from './yaml/to-data.js';

interface Fault extends LineAndColumn {
  message: string;
  /** The line of the first of two equal keys. */
  firstLine?: number;
}

/** What a document's text says, wherever in whichever file it stands. */
export interface ReadDocument {
  content?: Omit<Resource, 'locate'>;
  /** What a faulty document may have been meant to be: `Kind/name`, or `?/name` where that is all that shows. */
  meantIds?: string[];
  faults: Fault[];
}

/** The shape that the schema has vouched for. */
interface CheckedDocument {
  metadata: { labels?: Record<string, string>; description?: string };
  spec: Resource['spec'];
}

export function readDocument(text: string): ReadDocument {
  let data: unknown;
  try {
    data = parseData(text);
  } catch (error) {
    if (!(error instanceof YamlFault)) throw error;
    return isPlainlyForeign(text)
      ? { faults: [] }
      : { meantIds: guessIds(text), faults: [syntaxFault(error, text)] };
  }

  const recognition = recognise(data);
  if (recognition === 'foreign') return { faults: [] };
  const faultAt = (path: Path, message: string, within?: 'key'): Fault => ({
    ...indexOf(text).locate(path, within),
    message,
  });
  if ('problem' in recognition)
    return { meantIds: guessIds(text), faults: [faultAt(recognition.path, recognition.problem)] };

  const { kind } = recognition;
  const faults = checkSchema(kind, data, (path) => indexOf(text).sourceOf(path));
  if (faults.length > 0) {
    const located = faults.map(({ path, message, within }) => faultAt(path, message, within));
    return { meantIds: [resourceId({ kind, name: nameOf(kind, data) })], faults: located };
  }
  return { content: contentOf(kind, data), faults: [] };
}

/** `data` has passed its schema. */
export function contentOf(kind: Kind, data: unknown): Omit<Resource, 'locate'> {
  const name = nameOf(kind, data);
  const { metadata, spec } = data as CheckedDocument;
  const labels = metadata.labels ?? {};
  // One home for the description, so that plans and hashes need know only one.
  if (metadata.description !== undefined) spec.description ??= metadata.description;
  return { id: resourceId({ kind, name }), kind, name, labels, spec, hash: contentHash([labels, spec]) };
}

/** Gives a document its place in a file. */
export function placeDocument(
  document: ReadDocument,
  file: string,
  chunk: Chunk,
): { resource: Resource | undefined; problems: Problem[] } {
  const inFile = (line: number): number => chunk.line + line - 1;
  const locate: Resource['locate'] = (path, within) => {
    const { line, column } = indexOf(chunk.text).locate(path, within);
    return { file, line: inFile(line), column };
  };
  const problems = document.faults.map(({ line, column, message, firstLine }): Problem => {
    const lines =
      firstLine === undefined ? '' : `, on lines ${inFile(firstLine)} and ${inFile(line)}. Keep one.`;
    return { severity: 'error', file, line: inFile(line), column, message: message + lines };
  });
  if (!document.content) return { resource: undefined, problems };
  // Not a spread: this runs for every document of a changed file.
  const { id, kind, name, labels, spec, hash } = document.content;
  return { resource: { id, kind, name, labels, spec, hash, locate }, problems };
}

function syntaxFault({ message, offset, firstOffset }: YamlFault, text: string): Fault {
  const index = indexOf(text);
  if (firstOffset !== undefined)
    return { ...index.position(offset), message, firstLine: index.position(firstOffset).line };
  const hint = text.includes('apiVersion')
    ? ''
    : ` If the file holds no resources, list it in ${IGNORE_FILE}.`;
  return { ...index.position(offset), message: message + hint };
}

function guessIds(text: string): string[] {
  return [...text.matchAll(/\bname"?: *["']?([\w.-]+)/g)].map(([, name = '']) => `?/${name}`);
}

function nameOf(kind: Kind, data: unknown): string {
  const textAt = (section: string, key: string): string | undefined => {
    const parent = isRecord(data) ? data[section] : undefined;
    const value = isRecord(parent) ? parent[key] : undefined;
    return typeof value === 'string' ? value : undefined;
  };
  const name = textAt('spec', 'name') ?? textAt('metadata', 'name') ?? '';
  return hasTopic(kind) ? `${textAt('spec', 'topic') ?? ''}/${name}` : name;
}
