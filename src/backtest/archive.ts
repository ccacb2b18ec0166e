import { join } from 'node:path';
import Sqlite, { type Database, type Statement } from 'better-sqlite3';
import type { TextFile } from '../source/loader.js';
import { AppliedState } from '../store/applied.js';
import { SavedHealth } from '../store/health.js';
import type { Entry } from '../store/history.js';

const ENTRY_OVERHEAD_BYTES = 256;

/** The batches of one subscription. */
export interface RowSeries {
  id: number;
  name: string;
  labels: Record<string, string>;
}

export type Place = Omit<Entry, 'data'>;

/** A controller's store, as another process reads it. Each read is short, as an open one makes the WAL grow. */
export class Archive {
  readonly health: SavedHealth;
  private readonly database: Database;
  private readonly selectSeries: Statement<[string], number>;
  private readonly selectEntries: Statement<[Place & { series: number; to: number }], Entry>;

  constructor(stateFolder: string) {
    this.database = new Sqlite(join(stateFolder, 'state.db'), { readonly: true, fileMustExist: true });
    this.health = new SavedHealth(this.database);
    this.selectSeries = this.database
      .prepare<[string], number>("SELECT id FROM series WHERE kind = 'rows' AND name = ?")
      .pluck();
    this.selectEntries = this.database.prepare(
      `SELECT id, time, data FROM entries
       WHERE series = :series AND time >= :time AND time <= :to AND (time > :time OR id > :id)
       ORDER BY time, id`,
    );
  }

  applied(): { revision: string | undefined; files: TextFile[] } {
    return this.database.transaction(() => {
      const applied = new AppliedState(this.database);
      return { revision: applied.revision, files: applied.files() };
    })();
  }

  seriesOf(subscriptionId: string): number | undefined {
    return this.selectSeries.get(subscriptionId);
  }

  allSeries(): RowSeries[] {
    return this.database
      .prepare<[], { id: number; name: string; labels: string }>(
        "SELECT id, name, labels FROM series WHERE kind = 'rows'",
      )
      .all()
      .map(({ id, name, labels }) => ({ id, name, labels: JSON.parse(labels) as RowSeries['labels'] }));
  }

  /** The entries that follow `after`, oldest first: about `bytes` of them, and at least one if there is any. */
  page(series: number, { time, id }: Place, to: number, bytes: number): Entry[] {
    const entries: Entry[] = [];
    let room = bytes;
    for (const entry of this.selectEntries.iterate({ series, time, id, to })) {
      entries.push(entry);
      room -= entry.data.length + ENTRY_OVERHEAD_BYTES;
      if (room <= 0) break;
    }
    return entries;
  }

  close(): void {
    this.database.close();
  }
}
