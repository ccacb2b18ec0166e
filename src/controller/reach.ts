import type { Desired, InstanceUnit, SubscriptionUnit } from '../compile/desired.js';
import { spanMs } from '../model/duration.js';
import { GRACE_PERIODS } from '../rules/feed-state.js';
import type { Program } from '../rules/program.js';

// How far back rules look.

/** How long its events last. Zero if it takes none. */
export function expiryOf({ feeds }: Program): number {
  return Math.max(0, ...feeds.map(({ delivery, expireMs }) => (delivery === 'event' ? expireMs : 0)));
}

export function graceOf({ feeds }: Program): number {
  return (GRACE_PERIODS + 1) * Math.max(...feeds.map(({ periodMs = 0 }) => periodMs));
}

export function reachOf(program: Program): number {
  return program.lookbackMs + graceOf(program);
}

/** A window looks back on values that had windows of their own, so the reach of each rule adds up. */
export function reachOfAll(units: readonly InstanceUnit[]): number {
  const slowest = units.reduce((most, { program }) => Math.max(most, program.periodMs ?? 0), 0);
  const byRule = new Map<string, number>();
  for (const { rule, program } of units) {
    const windows = program.reads.map(({ window }) => (window && spanMs(window, slowest)) ?? 0);
    byRule.set(rule, Math.max(byRule.get(rule) ?? 0, reachOf(program) + Math.max(0, ...windows)));
  }
  return [...byRule.values()].reduce((sum, reach) => sum + reach, 0);
}

const addedByReaders = new WeakMap<Desired, ReadonlyMap<string, number>>();

/** How much of a subscription's past its instances need to start warm, and those that read them. */
export function pastNeededOf({ instances }: SubscriptionUnit, desired: Desired): number {
  const added = addedByReaders.get(desired) ?? reachOfReaders(desired);
  addedByReaders.set(desired, added);
  return Math.max(
    0,
    ...instances.map(({ rule, program }) => reachOf(program) + expiryOf(program) + (added.get(rule) ?? 0)),
  );
}

/** By rule: the longest that a chain of its readers adds. */
function reachOfReaders({ instances, links, depths }: Desired): Map<string, number> {
  const depthOf = ({ rule }: InstanceUnit): number => depths.get(rule) ?? 0;
  const readers = [...links.keys()].flatMap((id) => instances.get(id) ?? []);
  const added = new Map<string, number>();
  for (const { id, rule, program } of readers.sort((left, right) => depthOf(right) - depthOf(left))) {
    const ownMs = reachOf(program) + (added.get(rule) ?? 0);
    for (const [position, { window }] of program.reads.entries()) {
      for (const source of (links.get(id)?.[position] ?? []).flatMap((each) => instances.get(each) ?? [])) {
        const windowMs = (window && spanMs(window, source.program.periodMs)) ?? 0;
        added.set(source.rule, Math.max(added.get(source.rule) ?? 0, ownMs + windowMs));
      }
    }
  }
  return added;
}
