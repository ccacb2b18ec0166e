import type { Desired, InstanceUnit, SubscriptionUnit } from '../compile/desired.js';
import { DEFAULT_RETENTION_MS } from '../compile/units.js';
import type { Batch, SensorRow } from '../model/rows.js';
import type { Publisher } from '../notify/publisher.js';
import type { Arrival, RecordedSample } from '../rules/instance.js';
import { Turns } from '../source/turns.js';
import { decodeBatch, encodeBatch, encodeFields } from '../store/entries.js';
import type { History, SeriesName } from '../store/history.js';

const MOST_BATCHES_RECALLED = 100;

/** A batch in history. It is decoded only when it is read, and gives nothing if it does not suit the instance. */
export interface Recording {
  id: number;
  time: number;
  read: () => Arrival | undefined;
}

/** Puts what the monitor sees into history and before the publisher, and gets it back for new instances. */
export class Recorder {
  constructor(
    private readonly history: History,
    private readonly desired: () => Desired,
    private readonly publisher?: Publisher,
  ) {}

  recordBatch(unit: SubscriptionUnit, batch: Batch): void {
    this.publisher?.publishBatch(unit, batch);
    const labels = { device: unit.device, type: unit.type, target: unit.target.name };
    const series: SeriesName = {
      kind: 'rows',
      name: unit.id,
      labels,
      retentionMs: this.retentionOf(unit.instances),
    };
    this.history.append(
      series,
      batch.time,
      encodeBatch({ batch, endpoint: unit.endpoint, asked: unit.columns, periodMs: unit.periodMs }),
    );
  }

  recordFields(unit: InstanceUnit, time: number, samples: readonly RecordedSample[]): void {
    const { group, instance, device, rule, program } = unit;
    if (samples.length === 0 || program.fieldSlots.size === 0) return;
    const fields = { keyNames: program.keyNames, fieldNames: [...program.fieldSlots.keys()], samples };
    this.publisher?.publishFields(unit, time, fields);
    const labels = { group, instance, device, rule };
    const series: SeriesName = {
      kind: 'fields',
      name: unit.id,
      labels,
      retentionMs: this.retentionOf([unit]),
    };
    this.history.append(series, time, encodeFields(fields));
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
    const steps = this.history.prune(Date.now(), ({ kind, name, labels }) => {
      const { subscriptions, instances, groups } = this.desired();
      if (kind === 'summaries') {
        const summarizations = groups.get(labels.group ?? '')?.summarizations;
        return summarizations?.find(({ profile }) => profile === labels.profile)?.retentionMs;
      }
      if (kind === 'rows') {
        const subscription = subscriptions.get(name);
        return subscription && this.retentionOf(subscription.instances);
      }
      const instance = instances.get(name);
      return instance && this.retentionOf([instance]);
    });
    const turns = new Turns();
    while (!signal.aborted && !steps.next().done) {
      if (turns.isOver) await turns.next();
    }
  }

  /** Rows that several groups share are kept for the longest that any asks. */
  private retentionOf(instances: readonly InstanceUnit[]): number {
    const { groups } = this.desired();
    return Math.max(...instances.map(({ group }) => groups.get(group)?.retentionMs ?? DEFAULT_RETENTION_MS));
  }
}
