import { Type } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { ConditionSchema, stampConditions, type Observation } from '../../model/conditions.js';
import { canonicalJson, isRecord } from '../../model/objects.js';
import { shorten } from '../../model/text.js';
import type { ResourceStatus } from '../status/resource-status.js';
import type { Verdict } from './verdicts.js';

/** An object holds 1.5 MiB at most, and each watcher gets all of it at each write. */
const MOST_MEMBERS = 100;
const MOST_LINES = 20;
const LONGEST_TEXT = 2000;

const Conditions = Type.Array(ConditionSchema);

export interface ObjectReport {
  verdict: Verdict;
  /** Of the version that runs. */
  resource: ResourceStatus | undefined;
  members: readonly string[] | undefined;
}

/** The merge patch that makes `present` tell of `report`. Undefined if it does. */
export function statusPatch(report: ObjectReport, present: unknown, now: number): object | undefined {
  const { verdict, resource, members } = report;
  const { generation } = verdict.object;
  const before = isRecord(present) ? present : {};
  const earlier = Value.Check(Conditions, before.conditions) ? before.conditions : [];
  const conditions = stampConditions(observe(report), earlier, now).map((condition) => ({
    ...condition,
    message: shorten(condition.message, LONGEST_TEXT),
    observedGeneration: generation,
  }));
  const cut = (lines: string[] | undefined): string[] | undefined =>
    lines?.slice(0, MOST_LINES).map((line) => shorten(line, LONGEST_TEXT));
  const status = Object.entries({
    observedGeneration: generation,
    lastAppliedGeneration: verdict.running?.generation ?? before.lastAppliedGeneration,
    conditions,
    devices: resource?.devices,
    members: members?.toSorted().slice(0, MOST_MEMBERS),
    suspended: resource?.suspended,
    health: resource?.health,
    red: cut(resource?.red),
    yellow: cut(resource?.yellow),
    notes: cut(resource?.notes),
  });
  if (status.every(([key, value]) => canonicalJson(value) === canonicalJson(before[key]))) return undefined;
  return Object.fromEntries(status.map(([key, value]) => [key, value ?? null]));
}

/** Whether `present` lacks the verdict itself, which someone may be waiting for. */
export function lacksVerdict({ object, reason }: Verdict, present: unknown): boolean {
  if (!isRecord(present) || present.observedGeneration !== object.generation) return true;
  return !Value.Check(Conditions, present.conditions) || present.conditions[0]?.reason !== reason;
}

/** As kstatus reads them: `Stalled` and `Reconciling` are there only while true. */
function observe({ verdict: { outcome, reason, message }, resource }: ObjectReport): Observation[] {
  const others: Observation[] = resource
    ? resource.conditions.filter(({ type }) => type !== 'Ready')
    : [{ type: 'Healthy', status: 'Unknown', reason: 'NotRunning', message: 'it does not run' }];
  if (outcome === 'applied') return [{ type: 'Ready', status: 'True', reason, message }, ...others];
  return [
    { type: 'Ready', status: outcome === 'held' ? 'Unknown' : 'False', reason, message },
    { type: outcome === 'held' ? 'Reconciling' : 'Stalled', status: 'True', reason, message },
    ...others,
  ];
}
