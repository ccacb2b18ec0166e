import type { Desired, InstanceUnit, SubscriptionUnit } from '../compile/desired.js';

/** The part of a revision that one process runs. */
export interface Share {
  desired: Desired;
  /** Instances of other replicas that this one's rules read. They run here too, and show, record and do nothing. */
  shadows: ReadonlySet<string>;
  /** The subscriptions of other replicas that it borrows or passes on, each with that replica. */
  away: ReadonlyMap<string, string>;
  /** False until it is known which replica runs what. */
  isDealt: boolean;
}

export function wholeShare(desired: Desired): Share {
  return { desired, shadows: new Set(), away: new Map(), isDealt: true };
}

/** What is dealt out among replicas: a device, or a network group. No device's name has a slash. */
export function lotOf({ device, group }: Pick<InstanceUnit, 'device' | 'group'>): string {
  return device === '' ? `NetworkGroup/${group}` : device;
}

/** The device picks the replica that gets its data, so each one must listen. */
export function isSentToUs({ type }: SubscriptionUnit): boolean {
  return ['syslog', 'trap', 'flow', 'sflow', 'gpb', 'ingest'].includes(type);
}
