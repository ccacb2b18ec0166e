import { Worker } from 'node:worker_threads';
import type { Database } from 'better-sqlite3';
import type { Severity } from '../model/alarm.js';
import { getOrCreate } from '../model/objects.js';
import { messageOf } from '../model/problem.js';
import type { Notice } from '../notify/sender.js';
import { inTurns } from '../source/turns.js';
import { openFile, type DatabaseFile } from '../store/database.js';
import type { Alarm } from './alarm.js';
import type { Command, NumberedEvent } from './commands.js';
import { emptyOutbox, type OutboxState } from './outbox-state.js';
import type { WriteRequest } from './write-thread.js';

export const ALARMS_FILE: DatabaseFile = {
  name: 'alarms.db',
  isDurable: true,
  migrations: [
    `CREATE TABLE alarms (place INTEGER PRIMARY KEY, data TEXT NOT NULL) STRICT;
     CREATE TABLE events (
       id INTEGER PRIMARY KEY,
       alarm TEXT NOT NULL,
       time INTEGER NOT NULL,
       event TEXT NOT NULL,
       severity TEXT NOT NULL,
       actor TEXT,
       text TEXT
     ) STRICT;
     CREATE INDEX events_by_alarm ON events (alarm);
     CREATE TABLE notices (place INTEGER PRIMARY KEY, destination TEXT NOT NULL, data TEXT NOT NULL) STRICT;
     CREATE TABLE messages (
       destination TEXT PRIMARY KEY,
       id TEXT NOT NULL,
       not_before INTEGER NOT NULL,
       places TEXT NOT NULL
     ) STRICT;
     CREATE TABLE delivered (
       destination TEXT NOT NULL,
       alarm TEXT NOT NULL,
       severity TEXT NOT NULL,
       PRIMARY KEY (destination, alarm)
     ) STRICT, WITHOUT ROWID;`,
  ],
};

interface EventRow extends Omit<NumberedEvent, 'by' | 'text'> {
  actor: string | null;
  text: string | null;
}

type OutboxRow<Rest> = Rest & { destination: string };

const EVENTS_AT_ONCE = 500;
const COMMANDS_AT_ONCE = 100;

/** `alarms.db`. It is read here, and written by a thread that starts at the first write. */
export class AlarmStore {
  private readonly database: Database;
  private thread: { worker: Worker; ended: Promise<string> } | undefined;

  constructor(folder: string) {
    this.database = openFile(folder, ALARMS_FILE);
  }

  get lastEventId(): number {
    return this.all<{ id: number | null }>('SELECT max(id) AS id FROM events')[0]?.id ?? 0;
  }

  /** One transaction. Resolves once it is on the disk. Not for concurrent use. */
  async write(parts: Iterable<Iterable<Command>>): Promise<void> {
    const { worker, ended } = (this.thread ??= this.startThread());
    await inTurns(postAll(worker, parts));
    const failure = await new Promise<string | null>((resolve) => {
      const onEnd = (): void => void ended.then(resolve);
      if (this.thread?.worker !== worker) onEnd();
      worker.once('exit', onEnd).once('message', (answer: string | null) => {
        worker.off('exit', onEnd);
        resolve(answer);
      });
      post(worker, 'commit');
    });
    if (failure !== null) throw new Error(failure);
  }

  async close(): Promise<void> {
    if (this.thread) post(this.thread.worker, 'close');
    await this.thread?.ended;
    this.database.close();
  }

  alarms(): Alarm[] {
    const rows = this.all<{ data: string }>('SELECT data FROM alarms ORDER BY place');
    return rows.map(({ data }) => JSON.parse(data) as Alarm);
  }

  /** The latest `most` of what people did and the latest `most` of the rest, oldest first. */
  eventsOf(alarm: string, most: number): NumberedEvent[] {
    const latest = (test: string): EventRow[] =>
      this.all(
        `SELECT * FROM events WHERE alarm = ? AND actor ${test} ORDER BY id DESC LIMIT ?`,
        alarm,
        most,
      );
    const rows = [...latest('IS NULL'), ...latest('IS NOT NULL')];
    return rows.sort((left, right) => left.id - right.id).map(toEvent);
  }

  /** Read a page at a time, so that other work may come between. */
  *eventsBetween(from: number, to: number): Generator<NumberedEvent> {
    const sql = 'SELECT * FROM events WHERE id > ? AND time >= ? AND time <= ? ORDER BY id LIMIT ?';
    for (let after: number | undefined = 0; after !== undefined;) {
      const rows: EventRow[] = this.all(sql, after, from, to, EVENTS_AT_ONCE);
      yield* rows.map(toEvent);
      after = rows.at(-1)?.id;
    }
  }

  outboxes(): Map<string, OutboxState> {
    const outboxes = new Map<string, OutboxState>();
    const of = ({ destination }: OutboxRow<object>): OutboxState =>
      getOrCreate(outboxes, destination, emptyOutbox);
    for (const row of this.all<OutboxRow<{ alarm: string; severity: Severity }>>('SELECT * FROM delivered'))
      of(row).delivered.set(row.alarm, row.severity);
    for (const row of this.all<OutboxRow<{ place: number; data: string }>>(
      'SELECT * FROM notices ORDER BY place',
    ))
      of(row).queue.set(row.place, { place: row.place, notice: JSON.parse(row.data) as Notice });
    for (const row of this.all<OutboxRow<{ id: string; not_before: number; places: string }>>(
      'SELECT * FROM messages',
    )) {
      const outbox = of(row);
      const queued = (JSON.parse(row.places) as number[]).flatMap((place) => outbox.queue.get(place) ?? []);
      for (const { place } of queued) outbox.queue.delete(place);
      outbox.sealed = { id: row.id, queued };
      outbox.notBefore = row.not_before;
    }
    return outboxes;
  }

  private startThread(): { worker: Worker; ended: Promise<string> } {
    const worker = new Worker(new URL('write-thread.js', import.meta.url), {
      workerData: this.database.name,
    });
    let cause = 'the thread that writes has ended';
    worker.on('error', (error) => (cause = messageOf(error)));
    const ended = new Promise<string>((resolve) => {
      worker.once('exit', () => {
        this.thread = undefined;
        resolve(cause);
      });
    });
    return { worker, ended };
  }

  private all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.database.prepare<unknown[], Row>(sql).all(...values);
  }
}

function post(worker: Worker, request: WriteRequest): void {
  worker.postMessage(request);
}

function* postAll(worker: Worker, parts: Iterable<Iterable<Command>>): Generator<void> {
  const commands: Command[] = [];
  for (const part of parts) {
    for (const command of part) {
      if (commands.push(command) === COMMANDS_AT_ONCE) post(worker, commands.splice(0));
      yield;
    }
  }
  post(worker, commands);
}

function toEvent({ id, alarm, time, event, severity, actor, text }: EventRow): NumberedEvent {
  return { id, alarm, time, event, severity, by: actor ?? undefined, text: text ?? undefined };
}
