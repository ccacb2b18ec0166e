import { isRecord, own } from '../model/objects.js';
import { Hidden } from './secrets.js';

/** `before` is absent for an addition, and `after` for a removal. */
export interface FieldChange {
  path: string;
  before?: unknown;
  after?: unknown;
}

function isMapping(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && !(value instanceof Hidden);
}

export function diffFields(before: unknown, after: unknown, path: string): FieldChange[] {
  if (isMapping(before) && isMapping(after)) {
    const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
    return [...keys].flatMap((key) => {
      const step = /^[\w-]+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
      return diffFields(own(before, key), own(after, key), path + step);
    });
  }
  if (Array.isArray(before) && Array.isArray(after)) return diffLists(before, after, path);
  const isSame = before instanceof Hidden ? before.equals(after) : before === after;
  return isSame ? [] : [{ path, before, after }];
}

/** Items are paired by name where they have one, so that an insertion is one change and not many. */
function diffLists(before: unknown[], after: unknown[], path: string): FieldChange[] {
  const [old, next] = [byName(before), byName(after)];
  if (!old || !next) {
    const indexes = [...(before.length > after.length ? before : after).keys()];
    return indexes.flatMap((index) => diffFields(before[index], after[index], `${path}[${index}]`));
  }
  const changes = [...new Set([...old.keys(), ...next.keys()])].flatMap((name) => {
    const isText = typeof (old.get(name) ?? next.get(name)) === 'string';
    return diffFields(old.get(name), next.get(name), `${path}[${isText ? '' : name}]`);
  });
  const [oldOrder, newOrder] = [[...old.keys()], [...next.keys()]];
  const hasMoved = oldOrder.filter((name) => next.has(name)).some((name, index) => newOrder[index] !== name);
  // The place of a new term decides what it does; the place of a new device does not.
  const orderMatters = changes.length === 0 || after.some(isMapping);
  return hasMoved && orderMatters
    ? [...changes, { path: `${path} (order)`, before: oldOrder, after: newOrder }]
    : changes;
}

function byName(list: unknown[]): Map<string, unknown> | undefined {
  const named = new Map<string, unknown>();
  for (const item of list) {
    const name = isMapping(item) ? (item.instance ?? item.name) : item;
    if (typeof name !== 'string' || named.has(name)) return undefined;
    named.set(name, item);
  }
  return named;
}
