import type { Database, Statement } from 'better-sqlite3';
import type { Entry, SeriesKind } from './history.js';
import { hasLabels, type FoundSeries, type HistoryReader, type Span, type Wanted } from './reader.js';

const ENTRY_OVERHEAD_BYTES = 256;

interface SeriesRow {
  id: number;
  name: string;
  labels: string;
}

type Place = Pick<Entry, 'time' | 'id'>;

/** Reads the state folder's history. Each read is short, as an open one makes the WAL grow. */
export class LocalReader implements HistoryReader {
  private readonly selectAll: Statement<[SeriesKind], SeriesRow>;
  private readonly selectNamed: Statement<[SeriesKind, string], SeriesRow>;
  private readonly selectEntries: Statement<[Place & { series: number; to: number }], Entry>;

  constructor(database: Database) {
    this.selectAll = database.prepare('SELECT id, name, labels FROM series WHERE kind = ?');
    this.selectNamed = database.prepare('SELECT id, name, labels FROM series WHERE kind = ? AND name = ?');
    this.selectEntries = database.prepare(
      `SELECT id, time, data FROM entries
       WHERE series = :series AND time >= :time AND time <= :to AND (time > :time OR id > :id)
       ORDER BY time, id`,
    );
  }

  find(kind: SeriesKind, { filters, names }: Wanted): Promise<FoundSeries[]> {
    const rows = names?.flatMap((name) => this.selectNamed.get(kind, name) ?? []) ?? this.selectAll.all(kind);
    const series = rows
      .map(({ id, name, labels }) => ({ id, name, labels: JSON.parse(labels) as FoundSeries['labels'] }))
      .filter((each) => hasLabels(each, filters));
    return Promise.resolve(series.sort((left, right) => left.id - right.id));
  }

  *pages({ id }: FoundSeries, { from, to }: Span, bytes: number): Generator<Entry[]> {
    let after: Place = { time: from, id: -1 };
    while (true) {
      const page = this.page(id, after, to, bytes);
      const last = page.at(-1);
      if (!last) return;
      after = { time: last.time, id: last.id };
      yield page;
    }
  }

  losses(): Promise<Span[]> {
    return Promise.resolve([]);
  }

  private page(series: number, after: Place, to: number, bytes: number): Entry[] {
    const entries: Entry[] = [];
    let room = bytes;
    for (const entry of this.selectEntries.iterate({ series, ...after, to })) {
      entries.push(entry);
      room -= entry.data.length + ENTRY_OVERHEAD_BYTES;
      if (room <= 0) break;
    }
    return entries;
  }
}
