import { closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { finishSwap } from './swap.js';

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

/** A database in the state folder. Each has a format of its own. */
export interface DatabaseFile {
  name: string;
  /** Step N takes it from format N to N + 1. A released step never changes; a new one is added. */
  migrations: readonly string[];
  /** Each write waits for the disk, so that it outlives a loss of power too. */
  isDurable: boolean;
}

export const STATE_FILE: DatabaseFile = { name: 'state.db', migrations: MIGRATIONS, isDurable: false };

/** Takes the state folder for this process alone, until the result is called. */
export function lockFolder(folder: string): () => void {
  let lock: Database | undefined;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    lock = openPrivately(join(folder, 'lock'));
    // The system frees this lock however the process ends.
    lock.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    finishSwap(folder);
    return () => void lock?.close();
  } catch (error) {
    lock?.close();
    throw explain(error, folder);
  }
}

/** Opens a database of a folder that this process has locked, and brings it to the present format. */
export function openFile(folder: string, file: DatabaseFile): Database {
  let database: Database | undefined;
  try {
    database = openPrivately(join(folder, file.name));
    migrate(database, file, folder);
    return database;
  } catch (error) {
    database?.close();
    throw explain(error, folder);
  }
}

/** Opens the state folder's main database for this process alone. */
export function openDatabase(folder: string): { database: Database; close: () => void } {
  const unlock = lockFolder(folder);
  try {
    const database = openFile(folder, STATE_FILE);
    const close = (): void => {
      database.close();
      unlock();
    };
    return { database, close };
  } catch (error) {
    unlock();
    throw error;
  }
}

function openPrivately(path: string): Database {
  // The applied files may hold secrets in plain text. SQLite gives its side files the same mode.
  createPrivately(path);
  return new Sqlite(path, { timeout: 0 });
}

function createPrivately(path: string): void {
  try {
    // Not opened if it exists: closing a file frees every lock that this process holds on it.
    closeSync(openSync(path, 'wx', 0o600));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

function migrate(database: Database, { migrations, isDurable }: DatabaseFile, folder: string): void {
  const version = Number(database.pragma('user_version', { simple: true }));
  if (version > migrations.length) {
    throw new UserError(
      `the store in ${folder} has format ${version}, and this release reads up to ${migrations.length}. Upgrade Plumbline, or use another --state.`,
    );
  }
  if (version === 0) database.pragma('auto_vacuum = INCREMENTAL');
  database.pragma('journal_mode = WAL');
  database.pragma(`synchronous = ${isDurable ? 'FULL' : 'NORMAL'}`);
  database.pragma('busy_timeout = 2000');
  // With nothing to write, it also opens on a full disk.
  if (version === migrations.length) return;
  database.transaction(() => {
    for (const step of migrations.slice(version)) database.exec(step);
    database.pragma(`user_version = ${migrations.length}`);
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
