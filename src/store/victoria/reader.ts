import { formatTime } from '../../model/duration.js';
import { getOrCreate } from '../../model/objects.js';
import type { Entry, SeriesKind } from '../history.js';
import {
  hasLabels,
  HistoryFault,
  type FoundSeries,
  type HistoryReader,
  type Span,
  type Wanted,
} from '../reader.js';
import { Assembly, type Progress } from './assembly.js';
import { exportSamples, faultOf, type Endpoint, type Exported } from './client.js';
import { REACH_MS, WORD_BYTES } from './frames.js';
import { FORMAT, identityOf, INDEX, INDEX_STEP_MS, keyOf, LOST, RECORD, selectorOf } from './names.js';

const MIB = 2 ** 20;
const SERIES_AT_ONCE = 100;
const MOST_SERIES = 1_000_000;
const WINDOW_MS = { least: 5000, first: 15 * 60_000, most: 7 * 24 * 3_600_000 };
/** How much longer a window is than the last, at most. */
const GROWTH = 4;
/** A read that gives this many times what was expected is broken off, and a shorter one is made. */
const EXCESS = 8;
const BYTES = { leastOfPage: 16 * 1024, leastOfExcess: 4 * MIB, ofShortestWindow: 128 * MIB };
/** It takes no sample from further ahead. */
const FUTURE_MS = 2 * 24 * 3_600_000;

export interface ReadEndpoint extends Endpoint {
  /** Set while the controller's buffer has a backlog: the time of the oldest that is not yet sent. */
  behindSince?: number;
}

export interface RemoteSeries extends FoundSeries {
  kind: SeriesKind;
  /** Its `id` label. */
  key: string;
  /** No entry lies outside this. */
  life: Span;
}

type Scanned = Pick<RemoteSeries, 'kind' | 'key'>;

class TooMuch extends Error {}

/** Reads history back from VictoriaMetrics, a window of time after another. */
export class VictoriaReader implements HistoryReader<RemoteSeries> {
  constructor(
    private readonly endpoint: ReadEndpoint,
    private readonly signal?: AbortSignal,
  ) {}

  async find(kind: SeriesKind, { filters, names }: Wanted, span: Span): Promise<RemoteSeries[]> {
    const found = new Map<string, RemoteSeries>();
    const take = ({ metric, timestamps }: Exported): void => {
      const { life } = getOrCreate(found, metric.id ?? '', () => this.seriesOf(kind, metric));
      if (found.size > MOST_SERIES) throw new HistoryFault('over a million series match. Filter by device.');
      // A step more at each end, in case an entry of the index was lost.
      for (const time of timestamps) {
        life.from = Math.min(life.from, time - INDEX_STEP_MS);
        life.to = Math.max(life.to, time + 2 * INDEX_STEP_MS);
      }
    };
    const selectors = names?.map((name) => selectorOf(INDEX, { id: keyOf(kind, name) })) ?? [
      selectorOf(INDEX, { ...filters, kind }),
    ];
    for (const some of inGroups(selectors))
      await this.export(some, { from: span.from - 2 * INDEX_STEP_MS, to: span.to + INDEX_STEP_MS }, take);
    this.requireCaughtUp(span);
    return [...found.values()]
      .filter((each) => hasLabels(each, filters))
      .sort((left, right) => left.id - right.id);
  }

  async *pages(series: RemoteSeries, span: Span, bytes: number): AsyncGenerator<Entry[]> {
    for await (const slice of this.slices([series], span, bytes)) yield* slice.values();
  }

  slices(
    series: readonly RemoteSeries[],
    span: Span,
    bytes: number,
  ): AsyncGenerator<Map<RemoteSeries, Entry[]>> {
    const first = series.reduce((earliest, { life }) => Math.min(earliest, life.from), Infinity);
    const last = series.reduce((latest, { life }) => Math.max(latest, life.to), -Infinity);
    return this.scan(series, { from: Math.max(span.from, first), to: Math.min(span.to, last) }, bytes);
  }

  /** As `slices`, without the index. Series that have nothing in a window are not in its map. */
  async *scan<Series extends Scanned>(
    series: readonly Series[],
    span: Span,
    wantedBytes: number,
  ): AsyncGenerator<Map<Series, Entry[]>> {
    const bytes = Math.max(wantedBytes, BYTES.leastOfPage);
    let progress = new Map<Series, Progress>();
    let windowMs = WINDOW_MS.first;
    for (let { from } = span; from <= span.to;) {
      const window = { from, to: Math.min(span.to, from + windowMs) };
      const isShortest = window.to - from <= WINDOW_MS.least;
      const mostBytes = isShortest ? BYTES.ofShortestWindow : Math.max(EXCESS * bytes, BYTES.leastOfExcess);
      const read = await this.readWindow(series, window, progress, mostBytes);
      if (!read && isShortest)
        throw new HistoryFault(
          `history has too much at ${formatTime(from)} to read at once. Filter by device.`,
        );
      const scale = read ? Math.min(GROWTH, bytes / read.bytes) : 1 / EXCESS;
      windowMs = Math.min(WINDOW_MS.most, Math.max(WINDOW_MS.least, Math.round((window.to - from) * scale)));
      if (!read) continue;
      ({ progress } = read);
      from = window.to + 1;
      if (read.slice.size > 0) yield read.slice;
    }
  }

  async losses({ from, to }: Span): Promise<Span[]> {
    const losses: Span[] = [];
    await this.export([selectorOf(LOST)], { from, to: Infinity }, ({ timestamps, values }) => {
      for (const [at, end] of timestamps.entries()) losses.push({ from: end - (values[at] ?? 0), to: end });
    });
    return losses.filter((loss) => loss.from <= to);
  }

  /** Undefined if there is more than `mostBytes`. */
  private async readWindow<Series extends Scanned>(
    series: readonly Series[],
    window: Span,
    earlier: ReadonlyMap<Series, Progress>,
    mostBytes: number,
  ): Promise<{ slice: Map<Series, Entry[]>; bytes: number; progress: Map<Series, Progress> } | undefined> {
    const slice = new Map<Series, Entry[]>();
    const progress = new Map(earlier);
    let bytes = 0;
    try {
      for (const some of inGroups(series)) {
        const assemblies = new Map(some.map(({ key }) => [key, new Assembly()]));
        const selectors = some.map(({ key }) => selectorOf(RECORD, { id: key }));
        await this.export(selectors, { from: window.from - REACH_MS, to: window.to + REACH_MS }, (line) => {
          bytes += line.values.length * WORD_BYTES;
          if (bytes > mostBytes) throw new TooMuch();
          assemblies.get(line.metric.id ?? '')?.add(line);
        });
        for (const each of some) {
          const own = new Map(earlier.get(each));
          const entries = this.entriesOf(each, assemblies.get(each.key) ?? new Assembly(), window, own);
          progress.set(each, own);
          if (entries.length > 0) slice.set(each, entries);
        }
      }
    } catch (error) {
      if (error instanceof TooMuch) return undefined;
      throw error;
    }
    return { slice, bytes, progress };
  }

  private entriesOf({ kind }: Scanned, assembly: Assembly, window: Span, progress: Progress): Entry[] {
    const entries = assembly.entries(window, progress);
    const isWhole = entries.length > 0 && !entries.some(({ followsLoss }) => followsLoss);
    // Among whole frames, one may be the stump that a crash of the server has left.
    if (!isWhole && assembly.countLone(window) > Math.min(1, entries.length))
      throw faultOf(
        this.endpoint,
        'has thinned history out. Set its -dedup.minScrapeInterval to 1ms or less',
      );
    // Two replicas may each have summed up the span in which a device moved.
    return kind === 'summaries' ? entries.filter(({ id }) => id === 0) : entries;
  }

  private seriesOf(kind: SeriesKind, metric: Exported['metric']): RemoteSeries {
    const identity = identityOf(kind, metric);
    const { id: key = '' } = metric;
    if (!identity)
      throw faultOf(
        this.endpoint,
        'has changed the labels of history. Check its relabelling and label limits',
      );
    return { ...identity, key, id: parseInt(key.slice(0, 13), 16), life: { from: Infinity, to: -Infinity } };
  }

  private requireCaughtUp({ to }: Span): void {
    const { behindSince = Infinity } = this.endpoint;
    if (to < behindSince) return;
    throw faultOf(
      this.endpoint,
      `has not caught up on history from ${formatTime(behindSince)} on. Try again later`,
    );
  }

  private export(selectors: string[], { from, to }: Span, take: (line: Exported) => void): Promise<void> {
    const latest = Date.now() + FUTURE_MS;
    const query = { selectors, from: Math.min(from, latest), to: Math.min(to, latest), signal: this.signal };
    return exportSamples(this.endpoint, query, (line) => {
      if (line.metric.format !== FORMAT)
        throw faultOf(
          this.endpoint,
          'holds history in a format that this release cannot read. Upgrade Plumbline',
        );
      take(line);
    });
  }
}

export function inGroups<Item>(items: readonly Item[]): Item[][] {
  return Array.from({ length: Math.ceil(items.length / SERIES_AT_ONCE) }, (_, group) =>
    items.slice(group * SERIES_AT_ONCE, (group + 1) * SERIES_AT_ONCE),
  );
}
