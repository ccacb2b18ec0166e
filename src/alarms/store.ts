import { Worker } from 'node:worker_threads';
import type { Database } from 'better-sqlite3';
import { messageOf } from '../model/problem.js';
import { inTurns } from '../source/turns.js';
import { openFile, type DatabaseFile } from '../store/database.js';
import type { Command } from './commands.js';
import { openedWith, OPENING_QUERIES, type AlarmStore, type OpenedAlarms } from './storage.js';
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

const COMMANDS_AT_ONCE = 100;

export function openAlarmFile(folder: string): OpenedAlarms {
  const database = openFile(folder, ALARMS_FILE);
  const all = <Row>(name: keyof typeof OPENING_QUERIES): Row[] =>
    database.prepare<[], Row>(OPENING_QUERIES[name]).all();
  return openedWith(new FileStore(database), {
    alarms: all('alarms'),
    events: all('events'),
    delivered: all('delivered'),
    notices: all('notices'),
    messages: all('messages'),
  });
}

/** `alarms.db`. It is read here, and written by a thread that starts at the first write. */
class FileStore implements AlarmStore {
  private thread: { worker: Worker; ended: Promise<string> } | undefined;

  constructor(private readonly database: Database) {}

  read<Row>(sql: string, ...values: (string | number)[]): Promise<Row[]> {
    return Promise.resolve(this.database.prepare<unknown[], Row>(sql).all(...values));
  }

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
