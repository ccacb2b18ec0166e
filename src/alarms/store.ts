import { open } from 'node:fs/promises';
import type { Database, Statement } from 'better-sqlite3';
import type { AlarmEvent, Severity } from '../model/alarm.js';
import { getOrCreate } from '../model/objects.js';
import type { Message, Notice } from '../notify/sender.js';
import { openFile, type DatabaseFile } from '../store/database.js';
import type { Alarm } from './alarm.js';

export const ALARMS_FILE: DatabaseFile = {
  name: 'alarms.db',
  // `sync` waits for the disk off the main thread.
  isDurable: false,
  migrations: [
    `CREATE TABLE alarms (place INTEGER PRIMARY KEY, data TEXT NOT NULL) STRICT;
     CREATE TABLE events (
       id INTEGER PRIMARY KEY AUTOINCREMENT,
       alarm TEXT NOT NULL,
       time INTEGER NOT NULL,
       event TEXT NOT NULL,
       severity TEXT NOT NULL,
       actor TEXT,
       text TEXT
     ) STRICT;
     CREATE INDEX events_by_alarm ON events (alarm);
     CREATE TABLE notices (place INTEGER PRIMARY KEY, destination TEXT NOT NULL, data TEXT NOT NULL) STRICT;
     CREATE TABLE messages (destination TEXT PRIMARY KEY, not_before INTEGER NOT NULL, data TEXT NOT NULL) STRICT;
     CREATE TABLE delivered (
       destination TEXT NOT NULL,
       alarm TEXT NOT NULL,
       severity TEXT NOT NULL,
       PRIMARY KEY (destination, alarm)
     ) STRICT, WITHOUT ROWID;`,
  ],
};

/** A notice in a queue. */
export interface Queued {
  place: number;
  notice: Notice;
}

/** All that one destination is owed, and has had. */
export interface OutboxState {
  /** The alarms whose raise it has taken, and whose clear it has not. */
  delivered: Map<string, Severity>;
  /** The one under way. */
  message: Message | undefined;
  /** The destination has asked for no attempt before this. */
  notBefore: number;
  /** By place, oldest first. */
  queue: Map<number, Queued>;
}

export function emptyOutbox(): OutboxState {
  return { delivered: new Map(), message: undefined, notBefore: 0, queue: new Map() };
}

interface EventRow extends Omit<AlarmEvent, 'by' | 'text'> {
  id: number;
  actor: string | null;
  text: string | null;
}

const EVENTS_AT_ONCE = 500;

/** The tables of `alarms.db`. Methods throw where the disk fails. */
export class AlarmStore {
  private readonly database: Database;
  private readonly statements = new Map<string, Statement>();

  constructor(folder: string) {
    this.database = openFile(folder, ALARMS_FILE);
  }

  transaction(write: () => void): void {
    this.database.transaction(write)();
  }

  /** Resolves once what has been written would outlive a loss of power. */
  async sync(): Promise<void> {
    // SQLite takes no lock on this file, so closing it here frees none.
    const log = await open(`${this.database.name}-wal`, 'r+');
    await log.datasync().finally(() => log.close());
  }

  close(): void {
    this.database.close();
  }

  alarms(): Alarm[] {
    const rows = this.all<{ data: string }>('SELECT data FROM alarms ORDER BY place');
    return rows.map(({ data }) => JSON.parse(data) as Alarm);
  }

  putAlarm(alarm: Alarm): void {
    this.run('REPLACE INTO alarms VALUES (?, ?)', alarm.order, JSON.stringify(alarm));
  }

  dropAlarm({ order, id }: Alarm): void {
    this.run('DELETE FROM alarms WHERE place = ?', order);
    this.run('DELETE FROM events WHERE alarm = ?', id);
  }

  addEvent({ alarm, time, event, severity, by, text }: AlarmEvent): void {
    this.run('INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?)', alarm, time, event, severity, by, text);
  }

  /** The latest `most` of what people did and the latest `most` of the rest, oldest first. */
  eventsOf(alarm: string, most: number): AlarmEvent[] {
    const latest = (test: string): EventRow[] =>
      this.all(
        `SELECT * FROM events WHERE alarm = ? AND actor ${test} ORDER BY id DESC LIMIT ?`,
        alarm,
        most,
      );
    const rows = [...latest('IS NULL'), ...latest('IS NOT NULL')];
    return rows.sort((left, right) => left.id - right.id).map(toEvent);
  }

  /** Read a page at a time, so that writes may come between. */
  *eventsBetween(from: number, to: number): Generator<AlarmEvent> {
    const sql = 'SELECT * FROM events WHERE id > ? AND time >= ? AND time <= ? ORDER BY id LIMIT ?';
    for (let after: number | undefined = 0; after !== undefined;) {
      const rows: EventRow[] = this.all(sql, after, from, to, EVENTS_AT_ONCE);
      yield* rows.map(toEvent);
      after = rows.at(-1)?.id;
    }
  }

  /** Drops some old events, but none of what people did: those go with their alarm. Says whether it dropped any. */
  pruneEvents(before: number, most: number): boolean {
    const oldest = 'SELECT id FROM events WHERE actor IS NULL ORDER BY id LIMIT ?';
    const isOld = 'time < ? OR id <= (SELECT max(id) FROM events) - ?';
    return (
      this.run(`DELETE FROM events WHERE id IN (${oldest}) AND (${isOld})`, EVENTS_AT_ONCE, before, most) > 0
    );
  }

  outboxes(): Map<string, OutboxState> {
    type Row<Rest> = Rest & { destination: string };
    const outboxes = new Map<string, OutboxState>();
    const of = ({ destination }: Row<object>): OutboxState => getOrCreate(outboxes, destination, emptyOutbox);
    for (const row of this.all<Row<{ alarm: string; severity: Severity }>>('SELECT * FROM delivered'))
      of(row).delivered.set(row.alarm, row.severity);
    for (const row of this.all<Row<{ not_before: number; data: string }>>('SELECT * FROM messages'))
      Object.assign(of(row), { message: JSON.parse(row.data) as Message, notBefore: row.not_before });
    for (const row of this.all<Row<{ place: number; data: string }>>('SELECT * FROM notices ORDER BY place'))
      of(row).queue.set(row.place, { place: row.place, notice: JSON.parse(row.data) as Notice });
    return outboxes;
  }

  addNotice(destination: string, { place, notice }: Queued): void {
    this.run('REPLACE INTO notices VALUES (?, ?, ?)', place, destination, JSON.stringify(notice));
  }

  dropNotice({ place }: Queued): void {
    this.run('DELETE FROM notices WHERE place = ?', place);
  }

  putMessage(message: Message, notBefore: number): void {
    this.run(
      'REPLACE INTO messages VALUES (?, ?, ?)',
      message.destination,
      notBefore,
      JSON.stringify(message),
    );
  }

  dropMessage(destination: string): void {
    this.run('DELETE FROM messages WHERE destination = ?', destination);
  }

  /** Without a severity, the alarm has been cleared there. */
  setDelivered(destination: string, alarm: string, severity: Severity | undefined): void {
    if (severity) this.run('REPLACE INTO delivered VALUES (?, ?, ?)', destination, alarm, severity);
    else this.run('DELETE FROM delivered WHERE destination = ? AND alarm = ?', destination, alarm);
  }

  replaceOutboxes(outboxes: Iterable<[string, OutboxState]>): void {
    this.database.exec('DELETE FROM notices; DELETE FROM messages; DELETE FROM delivered');
    for (const [destination, { delivered, message, notBefore, queue }] of outboxes) {
      for (const [alarm, severity] of delivered) this.setDelivered(destination, alarm, severity);
      if (message) this.putMessage(message, notBefore);
      for (const queued of queue.values()) this.addNotice(destination, queued);
    }
  }

  private run(sql: string, ...values: unknown[]): number {
    return this.statement(sql).run(...values).changes;
  }

  private all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.statement(sql).all(...values) as Row[];
  }

  private statement(sql: string): Statement {
    return getOrCreate(this.statements, sql, () => this.database.prepare(sql));
  }
}

function toEvent({ alarm, time, event, severity, actor, text }: EventRow): AlarmEvent {
  return { alarm, time, event, severity, by: actor ?? undefined, text: text ?? undefined };
}
