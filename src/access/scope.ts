import type { Desired } from '../compile/desired.js';
import { getOrCreate } from '../model/objects.js';
import type { Caller } from './caller.js';

/** The subscriptions that some groups' rules read. Another group's on the same device is not among them. */
export interface Scope {
  subscriptionIds: Set<string>;
  /** By device. */
  ingestTopics: Map<string, Set<string>>;
}

const SCOPES = new WeakMap<Desired, WeakMap<ReadonlySet<string>, Scope>>();

/** Undefined for a caller who may see all. */
export function scopeOf({ groups }: Caller, desired: Desired): Scope | undefined {
  if (!groups) return undefined;
  const known = SCOPES.get(desired) ?? new WeakMap<ReadonlySet<string>, Scope>();
  const scope = known.get(groups) ?? gather(groups, desired);
  SCOPES.set(desired, known.set(groups, scope));
  return scope;
}

function gather(groups: ReadonlySet<string>, { instances }: Desired): Scope {
  const scope: Scope = { subscriptionIds: new Set(), ingestTopics: new Map() };
  for (const { group, subscriptions } of instances.values()) {
    if (!groups.has(group)) continue;
    for (const { id, type, device, target } of subscriptions) {
      scope.subscriptionIds.add(id);
      if (type === 'ingest') getOrCreate(scope.ingestTopics, device, () => new Set()).add(target.name);
    }
  }
  return scope;
}
