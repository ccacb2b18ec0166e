import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { encodeCell, quoteName, type Cell, type Part } from './format.js';

const PAGE_BYTES = 2 ** 20;
const ROW_OVERHEAD_BYTES = 64;

/** What is read in place of a table, so that no secret reaches a backup. Null for nothing. */
const WITHOUT_SECRETS: Record<string, string | null> = {
  // The repository's text may have secrets in plain. A restored controller reads it from git again.
  'state.db applied_files': null,
  'state.db settings': "SELECT name, value FROM settings WHERE name != 'candidate'",
  // Guesses at such a secret could be tried against its resource's hash.
  'state.db applied_resources': "SELECT id, '' AS hash, revision FROM applied_resources",
  // A session that has ended since must not come back.
  'access.db cookies': null,
};

export type Line = Part | unknown[];

interface SchemaObject {
  type: string;
  name: string;
  sql: string;
}

/** One database as it was when this was made. Rows are copied, not pages, so nothing that was deleted comes along. */
export class Snapshot {
  private readonly database: Database;
  private readonly objects: SchemaObject[];

  constructor(
    folder: string,
    readonly name: string,
  ) {
    this.database = new Sqlite(join(folder, name), { readonly: true, fileMustExist: true });
    try {
      this.database.exec('BEGIN');
      // The first read fixes what the transaction sees.
      this.objects = this.database
        .prepare<[], SchemaObject>('SELECT type, name, sql FROM sqlite_schema WHERE sql IS NOT NULL')
        .all();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Only of `state.db`. */
  get revision(): string | null {
    const select = this.database.prepare<[], string>("SELECT value FROM settings WHERE name = 'revision'");
    return select.pluck().get() ?? null;
  }

  *lines(withHistory: boolean): Generator<Line> {
    const { database, name } = this;
    const own = this.objects.filter((object) => !object.name.startsWith('sqlite_'));
    const ofType = (type: string): SchemaObject[] => own.filter((object) => object.type === type);
    yield { database: name, format: Number(database.pragma('user_version', { simple: true })) };
    for (const { sql } of [...ofType('table'), ...ofType('index')]) yield { sql };

    const isState = name === 'state.db';
    const tables = ofType('table').map((table) => table.name);
    if (this.objects.some((object) => object.name === 'sqlite_sequence')) tables.push('sqlite_sequence');
    for (const table of tables) {
      const isLeftOut = isState && (table === 'entries' || (table === 'series' && !withHistory));
      if (!isLeftOut) yield* this.rowsOf(table);
    }
    if (isState && withHistory) yield* this.history();
    // A trigger must not fire for the rows that are put back.
    for (const { sql } of [...ofType('view'), ...ofType('trigger')]) yield { sql };
    this.close();
  }

  close(): void {
    this.database.close();
  }

  private *rowsOf(table: string): Generator<Line> {
    const { database } = this;
    const replacement = WITHOUT_SECRETS[`${this.name} ${table}`];
    if (replacement === null) return;
    const stored = database
      .prepare<[string], string>('SELECT name FROM pragma_table_info(?)')
      .pluck()
      .all(table);
    const all = `SELECT ${stored.map(quoteName).join()} FROM ${quoteName(table)} NOT INDEXED`;
    const select = database
      .prepare<[], Cell[]>(replacement ?? all)
      .raw()
      .safeIntegers();
    yield { table, columns: select.columns().map((column) => column.name) };
    for (const row of select.iterate()) yield row.map(encodeCell);
  }

  /** Entries never change, so they are read in short steps: one long read would make the controller's WAL grow. */
  private *history(): Generator<Line> {
    const { database } = this;
    const lastOf = (table: string): unknown => database.prepare(`SELECT max(id) FROM ${table}`).pluck().get();
    const last = { lastEntry: lastOf('entries'), lastSeries: lastOf('series') };
    database.exec('COMMIT');
    const select = database
      .prepare<object, Cell[]>(
        'SELECT * FROM entries WHERE id > :after AND id <= :lastEntry AND +series <= :lastSeries ORDER BY id',
      )
      .raw()
      .safeIntegers();
    yield { table: 'entries', columns: select.columns().map((column) => column.name) };
    let after: Cell | undefined = 0n;
    while (after !== undefined) {
      const page = takePage(select.iterate({ ...last, after }));
      for (const row of page) yield row.map(encodeCell);
      after = page.at(-1)?.[0];
    }
  }
}

function takePage(rows: Iterable<Cell[]>): Cell[][] {
  const page: Cell[][] = [];
  let bytes = 0;
  for (const row of rows) {
    page.push(row);
    bytes += ROW_OVERHEAD_BYTES + (row.find((cell) => Buffer.isBuffer(cell))?.length ?? 0);
    if (bytes >= PAGE_BYTES) break;
  }
  return page;
}
