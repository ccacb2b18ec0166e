import { objectNameOf } from '../model/custom-resources.js';
import { isRecord } from '../model/objects.js';
import type { Path, Position, Problem } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { contentOf } from './document.js';
import { checkSchema, type SchemaFault } from './schema-check.js';

const LARGEST_KEPT_INTEGER = 2 ** 63;

/** The stored file of a Kubernetes object. Nobody sees its lines, so a place in it is a path. */
export function readObjectDocument(file: string, text: string): { resource?: Resource; problems: Problem[] } {
  const locate = (path: Path): Position => ({ file, line: 1, column: 1, path });
  const name = objectNameOf(file);
  const data = parseJson(text);
  if (!name || !isRecord(data))
    return { problems: [{ severity: 'error', ...locate([]), message: 'this is no Kubernetes object.' }] };

  // kubectl has read `no` as false and `1.10` as 1.1, so only a whole number can still stand for text.
  const faults = checkSchema(name.kind, data, () => undefined, Number.isInteger);
  const problems = [...faults, ...roundedNumbers(data, [])].map(({ path, message }): Problem => ({
    severity: 'error',
    ...locate(path),
    message,
  }));
  if (problems.length > 0) return { problems };
  return { resource: { ...contentOf(name.kind, data), namespace: name.namespace, locate }, problems };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function roundedNumbers(data: unknown, path: Path): SchemaFault[] {
  if (typeof data === 'number' && Math.abs(data) >= LARGEST_KEPT_INTEGER)
    return [{ path, message: 'Kubernetes rounds a number of this size. Put it in quotes.' }];
  if (typeof data !== 'object' || data === null) return [];
  return Object.entries(data).flatMap(([key, value]) => roundedNumbers(value, [...path, key]));
}
