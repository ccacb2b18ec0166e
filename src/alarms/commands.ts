import type { AlarmEvent } from '../model/alarm.js';
import type { Alarm } from './alarm.js';
import type { OutboxState, Queued, Sealed } from './outbox-state.js';

// Every write to `alarms.db`, as data that can go to the thread which makes it.

export const STATEMENTS = {
  putAlarm: 'REPLACE INTO alarms VALUES (?, ?)',
  dropAlarm: 'DELETE FROM alarms WHERE place = ?',
  addEvent: 'REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?, ?)',
  dropEvents: 'DELETE FROM events WHERE alarm = ?',
  pruneEvents: 'DELETE FROM events WHERE actor IS NULL AND (time < ? OR id <= ?)',
  putNotice: 'REPLACE INTO notices VALUES (?, ?, ?)',
  dropNotice: 'DELETE FROM notices WHERE place = ?',
  putMessage: 'REPLACE INTO messages VALUES (?, ?, ?, ?)',
  dropMessage: 'DELETE FROM messages WHERE destination = ?',
  putDelivered: 'REPLACE INTO delivered VALUES (?, ?, ?)',
  dropDelivered: 'DELETE FROM delivered WHERE destination = ? AND alarm = ?',
  dropAllNotices: 'DELETE FROM notices',
  dropAllMessages: 'DELETE FROM messages',
  dropAllDelivered: 'DELETE FROM delivered',
};

export type Command = [statement: keyof typeof STATEMENTS, ...values: (string | number | undefined)[]];

export type NumberedEvent = AlarmEvent & { id: number };

export function* saveAlarm(alarm: Alarm, isKept: boolean): Generator<Command> {
  if (isKept) {
    yield ['putAlarm', alarm.order, JSON.stringify(alarm)];
  } else {
    yield ['dropAlarm', alarm.order];
    yield ['dropEvents', alarm.id];
  }
}

export function addEvent({ id, alarm, time, event, severity, by, text }: NumberedEvent): Command {
  return ['addEvent', id, alarm, time, event, severity, by, text];
}

export function* putNotices(destination: string, notices: Iterable<Queued>): Generator<Command> {
  for (const { place, notice } of notices) yield ['putNotice', place, destination, JSON.stringify(notice)];
}

export function putMessage(destination: string, { id, queued }: Sealed, notBefore: number): Command {
  return ['putMessage', destination, id, notBefore, JSON.stringify(queued.map(({ place }) => place))];
}

export function* markDelivered(destination: string, { queued }: Sealed): Generator<Command> {
  yield ['dropMessage', destination];
  for (const { place, notice } of queued) {
    const { id, severity } = notice.alarm;
    yield ['dropNotice', place];
    yield notice.event === 'cleared'
      ? ['dropDelivered', destination, id]
      : ['putDelivered', destination, id, severity];
  }
}

/** The outboxes as they are at this call, however late the result is read. */
export function replaceOutboxes(outboxes: Iterable<[string, OutboxState]>): Iterable<Command>[] {
  const each = [...outboxes].flatMap(([name, { delivered, sealed, notBefore, queue }]) => [
    [...delivered].map(([alarm, severity]): Command => ['putDelivered', name, alarm, severity]),
    sealed ? [putMessage(name, sealed, notBefore)] : [],
    putNotices(name, [...(sealed?.queued ?? []), ...queue.values()]),
  ]);
  return [[['dropAllNotices'], ['dropAllMessages'], ['dropAllDelivered']], ...each];
}
