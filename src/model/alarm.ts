import type { Color, InstanceName } from './health.js';

/** From worst to mildest. */
export const SEVERITIES = ['major', 'minor'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const ALARM_STATES = ['open', 'acknowledged', 'shelved', 'closed'] as const;
export type AlarmState = (typeof ALARM_STATES)[number];

export const CLOSED_REASONS = ['recovered', 'removed', 'manual'] as const;
export type ClosedReason = (typeof CLOSED_REASONS)[number];

/** What raised it: a red or yellow status, a device that gives no data, or a fault of the controller. */
export const ALARM_TYPES = [
  'status',
  'unreachable',
  'reconcile',
  'listener',
  'disk',
  'destination',
  'history',
  'cluster',
] as const;
export type AlarmType = (typeof ALARM_TYPES)[number];

/** What an alarm is about. A name that does not apply to its type is empty. */
export interface AlarmSubject extends InstanceName {
  type: AlarmType;
  trigger: string;
  keys: Record<string, string>;
}

/** An item of `GET /api/v1/alarms`. */
export interface AlarmItem extends AlarmSubject {
  /** The same each time that this subject has an alarm. */
  id: string;
  /** Every group that it belongs to: that of its status, or all those of an unreachable device. */
  groups: string[];
  color: Color;
  message: string;
  /** When it was last raised. */
  since: string;
  state: AlarmState;
  severity: Severity;
  count: number;
  /** The commit that last changed the rule, or else the device, as of the raise. */
  revision: string | null;
  closedReason: ClosedReason | null;
  closedAt: string | null;
  /** Its data has stopped, so it is not known whether the fault is still there. */
  stale: boolean;
  acknowledgedBy: string | null;
  shelvedUntil: string | null;
  /** The Blackout that keeps it quiet. */
  blackout: string | null;
  /** The id of the alarm that it is folded under. */
  causedBy: string | null;
  /** How many alarms are folded under it. */
  folded: number;
}

export const ALARM_EVENTS = [
  'raised',
  'changed',
  'closed',
  'acknowledged',
  'shelved',
  'reopened',
  'commented',
] as const;

/** One step in an alarm's life. */
export interface AlarmEvent {
  /** The alarm's id. */
  alarm: string;
  time: number;
  event: (typeof ALARM_EVENTS)[number];
  severity: Severity;
  /** Who did it. Absent for the controller. */
  by?: string | undefined;
  /** The message of a raise or a change, the reason of a close, or a person's comment. */
  text?: string | undefined;
}

/** `GET /api/v1/alarms/ID`. */
export interface AlarmDetail extends AlarmItem {
  events: (Omit<AlarmEvent, 'alarm' | 'time'> & { time: string })[];
}

/** An item of `GET /api/v1/destinations`. */
export interface DestinationItem {
  name: string;
  waiting: number;
  deliveredAt: string | null;
  failure: { message: string; since: string; nextAttempt: string } | null;
}

/** "edge1 interfaces/link-state link xe-0/0/0", or "edge1 unreachable". It holds devices' text, unescaped. */
export function describeSubject({ type, device, group, rule, trigger, keys }: AlarmSubject): string {
  const what = type === 'status' ? [rule, trigger] : [type];
  return [device || group, ...what, ...Object.values(keys)].filter((part) => part !== '').join(' ');
}
