import { closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { codeOf, messageOf, UserError } from '../model/problem.js';

/** Step N takes a store from format N to N + 1. A released step never changes; a new one is added. */
const MIGRATIONS = [
  `CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;
   CREATE TABLE applied_files (path TEXT PRIMARY KEY, id TEXT NOT NULL, text TEXT NOT NULL) STRICT;
   CREATE TABLE applied_resources (id TEXT PRIMARY KEY, hash TEXT NOT NULL, revision TEXT NOT NULL) STRICT;
   CREATE TABLE health (instance TEXT PRIMARY KEY, statuses TEXT NOT NULL) STRICT;
   CREATE TABLE series (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     kind TEXT NOT NULL,
     name TEXT NOT NULL,
     labels TEXT NOT NULL,
     retention_ms INTEGER NOT NULL,
     UNIQUE (kind, name)
   ) STRICT;
   CREATE TABLE entries (id INTEGER PRIMARY KEY, series INTEGER NOT NULL, time INTEGER NOT NULL, data BLOB NOT NULL) STRICT;
   CREATE INDEX entries_by_time ON entries (series, time);`,
];

export const FORMAT_VERSION = MIGRATIONS.length;

/** Opens the state folder's database for this process alone. */
export function openDatabase(folder: string): { database: Database; close: () => void } {
  const opened: Database[] = [];
  const close = (): void => opened.toReversed().forEach((each) => each.close());
  const open = (name: string): Database => {
    const path = join(folder, name);
    // The applied files may hold secrets in plain text. SQLite gives its side files the same mode.
    createPrivately(path);
    const database = new Sqlite(path, { timeout: 0 });
    opened.push(database);
    return database;
  };
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    // The system frees this lock however the process ends.
    open('lock').exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    const database = open('state.db');
    migrate(database, folder);
    return { database, close };
  } catch (error) {
    close();
    throw explain(error, folder);
  }
}

function createPrivately(path: string): void {
  try {
    // Not opened if it exists: closing a file frees every lock that this process holds on it.
    closeSync(openSync(path, 'wx', 0o600));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

function migrate(database: Database, folder: string): void {
  const version = Number(database.pragma('user_version', { simple: true }));
  if (version > FORMAT_VERSION) {
    throw new UserError(
      `the store in ${folder} has format ${version}, and this release reads up to ${FORMAT_VERSION}. Upgrade Plumbline, or use another --state.`,
    );
  }
  database.pragma('auto_vacuum = INCREMENTAL');
  database.pragma('journal_mode = WAL');
  database.pragma('synchronous = NORMAL');
  database.pragma('busy_timeout = 2000');
  database.transaction(() => {
    for (const step of MIGRATIONS.slice(version)) database.exec(step);
    database.pragma(`user_version = ${FORMAT_VERSION}`);
  })();
}

function explain(error: unknown, folder: string): UserError {
  if (error instanceof UserError) return error;
  if (codeOf(error) === 'SQLITE_BUSY') {
    return new UserError(`another controller is using ${folder}. Stop it, or use another --state.`);
  }
  return new UserError(
    `cannot open the store in ${folder}: ${messageOf(error)}. Mend it, or use another --state.`,
  );
}
