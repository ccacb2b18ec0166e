import { hash } from 'node:crypto';
import type { AlarmItem, AlarmState, AlarmSubject, ClosedReason, Severity } from '../model/alarm.js';
import { formatTime } from '../model/duration.js';
import { compareText } from '../model/text.js';

export const LONGEST_MESSAGE = 2000;

/** What is wrong with a subject at present. */
export interface Fault {
  severity: Severity;
  message: string;
  groups: readonly string[];
  revision: string | null;
  /** The time of the data that shows it. */
  sampledAt: number;
}

/** An alarm as it is stored. */
export interface Alarm extends AlarmSubject, Fault {
  id: string;
  /** Its place in lists. */
  order: number;
  /** What watches it: a rule instance by its id, or else the alarm's type. */
  source: string;
  since: number;
  count: number;
  closed?: { reason: ClosedReason; at: number } | undefined;
  /** It was closed by hand, and its fault has not been seen to end. */
  isDismissed?: boolean | undefined;
  isStale?: boolean | undefined;
  acknowledgedBy?: string | undefined;
  shelvedUntil?: number | undefined;
  /** The alarm that explains it, and the hash of the dependencies that say so. */
  cause?: { id: string; by: string } | undefined;
  /** Until then, a cause may still turn up. */
  settlesAt?: number | undefined;
  /** Its cause has gone, and it has until then to follow. */
  lingersUntil?: number | undefined;
}

export function idOf({ type, group, instance, device, rule, trigger, keys }: AlarmSubject): string {
  const sortedKeys = Object.entries(keys).sort(([left], [right]) => compareText(left, right));
  return hash('sha256', JSON.stringify([type, group, instance, device, rule, trigger, sortedKeys])).slice(
    0,
    16,
  );
}

/** It starts as one that has ended, so that a first raise is like any other. */
export function blankAlarm(
  id: string,
  order: number,
  subject: AlarmSubject,
  source: string,
  fault: Fault,
): Alarm {
  // Not spread, and with every key: V8 then gives all alarms one compact shape.
  return {
    id,
    order,
    source,
    type: subject.type,
    group: subject.group,
    instance: subject.instance,
    device: subject.device,
    rule: subject.rule,
    trigger: subject.trigger,
    keys: subject.keys,
    severity: fault.severity,
    message: fault.message,
    groups: fault.groups,
    revision: fault.revision,
    sampledAt: fault.sampledAt,
    since: fault.sampledAt,
    count: 0,
    closed: { reason: 'recovered', at: 0 },
    isDismissed: undefined,
    isStale: undefined,
    acknowledgedBy: undefined,
    shelvedUntil: undefined,
    cause: undefined,
    settlesAt: undefined,
    lingersUntil: undefined,
  };
}

/** Its fault has not been seen to end, though someone may have closed it. */
export function isStanding({ closed, isDismissed = false }: Alarm): boolean {
  return !closed || isDismissed;
}

export function isShelved({ shelvedUntil = 0 }: Alarm, now: number): boolean {
  return shelvedUntil > now;
}

export function stateOf(alarm: Alarm, now: number): AlarmState {
  if (alarm.closed) return 'closed';
  if (isShelved(alarm, now)) return 'shelved';
  return alarm.acknowledgedBy === undefined ? 'open' : 'acknowledged';
}

export function colorOf({ type, severity }: Alarm): AlarmItem['color'] {
  if (type === 'unreachable') return 'gray';
  return severity === 'major' ? 'red' : 'yellow';
}

export function toItem(
  alarm: Alarm,
  now: number,
  { blackout, causedBy, folded }: Pick<AlarmItem, 'blackout' | 'causedBy' | 'folded'>,
): AlarmItem {
  const {
    id,
    type,
    group,
    instance,
    device,
    rule,
    trigger,
    keys,
    severity,
    closed,
    shelvedUntil = 0,
  } = alarm;
  return {
    id,
    type,
    group: group || (alarm.groups[0] ?? ''),
    groups: [...alarm.groups],
    instance,
    device,
    rule,
    trigger,
    keys,
    color: colorOf(alarm),
    message: alarm.message,
    since: formatTime(alarm.since),
    state: stateOf(alarm, now),
    severity,
    count: alarm.count,
    revision: alarm.revision,
    closedReason: closed?.reason ?? null,
    closedAt: closed ? formatTime(closed.at) : null,
    stale: alarm.isStale ?? false,
    acknowledgedBy: alarm.acknowledgedBy ?? null,
    shelvedUntil: shelvedUntil > now ? formatTime(shelvedUntil) : null,
    blackout,
    causedBy,
    folded,
  };
}
