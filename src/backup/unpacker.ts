import { appendFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite, { type Database, type Statement } from 'better-sqlite3';
import { syncPath } from '../store/swap.js';
import { decodeCell, quoteName, type Cell } from './format.js';
import type { Line } from './snapshot.js';

/** Builds the databases and files of a backup in an empty folder. */
export class Unpacker {
  private database: Database | undefined;
  private insert: Statement<Cell[]> | undefined;
  private file: string | undefined;

  constructor(private readonly folder: string) {}

  take(line: Line): void {
    if (Array.isArray(line)) present(this.insert).run(...line.map(decodeCell));
    else if ('bytes' in line) appendFileSync(present(this.file), Buffer.from(line.bytes, 'base64'));
    else if ('sql' in line) present(this.database).prepare(line.sql).run();
    else if ('table' in line) this.startTable(line.table, line.columns);
    else if ('file' in line) this.file = this.create(line.file);
    else this.startDatabase(line.database, line.format);
  }

  /** Returns once all is on the disk. */
  finish(): void {
    this.endDatabase();
    for (const path of ['.', ...readdirSync(this.folder, { recursive: true, encoding: 'utf8' })])
      syncPath(join(this.folder, path));
  }

  close(): void {
    this.database?.close();
    this.database = undefined;
    this.insert = undefined;
  }

  private create(name: string): string {
    this.endDatabase();
    this.file = undefined;
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(path, '', { flag: 'wx', mode: 0o600 });
    return path;
  }

  private startDatabase(name: string, format: number): void {
    this.database = new Sqlite(this.create(name));
    // Tables come in any order, and the first can be set only while there is none.
    for (const setting of ['auto_vacuum = INCREMENTAL', 'foreign_keys = OFF', `user_version = ${format}`])
      this.database.pragma(setting);
    this.database.exec('BEGIN');
  }

  private startTable(table: string, columns: readonly string[]): void {
    const database = present(this.database);
    // SQLite has filled it from the rows so far.
    if (table === 'sqlite_sequence') database.exec('DELETE FROM sqlite_sequence');
    const places = columns.map(() => '?').join();
    this.insert = database.prepare(
      `INSERT INTO ${quoteName(table)} (${columns.map(quoteName).join()}) VALUES (${places})`,
    );
  }

  private endDatabase(): void {
    this.database?.exec('COMMIT');
    this.close();
  }
}

function present<Item>(item: Item | undefined): Item {
  if (item === undefined) throw new Error('its lines are out of order');
  return item;
}
