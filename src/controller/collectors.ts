import type { SubscriptionUnit } from '../compile/desired.js';
import { Backoff } from '../model/backoff.js';
import { messageOf } from '../model/problem.js';
import type { Batch, SensorRow } from '../model/rows.js';
import type { Job } from '../sensors/sensor.js';
import { sleep } from '../sensors/sleep.js';
import { Station } from '../sensors/station.js';
import type { Logger } from './log.js';
import type { Metrics } from './metrics.js';
import { SensorNotes } from './sensor-notes.js';

const RESTART_WAITS = { firstMs: 500, longestMs: 60_000 };
const PERIOD_OF_EVENTS_MS = 60_000;
const LISTENING: Batch = { type: 'rows', time: 0, rows: [] };

export interface CollectorsContext {
  log: Logger;
  metrics: Metrics;
  reveal: Job['reveal'];
  stateFolder?: string;
  /** The address that listeners bind to. Undefined for all. */
  receiveOn?: string | undefined;
}

/** Where collectors' batches go, and come back from. */
export interface Outlet {
  deliver: (subscriptionId: string, batch: Batch) => void;
  recall: (unit: SubscriptionUnit) => SensorRow[];
}

/** Keeps one collector running for each subscription, and starts again any that dies. */
export class Collectors {
  readonly station: Station;
  readonly notes = new SensorNotes();
  private readonly running = new Map<string, AbortController>();
  /** For each subscription to events: its latest failure, or an empty batch while it listens. */
  private readonly eventStates = new Map<string, Batch>();

  constructor(
    private readonly context: CollectorsContext,
    private readonly outlet: Outlet,
  ) {
    const { log, metrics, receiveOn, stateFolder } = context;
    const countDrop: Job['countDrop'] = (cause, count) => metrics.dropped.inc({ cause }, count);
    this.station = new Station({ receiveOn, stateFolder, countDrop });
    this.station.strangers.onNew = ({ type, address, name }) =>
      log.warn({ type, address, name }, 'no rule takes what this sender sends, so it is dropped');
  }

  get count(): number {
    return this.running.size;
  }

  has(id: string): boolean {
    return this.running.has(id);
  }

  readonly eventStateOf = (id: string): Batch | undefined => this.eventStates.get(id);

  start(unit: SubscriptionUnit, startDelayMs: number): void {
    const { log, metrics, reveal } = this.context;
    const stopper = new AbortController();
    this.running.set(unit.id, stopper);
    metrics.subscriptionStarts.inc();
    log.debug({ subscription: unit.id }, 'subscription started');
    const job: Job = {
      id: unit.id,
      device: unit.device,
      connection: unit.connection,
      columns: unit.columns,
      wantsAllColumns: false,
      periodMs: unit.periodMs ?? PERIOD_OF_EVENTS_MS,
      startDelayMs,
      reveal,
      countDrop: this.station.countDrop,
      warn: (message) => this.notes.add(unit.id, message, false),
      overLimit: (message) => this.notes.add(unit.id, message, true),
      recall: () => this.outlet.recall(unit),
      station: this.station,
    };
    void this.supervise(unit.target, job, stopper.signal);
  }

  stop(id: string): void {
    this.running.get(id)?.abort();
    this.notes.clear(id);
    this.eventStates.delete(id);
    if (this.running.delete(id)) this.context.log.debug({ subscription: id }, 'subscription stopped');
  }

  stopAll(): void {
    for (const id of this.running.keys()) this.stop(id);
    this.station.close();
  }

  private async supervise(target: SubscriptionUnit['target'], job: Job, signal: AbortSignal): Promise<void> {
    const { log, metrics } = this.context;
    const deliver = (batch: Batch): void => {
      if (signal.aborted) return;
      if (target.delivery === 'event')
        this.eventStates.set(job.id, batch.type === 'failed' ? batch : LISTENING);
      // A fault in handling a batch is not the collector's, and must not end it.
      try {
        this.outlet.deliver(job.id, batch);
      } catch (error) {
        log.error({ subscription: job.id, err: error }, 'a batch could not be handled');
      }
    };
    const backoff = new Backoff(RESTART_WAITS);
    for (let attempt = job; ; attempt = { ...job, startDelayMs: 0 }) {
      const startedAt = Date.now();
      const cause = await collectUntilDeath(() => target.collect(attempt, deliver, signal));
      if (signal.aborted) return;
      log.warn({ subscription: job.id, cause }, 'a collector died, and will be started again');
      deliver({ type: 'failed', time: Date.now(), reason: `the collector died: ${cause}` });
      if (!(await sleep(backoff.fail(Date.now() - startedAt), signal))) return;
      metrics.collectorRestarts.inc();
    }
  }
}

async function collectUntilDeath(collect: () => Promise<void>): Promise<string> {
  try {
    await collect();
    return 'it ended by itself';
  } catch (error) {
    return messageOf(error);
  }
}
