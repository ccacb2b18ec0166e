import { parseHttpUrl } from '../model/channel-values.js';
import { URL_OR_SECRET } from '../model/kinds/channels.js';
import { isRecord, own } from '../model/objects.js';
import { specSchemas, type Resource } from '../model/resource.js';
import type { Report } from './report.js';

/** Where a schema has values that are `isWanted`. */
function pathsOf(schema: unknown, isWanted: (schema: Record<string, unknown>) => boolean): string[][] {
  if (!isRecord(schema)) return [];
  if (isWanted(schema)) return [[]];
  const properties = isRecord(schema.properties) ? Object.entries(schema.properties) : [];
  return properties.flatMap(([key, property]) => pathsOf(property, isWanted).map((path) => [key, ...path]));
}

const SECRET_PATHS = new Map(
  Object.entries(specSchemas).map(([kind, schema]) => [
    kind,
    pathsOf(schema, ({ writeOnly }) => writeOnly === true),
  ]),
);

/** A certificate is not `writeOnly`, but may name a secret too. */
const REFERENCE_PATHS = new Map(
  Object.entries(specSchemas).map(([kind, schema]) => [
    kind,
    pathsOf(schema, (each) => 'writeOnly' in each).map((path) => [...path, 'secret']),
  ]),
);

function valueAt(data: unknown, path: readonly string[]): unknown {
  return path.reduce((node, key) => (isRecord(node) ? own(node, key) : undefined), data);
}

/** Each `{secret: NAME}` of a spec. */
export function namedSecrets({ kind, spec }: Resource): { path: string[]; name: string }[] {
  return (REFERENCE_PATHS.get(kind) ?? []).flatMap((path) => {
    const name = valueAt(spec, path);
    return typeof name === 'string' ? [{ path, name }] : [];
  });
}

function plainSecretPaths({ kind, spec }: Resource): string[][] {
  return (SECRET_PATHS.get(kind) ?? []).filter((path) => typeof valueAt(spec, path) === 'string');
}

/** Such a URL is still hidden in plans, since its path may be a key. */
function isHarmlessUrl({ kind, spec }: Resource, path: readonly string[]): boolean {
  const titlePath = [...path.flatMap((key) => ['properties', key]), 'title'];
  if (valueAt(specSchemas[kind], titlePath) !== URL_OR_SECRET) return false;
  const url = parseHttpUrl(String(valueAt(spec, path)));
  return !url?.username && !url?.password && !url?.search;
}

export function warnOfPlainSecrets(resource: Resource, report: Report): void {
  for (const path of plainSecretPaths(resource)) {
    if (isHarmlessUrl(resource, path)) continue;
    const message = `"${path.at(-1) ?? ''}" is a secret in plain text. Write {secret: NAME}, and keep the value out of git.`;
    report.warn('plain secret', { resource, path }, message);
  }
}

/** A secret that can be compared, and that no serialiser can show. */
export class Hidden {
  readonly #value: unknown;

  constructor(value: unknown) {
    this.#value = value;
  }

  equals(other: unknown): boolean {
    return other instanceof Hidden && other.#value === this.#value;
  }

  toJSON(): string {
    return '(hidden)';
  }
}

/** A copy of the spec that is safe to print. */
export function specWithHiddenSecrets(resource: Resource): unknown {
  const spec = structuredClone(resource.spec);
  for (const path of plainSecretPaths(resource)) {
    const parent = valueAt(spec, path.slice(0, -1));
    if (isRecord(parent)) parent[path.at(-1) ?? ''] = new Hidden(valueAt(spec, path));
  }
  return spec;
}
