import type { Severity } from '../model/alarm.js';
import { getOrCreate } from '../model/objects.js';
import type { Notice } from '../notify/sender.js';
import type { Alarm } from './alarm.js';
import type { Command, NumberedEvent } from './commands.js';
import { emptyOutbox, type OutboxState } from './outbox-state.js';

// SQLite and PostgreSQL have the same tables, and take the same queries.

/** Where alarms are kept. */
export interface AlarmStore {
  /** One transaction. Resolves once it is on the disk. Not for concurrent use. */
  write(parts: Iterable<Iterable<Command>>): Promise<void>;
  read<Row>(sql: string, ...values: (string | number)[]): Promise<Row[]>;
  close(): Promise<void>;
}

/** A store, and what it holds at the start. */
export interface OpenedAlarms {
  store: AlarmStore;
  alarms: Alarm[];
  outboxes: Map<string, OutboxState>;
  lastEventId: number;
}

export const OPENING_QUERIES = {
  alarms: 'SELECT data FROM alarms ORDER BY place',
  events: 'SELECT max(id) AS id FROM events',
  delivered: 'SELECT * FROM delivered',
  notices: 'SELECT * FROM notices ORDER BY place',
  messages: 'SELECT * FROM messages',
};

/** The answers to those. */
export interface OpeningRows {
  alarms: { data: string }[];
  events: { id: number | null }[];
  delivered: { destination: string; alarm: string; severity: Severity }[];
  notices: { destination: string; place: number; data: string }[];
  messages: { destination: string; id: string; not_before: number; places: string }[];
}

interface EventRow extends Omit<NumberedEvent, 'by' | 'text'> {
  actor: string | null;
  text: string | null;
}

const EVENTS_AT_ONCE = 500;

export function openedWith(store: AlarmStore, rows: OpeningRows): OpenedAlarms {
  const alarms = rows.alarms.map(({ data }) => JSON.parse(data) as Alarm);
  return { store, alarms, outboxes: outboxesOf(rows), lastEventId: rows.events[0]?.id ?? 0 };
}

/** The latest `most` of what people did and the latest `most` of the rest, oldest first. */
export async function storedEventsOf(
  store: AlarmStore,
  alarm: string,
  most: number,
): Promise<NumberedEvent[]> {
  const latest = (test: string): Promise<EventRow[]> =>
    store.read(
      `SELECT * FROM events WHERE alarm = ? AND actor ${test} ORDER BY id DESC LIMIT ?`,
      alarm,
      most,
    );
  const rows = [...(await latest('IS NULL')), ...(await latest('IS NOT NULL'))];
  return rows.sort((left, right) => left.id - right.id).map(toEvent);
}

/** Read a page at a time, so that other work may come between. */
export async function* storedEvents(
  store: AlarmStore,
  from: number,
  to: number,
): AsyncGenerator<NumberedEvent> {
  const sql = 'SELECT * FROM events WHERE id > ? AND time >= ? AND time <= ? ORDER BY id LIMIT ?';
  for (let after: number | undefined = 0; after !== undefined;) {
    const rows: EventRow[] = await store.read(sql, after, from, to, EVENTS_AT_ONCE);
    yield* rows.map(toEvent);
    after = rows.at(-1)?.id;
  }
}

function outboxesOf({ delivered, notices, messages }: OpeningRows): Map<string, OutboxState> {
  const outboxes = new Map<string, OutboxState>();
  const of = (destination: string): OutboxState => getOrCreate(outboxes, destination, emptyOutbox);
  for (const { destination, alarm, severity } of delivered) of(destination).delivered.set(alarm, severity);
  for (const { destination, place, data } of notices)
    of(destination).queue.set(place, { place, notice: JSON.parse(data) as Notice });
  for (const row of messages) {
    const outbox = of(row.destination);
    const queued = (JSON.parse(row.places) as number[]).flatMap((place) => outbox.queue.get(place) ?? []);
    for (const { place } of queued) outbox.queue.delete(place);
    outbox.sealed = { id: row.id, queued };
    outbox.notBefore = row.not_before;
  }
  return outboxes;
}

function toEvent({ id, alarm, time, event, severity, actor, text }: EventRow): NumberedEvent {
  return { id, alarm, time, event, severity, by: actor ?? undefined, text: text ?? undefined };
}
