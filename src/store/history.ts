import type { Database, Statement } from 'better-sqlite3';
import { getOrCreate } from '../model/objects.js';
import { LocalReader } from './local-reader.js';
import type { HistoryReader, Span } from './reader.js';
import { VictoriaReader, type ReadEndpoint } from './victoria/reader.js';

/** `rows` are a subscription's batches; `fields` are an instance's samples; `summaries` are spans of those. */
const SERIES_KINDS = ['rows', 'fields', 'summaries'] as const;
export type SeriesKind = (typeof SERIES_KINDS)[number];

export interface SeriesName {
  kind: SeriesKind;
  name: string;
  /** What queries filter by, and what each result carries. */
  labels: Record<string, string>;
  retentionMs: number;
  /** For fields in VictoriaMetrics: how many rows a day also get ordinary series. */
  mostRows?: number;
}

export interface Series extends SeriesName {
  id: number;
}

export interface Entry {
  id: number;
  time: number;
  data: Buffer;
  /** Entries between the one before it and this one are known to be lost. */
  followsLoss?: boolean;
}

/** Where history is kept, if the state folder holds only the latest of it. */
export interface Remote {
  append(series: SeriesName, time: number, data: Buffer): void;
  readEndpoint(): Promise<ReadEndpoint>;
  /** Copies entries from there to here. Says whether it could. */
  fetch(series: readonly SeriesName[], span: Span, signal: AbortSignal): Promise<boolean>;
}

/** How long a series is kept. */
export interface Keeping {
  retentionMs: number;
  /** How much of it is needed here, if it is also in a `Remote`. */
  cachedMs: number;
}

interface SeriesRow {
  id: number;
  kind: SeriesKind;
  name: string;
  labels: string;
  retention_ms: number;
}

interface Unwritten {
  series: SeriesName;
  time: number;
  data: Buffer;
}

const MOST_UNWRITTEN_BYTES = 8 * 1024 * 1024;
const DELETES_AT_ONCE = 2000;
const PAGES_FREED_AT_ONCE = 2000;
const REMOTE_SINCE = 'remote-history-since';
/** What is cached of a series that is no longer collected. */
export const LEAST_CACHED_MS = 3_600_000;

/** Timed entries in series. Writes are gathered, and reads see them all. */
export class History {
  /** While set, nothing new is kept. */
  isStopped = false;
  /** Whether this process has lost any entry. */
  hasGaps = false;
  /** When a write last went through, by `performance.now`. */
  writtenAt = -Infinity;
  remote: Remote | undefined;
  /** Earlier entries are nowhere else, so they stay for their whole retention. */
  private remoteSince = Infinity;
  private readonly series: Record<SeriesKind, Map<string, Series>> = {
    rows: new Map(),
    fields: new Map(),
    summaries: new Map(),
  };
  private unwritten: Unwritten[] = [];
  private unwrittenBytes = 0;
  private readonly unwrittenNames = new Set<string>();
  private readonly selectLatest: Statement<[number, number, number], Entry>;
  private readonly selectSizes: Statement<[number, number], { time: number; size: number }>;

  /** `onLoss` is told of entries that were not written, with the error if there was one. Monitoring goes on without them. */
  constructor(
    private readonly database: Database,
    private readonly onLoss: (count: number, error: unknown) => void,
  ) {
    this.readSeries();
    this.selectLatest = database.prepare(
      'SELECT id, time, data FROM entries WHERE series = ? AND time >= ? ORDER BY time DESC, id DESC LIMIT ?',
    );
    this.selectSizes = database.prepare(
      'SELECT time, length(data) AS size FROM entries WHERE series = ? AND time >= ? ORDER BY time DESC',
    );
  }

  useRemote(remote: Remote | undefined): void {
    const { database } = this;
    const saved = database
      .prepare<[string], string>('SELECT value FROM settings WHERE name = ?')
      .pluck()
      .get(REMOTE_SINCE);
    this.remote = remote;
    this.remoteSince = remote ? Number(saved ?? Date.now()) : Infinity;
    try {
      if (remote && saved === undefined)
        database.prepare('INSERT INTO settings VALUES (?, ?)').run(REMOTE_SINCE, String(this.remoteSince));
      if (!remote && saved !== undefined)
        database.prepare('DELETE FROM settings WHERE name = ?').run(REMOTE_SINCE);
    } catch (error) {
      // A full disk must not keep a controller from starting.
      this.onLoss(0, error);
    }
  }

  /** All of history: with a `Remote`, what every replica has recorded. */
  async reader(signal?: AbortSignal): Promise<HistoryReader> {
    this.flush();
    return this.remote
      ? new VictoriaReader(await this.remote.readEndpoint(), signal)
      : new LocalReader(this.database);
  }

  append(series: SeriesName, time: number, data: Buffer): void {
    this.remote?.append(series, time, data);
    this.appendHere(series, time, data);
  }

  /** Adds entries that come from the `Remote`, but for those that are here already. Each list is oldest first. */
  merge(additions: readonly (readonly [SeriesName, readonly Entry[]])[]): void {
    this.flush();
    const selectTimes = this.database
      .prepare<[number, number, number], number>(
        'SELECT time FROM entries WHERE series = ? AND time BETWEEN ? AND ?',
      )
      .pluck();
    for (const [series, entries] of additions) {
      const { id = -1 } = this.series[series.kind].get(series.name) ?? {};
      const known = new Set(selectTimes.all(id, entries[0]?.time ?? 0, entries.at(-1)?.time ?? 0));
      for (const { time, data } of entries) {
        if (!known.has(time)) this.appendHere(series, time, data);
      }
    }
    this.flush();
  }

  /** Not to the `Remote`. */
  appendHere(series: SeriesName, time: number, data: Buffer): void {
    if (this.isStopped) {
      this.lose(1, undefined);
      return;
    }
    this.unwritten.push({ series, time, data });
    this.unwrittenNames.add(series.name);
    this.unwrittenBytes += data.length;
    if (this.unwrittenBytes > MOST_UNWRITTEN_BYTES) this.flush();
  }

  flush(): void {
    const { database, unwritten } = this;
    if (unwritten.length === 0) return;
    this.unwritten = [];
    this.unwrittenNames.clear();
    this.unwrittenBytes = 0;
    const created: Series[] = [];
    try {
      const addSeries = database.prepare(
        'INSERT INTO series (kind, name, labels, retention_ms) VALUES (?, ?, ?, ?)',
      );
      const addEntry = database.prepare('INSERT INTO entries (series, time, data) VALUES (?, ?, ?)');
      const create = (series: SeriesName): Series => {
        const { lastInsertRowid } = addSeries.run(
          series.kind,
          series.name,
          JSON.stringify(series.labels),
          series.retentionMs,
        );
        const stored = { ...series, id: Number(lastInsertRowid) };
        created.push(stored);
        return stored;
      };
      database.transaction(() => {
        for (const { series, time, data } of unwritten) {
          addEntry.run(
            getOrCreate(this.series[series.kind], series.name, () => create(series)).id,
            time,
            data,
          );
        }
      })();
      this.writtenAt = performance.now();
    } catch (error) {
      for (const { kind, name } of created) this.series[kind].delete(name);
      this.lose(unwritten.length, error);
    }
  }

  /** Of the local store, in the order of their ids. */
  allSeries(kind: SeriesKind): Series[] {
    this.flush();
    return [...this.series[kind].values()];
  }

  /** Up to `limit` of the latest entries from `from` on, newest first. */
  latest(kind: SeriesKind, name: string, from: number, limit: number): Entry[] {
    if (this.unwrittenNames.has(name)) this.flush();
    const series = this.series[kind].get(name);
    return series ? this.selectLatest.all(series.id, from, limit) : [];
  }

  /** The time of the entry at which the latest from `from` on pass `mostBytes`, if they do. */
  overflowsAt(kind: SeriesKind, name: string, from: number, mostBytes: number): number | undefined {
    if (this.unwrittenNames.has(name)) this.flush();
    const series = this.series[kind].get(name);
    let bytes = 0;
    for (const { time, size } of series ? this.selectSizes.iterate(series.id, from) : []) {
      bytes += size;
      if (bytes > mostBytes) return time;
    }
    return undefined;
  }

  /** Up to `limit` entries from the one at `start` on and before `end`, oldest first. */
  page(kind: SeriesKind, name: string, start: Omit<Entry, 'data'>, end: number, limit: number): Entry[] {
    if (this.unwrittenNames.has(name)) this.flush();
    const series = this.series[kind].get(name);
    const page: Entry[] = [];
    for (const entry of series ? this.entries(series, start, end - 1) : []) {
      if (page.push(entry) === limit) break;
    }
    return page;
  }

  /** Oldest first, from the entry at `start` on. Nothing may be written until the iterator is done. */
  entries(series: Series, start: Omit<Entry, 'data'>, to: number): IterableIterator<Entry> {
    const sql = `SELECT id, time, data FROM entries
                 WHERE series = :series AND time >= :time AND time <= :to AND (time > :time OR id >= :id)
                 ORDER BY time, id`;
    return this.database.prepare<object, Entry>(sql).iterate({ series: series.id, ...start, to });
  }

  /**
   * Deletes what has outlived its retention, a little at each step. `keepingOf` gives what is wanted now; a
   * series that is no longer collected keeps the retention that it last had.
   */
  *prune(now: number, keepingOf: (series: Series) => Keeping | undefined): Generator<void> {
    const { database } = this;
    const setRetention = database.prepare('UPDATE series SET retention_ms = ? WHERE id = ?');
    const dropOld = database.prepare(
      'DELETE FROM entries WHERE id IN (SELECT id FROM entries WHERE series = ? AND time >= ? AND time < ? LIMIT ?)',
    );
    const dropIfEmpty = database.prepare(
      'DELETE FROM series WHERE id = :id AND NOT EXISTS (SELECT 1 FROM entries WHERE series = :id)',
    );
    function* dropBetween(series: Series, from: number, until: number): Generator<void> {
      while (from < until && dropOld.run(series.id, from, until, DELETES_AT_ONCE).changes === DELETES_AT_ONCE)
        yield;
    }
    for (const series of SERIES_KINDS.flatMap((kind) => this.allSeries(kind))) {
      const { retentionMs: wanted, cachedMs = LEAST_CACHED_MS } = keepingOf(series) ?? {};
      if (wanted !== undefined && wanted !== series.retentionMs) setRetention.run(wanted, series.id);
      series.retentionMs = wanted ?? series.retentionMs;
      yield* dropBetween(series, -Infinity, now - series.retentionMs);
      if (series.kind !== 'summaries') yield* dropBetween(series, this.remoteSince, now - cachedMs);
      if (wanted === undefined && dropIfEmpty.run({ id: series.id }).changes > 0)
        this.series[series.kind].delete(series.name);
      yield;
    }
    database.pragma(`incremental_vacuum(${PAGES_FREED_AT_ONCE})`);
  }

  private lose(count: number, error: unknown): void {
    this.hasGaps = true;
    this.onLoss(count, error);
  }

  private readSeries(): void {
    for (const row of this.database.prepare<[], SeriesRow>('SELECT * FROM series ORDER BY id').all()) {
      const { id, kind, name } = row;
      const labels = JSON.parse(row.labels) as Record<string, string>;
      this.series[kind].set(name, { id, kind, name, labels, retentionMs: row.retention_ms });
    }
  }
}
