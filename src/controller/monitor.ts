import {
  diffByHash,
  NOTHING_DESIRED,
  type Desired,
  type InstanceUnit,
  type SubscriptionUnit,
} from '../compile/desired.js';
import type { Batch } from '../model/rows.js';
import { Turns } from '../source/turns.js';
import type { Store } from '../store/store.js';
import { Collectors, type CollectorsContext } from './collectors.js';
import { InstanceLog } from './instance-log.js';
import { LiveInstance } from './live-instance.js';
import { Recorder } from './recorder.js';

/** Subscriptions that start together take their first polls this far apart. */
const START_SPACING_MS = 4;

export interface MonitorContext extends CollectorsContext {
  store: Store;
  /** Poll each subscription once, and judge by that poll alone. */
  once: boolean;
}

/** The live state: collectors that feed rule instances. */
export class Monitor {
  desired: Desired = NOTHING_DESIRED;
  readonly recorder: Recorder;
  readonly instances = new Map<string, LiveInstance>();
  private sortedIds: string[] | undefined;
  private readonly collectors: Collectors;
  private readonly instanceLog: InstanceLog;

  constructor(private readonly context: MonitorContext) {
    this.recorder = new Recorder(context.store.history, () => this.desired);
    this.collectors = new Collectors(context, (id, batch) => this.deliver(id, batch));
    this.instanceLog = new InstanceLog(context.log);
  }

  /** Whether any revision is running, be it an older one. */
  get isRunning(): boolean {
    return this.desired !== NOTHING_DESIRED;
  }

  /** How many instances have had no answer yet, good or bad. */
  get waiting(): number {
    let waiting = 0;
    for (const live of this.instances.values()) waiting += Number(live.isWaiting);
    return waiting;
  }

  instanceIds(): readonly string[] {
    return (this.sortedIds ??= [...this.instances.keys()].sort());
  }

  /** Touches only the units whose hash has moved. Not for concurrent use. */
  async apply(desired: Desired): Promise<void> {
    const subscriptions = diffByHash(this.desired.subscriptions, desired.subscriptions);
    const changed = subscriptions.changed.map(({ after }) => after);
    for (const { id } of [...subscriptions.removed, ...changed]) this.collectors.stop(id);
    this.desired = desired;
    this.instanceLog.setGroups(desired.groups);
    await this.replaceInstances(desired);

    // A new poll right after the last one would make rates jump, so a restart that can wait for its turn does.
    const waitsItsTurn = new Set(changed.filter((unit) => !this.lacksData(unit)));
    const urgent = [...subscriptions.added, ...changed.filter((unit) => !waitsItsTurn.has(unit))];
    const turns = new Turns();
    for (const [position, unit] of [...urgent, ...waitsItsTurn].entries()) {
      this.collectors.start(unit, waitsItsTurn.has(unit) ? Infinity : position * START_SPACING_MS);
      if (turns.isOver) await turns.next();
    }
  }

  /** Forgets all that is live and starts over, as after the clock has been set back. */
  async restart(): Promise<void> {
    const { desired } = this;
    await this.apply(NOTHING_DESIRED);
    await this.apply(desired);
  }

  /** Lets time pass for every instance. Says whether any has changed since the last tick. */
  tick(now: number): boolean {
    let hasChanged = false;
    for (const live of this.instances.values()) {
      if (!this.context.once) live.advance(now);
      if (live.seenVersion === live.engine.version) continue;
      live.seenVersion = live.engine.version;
      this.instanceLog.noteChanges(live);
      hasChanged = true;
    }
    return hasChanged;
  }

  saveHealth(): void {
    const unsaved = [...this.instances.values()].filter(
      (live) => live.savedVersion !== live.engine.version && !live.isWaiting,
    );
    if (unsaved.length === 0) return;
    this.context.store.health.save(unsaved.map((live) => [live.unit.id, live.engine.statuses()]));
    for (const live of unsaved) live.savedVersion = live.engine.version;
  }

  stop(): void {
    this.collectors.stopAll();
  }

  private async replaceInstances(desired: Desired): Promise<void> {
    for (const id of this.instances.keys()) {
      if (desired.instances.has(id)) continue;
      this.instances.delete(id);
      this.sortedIds = undefined;
    }
    const turns = new Turns();
    for (const unit of desired.instances.values()) {
      const live = this.instances.get(unit.id);
      if (live?.unit.hash === unit.hash) {
        live.unit = unit;
        continue;
      }
      this.instances.set(unit.id, this.startInstance(unit, live));
      this.instanceLog.started(unit);
      if (!live) this.sortedIds = undefined;
      if (turns.isOver) await turns.next();
    }
  }

  private startInstance(unit: InstanceUnit, predecessor: LiveInstance | undefined): LiveInstance {
    const { once, store, log } = this.context;
    const now = Date.now();
    try {
      const recent = once ? [] : this.recorder.recentBatches(unit, now);
      return new LiveInstance(unit, {
        recent,
        earlier: predecessor?.engine.statuses() ?? store.health.of(unit.id),
        now,
      });
    } catch (error) {
      log.warn(
        { instance: unit.id, err: error },
        'history could not be read, so this instance starts without it',
      );
      return new LiveInstance(unit, { recent: [], earlier: [], now });
    }
  }

  private lacksData(unit: SubscriptionUnit): boolean {
    return unit.instances.some(({ id }) => this.instances.get(id)?.engine.failure !== undefined);
  }

  private deliver(subscriptionId: string, batch: Batch): void {
    const { metrics, once } = this.context;
    const subscription = this.desired.subscriptions.get(subscriptionId);
    if (!subscription) return;
    if (once && batch.type !== 'restart') this.collectors.stop(subscriptionId);
    metrics.batches.inc({ sensor: subscription.type, type: batch.type });
    this.recorder.recordBatch(subscription, batch);
    for (const { id } of subscription.instances) {
      const live = this.instances.get(id);
      const intake = live?.take(batch);
      if (!live || !intake || batch.type !== 'rows') continue;
      if (intake.notNumbers > 0) metrics.dropped.inc({ cause: 'not_a_number' }, intake.notNumbers);
      this.instanceLog.sampled(live, intake.samples.length);
      this.recorder.recordFields(live.unit, batch.time, intake.samples);
    }
  }
}
