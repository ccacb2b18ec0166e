import type { Desired, InstanceUnit, SubscriptionUnit } from '../compile/desired.js';
import type { Summarization } from '../compile/summaries.js';
import { DEFAULT_RETENTION_MS } from '../compile/units.js';
import type { Batch, SensorRow } from '../model/rows.js';
import type { Publisher } from '../notify/publisher.js';
import type { Arrival, RecordedSample } from '../rules/instance.js';
import { Turns } from '../source/turns.js';
import { decodeBatch, encodeBatch, encodeFields } from '../store/entries.js';
import { LEAST_CACHED_MS, type History, type Keeping, type SeriesName } from '../store/history.js';
import { pastNeededOf } from './reach.js';

const MOST_BATCHES_RECALLED = 100;
/** The keys of events may be anything, so few of their rows get series of their own in VictoriaMetrics. */
const MOST_LABELLED_EVENT_ROWS = 100;

/** A batch in history. It is decoded only when it is read, and gives nothing if it does not suit the instance. */
export interface Recording {
  id: number;
  time: number;
  read: () => Arrival | undefined;
}

/** Puts what the monitor sees into history and before the publisher, and gets it back for new instances. */
export class Recorder {
  /** By subscription: from when its past has been fetched from remote history. */
  private readonly fetchedFrom = new Map<string, number>();

  constructor(
    private readonly history: History,
    private readonly desired: () => Desired,
    private readonly publisher?: Publisher,
  ) {}

  recordBatch(unit: SubscriptionUnit, batch: Batch): void {
    this.publisher?.publishBatch(unit, batch);
    this.history.append(this.seriesOf(unit), batch.time, entryOf(unit, batch));
  }

  /** For a batch that another replica has collected, and so has recorded and published. */
  recordBorrowed(unit: SubscriptionUnit, batch: Batch): void {
    this.history.appendHere(this.seriesOf(unit), batch.time, entryOf(unit, batch));
  }

  recordFields(unit: InstanceUnit, time: number, samples: readonly RecordedSample[]): void {
    const { program } = unit;
    if (samples.length === 0 || program.fieldSlots.size === 0) return;
    const fields = { keyNames: program.keyNames, fieldNames: [...program.fieldSlots.keys()], samples };
    this.publisher?.publishFields(unit, time, fields);
    this.history.append(fieldSeriesOf(unit, this.retentionOf([unit])), time, encodeFields(fields));
  }

  seriesOf({ id, device, type, target, instances }: SubscriptionUnit): SeriesName {
    const labels = { device, type, target: target.name };
    return { kind: 'rows', name: id, labels, retentionMs: this.retentionOf(instances) };
  }

  /** Those of which only remote history can have what followed `from`, as after an edit has made a window longer. */
  uncached(subscriptions: readonly SubscriptionUnit[], from: number): SubscriptionUnit[] {
    if (!this.history.remote || from >= Date.now() - LEAST_CACHED_MS) return [];
    return [...new Set(subscriptions)].filter(({ id }) => {
      if ((this.fetchedFrom.get(id) ?? Infinity) <= from) return false;
      const start = { time: from - LEAST_CACHED_MS, id: 0 };
      return this.history.page('rows', id, start, from + 1, 1).length === 0;
    });
  }

  async fetchPast(
    subscriptions: readonly SubscriptionUnit[],
    from: number,
    signal: AbortSignal,
  ): Promise<void> {
    const lacking = this.uncached(subscriptions, from);
    if (lacking.length === 0) return;
    const series = lacking.map((unit) => this.seriesOf(unit));
    if (await this.history.remote?.fetch(series, { from, to: Date.now() }, signal)) {
      for (const { id } of lacking) this.fetchedFrom.set(id, from);
    } else {
      this.history.hasGaps = true;
    }
  }

  /** For each of an instance's feeds, up to `most` of its latest batches from `from` on, oldest first. */
  recordingsOf({ program, subscriptions }: InstanceUnit, from: number, most: number): Recording[][] {
    return subscriptions.map((subscription, feed) => {
      const { columns = [], vitalColumns = [] } = program.feeds[feed] ?? {};
      const read = (time: number, data: Buffer): Arrival | undefined => {
        const { batch, endpoint, asked } = decodeBatch(time, data);
        // Some columns come unasked, as SNMP's `index` does.
        const first = batch.type === 'rows' ? batch.rows[0] : undefined;
        const lacking = columns.filter(
          (column) => !asked.includes(column) && first?.get(column) === undefined,
        );
        if (endpoint !== subscription.endpoint || lacking.some((column) => vitalColumns.includes(column)))
          return undefined;
        return {
          feed,
          batch,
          periodMs: subscription.periodMs,
          unrecorded: lacking.length > 0 ? lacking : undefined,
        };
      };
      const entries = this.history.latest('rows', subscription.id, from, most).reverse();
      return entries.map(({ id, time, data }) => ({ id, time, read: () => read(time, data) }));
    });
  }

  /** `from`, or the later time from which an instance's events take up no more than `mostBytes` for each sensor. */
  affordableFrom({ subscriptions }: InstanceUnit, from: number, mostBytes: number): number {
    const ofEvents = subscriptions.filter(({ target }) => target.delivery === 'event');
    return Math.max(
      from,
      ...ofEvents.map(({ id }) => this.history.overflowsAt('rows', id, from, mostBytes) ?? from),
    );
  }

  /** Every row that a new instance may have been given from history. */
  recentRows({ id, endpoint }: SubscriptionUnit): SensorRow[] {
    return this.history.latest('rows', id, 0, MOST_BATCHES_RECALLED).flatMap(({ time, data }) => {
      const recorded = decodeBatch(time, data);
      return recorded.endpoint === endpoint && recorded.batch.type === 'rows' ? recorded.batch.rows : [];
    });
  }

  async prune(signal: AbortSignal): Promise<void> {
    this.fetchedFrom.clear();
    const steps = this.history.prune(Date.now(), (series) => this.keepingOf(series));
    const turns = new Turns();
    while (!signal.aborted && !steps.next().done) {
      if (turns.isOver) await turns.next();
    }
  }

  private keepingOf({ kind, name, labels }: SeriesName): Keeping | undefined {
    const desired = this.desired();
    const { summarizations = [] } = desired.groups.get(labels.group ?? '') ?? {};
    if (kind === 'summaries') {
      const { retentionMs } = summarizations.find(({ profile }) => profile === labels.profile) ?? {};
      return retentionMs === undefined ? undefined : { retentionMs, cachedMs: retentionMs };
    }
    if (kind === 'fields') {
      const instance = desired.instances.get(name);
      return (
        instance && { retentionMs: this.retentionOf([instance]), cachedMs: cachedFieldsMs(summarizations) }
      );
    }
    const subscription = desired.subscriptions.get(name);
    if (!subscription) return undefined;
    const neededMs = this.history.remote ? pastNeededOf(subscription, desired) : 0;
    return { retentionMs: this.retentionOf(subscription.instances), cachedMs: LEAST_CACHED_MS + neededMs };
  }

  /** Rows that several groups share are kept for the longest that any asks. */
  private retentionOf(instances: readonly InstanceUnit[]): number {
    const { groups } = this.desired();
    return Math.max(...instances.map(({ group }) => groups.get(group)?.retentionMs ?? DEFAULT_RETENTION_MS));
  }
}

export function fieldSeriesOf(
  { id, group, instance, device, rule, program }: InstanceUnit,
  retentionMs: number,
): SeriesName {
  const mostRows = Math.min(program.maxRows, program.takesEvents ? MOST_LABELLED_EVENT_ROWS : Infinity);
  return { kind: 'fields', name: id, labels: { group, instance, device, rule }, retentionMs, mostRows };
}

/** With remote history: how long fields stay in the local store, for the spans that are yet to be summed up. */
export function cachedFieldsMs(summarizations: readonly Summarization[]): number {
  return LEAST_CACHED_MS + 2 * Math.max(0, ...summarizations.map(({ intervalMs }) => intervalMs));
}

function entryOf({ endpoint, columns, periodMs }: SubscriptionUnit, batch: Batch): Buffer {
  return encodeBatch({ batch, endpoint, asked: columns, periodMs });
}
