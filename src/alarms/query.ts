import {
  describeSubject,
  type AlarmItem,
  type AlarmState,
  type AlarmType,
  type Severity,
} from '../model/alarm.js';
import { colorOf, stateOf, type Alarm } from './alarm.js';
import type { Alarms } from './alarms.js';

export interface AlarmQuery {
  /** Any of these. */
  states?: readonly AlarmState[] | undefined;
  severity?: Severity;
  type?: AlarmType;
  color?: AlarmItem['color'];
  group?: string;
  instance?: string;
  device?: string;
  rule?: string;
  trigger?: string;
  /** The id of a cause. */
  causedBy?: string;
  /** Text in the message, the names or the keys, in any case. */
  search?: string;
  isVisible: (alarm: Alarm) => boolean;
  limit: number;
  /** The `order` of the last alarm of the page before. */
  after: number;
}

const EXACT = ['severity', 'type', 'instance', 'device', 'rule', 'trigger'] as const;

/** One page of alarms, in the order in which they were first raised. */
export function queryAlarms(
  alarms: Alarms,
  query: AlarmQuery,
): { items: AlarmItem[]; next: number | undefined } {
  const now = Date.now();
  const isWanted = testOf(alarms, query, now);
  const items: AlarmItem[] = [];
  let last = query.after;
  for (const alarm of alarms.book.byId.values()) {
    if (alarm.order <= query.after || !isWanted(alarm)) continue;
    if (items.length === query.limit) return { items, next: last };
    items.push(alarms.itemOf(alarm, now));
    last = alarm.order;
  }
  return { items, next: undefined };
}

function testOf(alarms: Alarms, query: AlarmQuery, now: number): (alarm: Alarm) => boolean {
  const { states, color, group, causedBy, isVisible } = query;
  const exact = EXACT.filter((part) => query[part] !== undefined);
  const search = query.search?.toLowerCase();
  return (alarm) =>
    exact.every((part) => alarm[part] === query[part]) &&
    (states?.includes(stateOf(alarm, now)) ?? true) &&
    (color === undefined || colorOf(alarm) === color) &&
    (group === undefined || alarm.groups.includes(group)) &&
    (causedBy === undefined || alarms.rootOf(alarm)?.id === causedBy) &&
    (search === undefined || `${describeSubject(alarm)} ${alarm.message}`.toLowerCase().includes(search)) &&
    isVisible(alarm);
}
