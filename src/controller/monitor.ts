import {
  diffByHash,
  NOTHING_DESIRED,
  type Desired,
  type InstanceUnit,
  type SubscriptionUnit,
} from '../compile/desired.js';
import type { RowStatus } from '../model/health.js';
import type { Batch } from '../model/rows.js';
import type { Publisher } from '../notify/publisher.js';
import type { Station } from '../sensors/station.js';
import { Turns } from '../source/turns.js';
import { Collectors } from './collectors.js';
import { InstanceLog } from './instance-log.js';
import { Instances, type InstancesContext } from './instances.js';
import type { InstanceView } from './instance-view.js';
import type { LiveInstance } from './live-instance.js';
import { openPublisher } from './publishing.js';
import { Recorder } from './recorder.js';
import { wholeShare, type Share } from './share.js';

/** Subscriptions that start together take their first polls this far apart. */
const START_SPACING_MS = 4;
const ROWS_SAVED_AT_ONCE = 200;

/** The live state: collectors that feed rule instances. */
export class Monitor {
  /** Of the whole network. */
  desired: Desired = NOTHING_DESIRED;
  share = wholeShare(NOTHING_DESIRED);
  /** Set by a replica. */
  shareOf: (desired: Desired) => Share = wholeShare;
  /** Set by a leader: the instances of all replicas. */
  overview: { readonly views: ReadonlyMap<string, InstanceView>; hasNews: boolean } | undefined;
  /** Told of each batch of a subscription that is this process's own. */
  onBatch: ((unit: SubscriptionUnit, batch: Batch) => void) | undefined;
  /** The latest `apply` has not come to its end. */
  isHalfApplied = false;
  /** Resolves once the collectors of the latest `apply` have started. */
  collecting: Promise<unknown> = Promise.resolve();
  readonly recorder: Recorder;
  readonly publisher: Publisher;
  private readonly running: Instances;
  readonly collectors: Collectors;
  private readonly instanceLog: InstanceLog;
  /** The subscriptions that only instances with a schedule use. */
  private scheduled: SubscriptionUnit[] = [];
  /** Under `once`: the one poll of each subscription. */
  private readonly polls = new Map<string, Batch>();

  constructor(private readonly context: InstancesContext) {
    this.publisher = openPublisher(context);
    this.recorder = new Recorder(context.store.history, () => this.desired, this.publisher);
    this.collectors = new Collectors(context, {
      deliver: (id, batch) => this.deliver(id, batch),
      recall: (unit) => this.recorder.recentRows(unit),
    });
    this.instanceLog = new InstanceLog(context.log);
    this.running = new Instances(context, this.recorder, this.instanceLog);
  }

  get instances(): ReadonlyMap<string, LiveInstance> {
    return this.running.own;
  }

  /** Of the whole network, as far as this process knows it. */
  get views(): ReadonlyMap<string, InstanceView> {
    return this.overview?.views ?? this.instances;
  }

  get station(): Station {
    return this.collectors.station;
  }

  /** Whether any revision is running, be it an older one. */
  get isRunning(): boolean {
    return this.desired !== NOTHING_DESIRED;
  }

  /** Whether what a device sends here finds its rules. */
  get isReceiving(): boolean {
    return this.isRunning && this.share.isDealt;
  }

  /** How many instances have had no answer yet, good or bad. Under `once`, how many polls are out. */
  get waiting(): number {
    if (this.context.once) return this.collectors.count;
    let waiting = 0;
    for (const live of this.views.values()) waiting += Number(live.isWaiting);
    return waiting;
  }

  instanceIds(): readonly string[] {
    return this.running.ids;
  }

  /** Touches only the units whose hash has moved. Not for concurrent use. */
  async apply(desired: Desired): Promise<void> {
    this.isHalfApplied = true;
    const share = this.shareOf(desired);
    const started = this.start(desired, share);
    this.collecting = started.catch(() => undefined);
    await started;
    await this.running.warm(share.desired);
    this.isHalfApplied = false;
  }

  /** What an instance of another revision would show now. */
  rehearse(unit: InstanceUnit, desired: Desired): Promise<RowStatus[]> {
    return this.running.rehearse(unit, desired);
  }

  /** Forgets all that is live and starts over, as after the clock has been set back. */
  async restart(): Promise<void> {
    const { desired } = this;
    await this.apply(NOTHING_DESIRED);
    await this.apply(desired);
  }

  /** Under `once`: judges all polls as of one moment, each rule after those that it reads. */
  async judgePolls(now: number): Promise<void> {
    const { readers, actions } = this.running;
    const others = [...this.instances.values()].filter(({ unit }) => unit.program.reads.length === 0);
    for (const layer of [others, ...readers.map((reader) => [reader])]) {
      for (const live of layer) live.judgeOnce(this.polls, now);
      await Promise.all(layer.flatMap(({ engine }) => engine.work.pending ?? []));
    }
    await actions.idle();
  }

  tick(now: number): void {
    Array.from(this.ticking(now));
  }

  /** Lets time pass for every instance, a little at each step. Says whether any has changed since the last tick. */
  *ticking(now: number): Generator<void, boolean> {
    if (!this.context.once) yield* this.advance(now);
    for (const [id, note] of this.collectors.notes.review(now)) {
      for (const unit of this.share.desired.subscriptions.get(id)?.instances ?? [])
        this.instances.get(unit.id)?.noteSensor(id, note);
    }
    let hasChanged = this.overview?.hasNews ?? false;
    if (this.overview) this.overview.hasNews = false;
    for (const live of this.instances.values()) {
      if (live.seenVersion === live.version) continue;
      live.seenVersion = live.version;
      this.instanceLog.noteChanges(live);
      hasChanged = true;
      yield;
    }
    return hasChanged;
  }

  saveHealth(): void {
    Array.from(this.savingHealth());
  }

  /** Saves a little at each step. */
  *savingHealth(): Generator<void> {
    let some: LiveInstance[] = [];
    let rows = 0;
    const save = (): void => {
      this.context.store.health.save(some.map((live) => [live.unit.id, live.statuses()]));
      for (const live of some) live.savedVersion = live.version;
      [some, rows] = [[], 0];
    };
    for (const live of this.instances.values()) {
      if (live.savedVersion === live.version || !live.hasResult) continue;
      some.push(live);
      rows += 1 + live.engine.table.rows.size;
      if (rows < ROWS_SAVED_AT_ONCE) continue;
      save();
      yield;
    }
    if (some.length > 0) save();
  }

  stop(): void {
    this.station.inbox.flushEvents();
    this.collectors.stopAll();
    this.running.stop();
  }

  private async start(whole: Desired, share: Share): Promise<void> {
    const { desired } = share;
    this.station.inbox.flushEvents();
    const subscriptions = diffByHash(this.share.desired.subscriptions, desired.subscriptions);
    const changed = subscriptions.changed.map(({ after }) => after);
    for (const { id } of [...subscriptions.removed, ...changed]) this.collectors.stop(id);
    const wasScheduled = this.scheduled.splice(0).flatMap(({ id }) => desired.subscriptions.get(id) ?? []);
    const wasAway = this.share.away;
    this.desired = whole;
    this.share = share;
    if (!this.context.once) this.publisher.apply(whole);
    this.instanceLog.setGroups(desired.groups);
    await this.running.replace(share);

    // A new poll right after the last one would make rates jump, so a restart that can wait for its turn does.
    const waitsItsTurn = new Set(
      subscriptions.changed
        .filter((change) => !wasAway.has(change.after.id) && !this.lacksData(change))
        .map(({ after }) => after),
    );
    const urgent = [
      ...subscriptions.added,
      ...changed.filter((unit) => !waitsItsTurn.has(unit)),
      ...wasScheduled,
    ];
    const turns = new Turns();
    for (const [position, unit] of [...urgent, ...waitsItsTurn].entries()) {
      if (!this.collectors.has(unit.id) && isWanted(unit, Date.now())) {
        this.collectors.start(unit, waitsItsTurn.has(unit) ? Infinity : position * START_SPACING_MS);
      }
      if (turns.isOver) await turns.next();
    }
    this.scheduled = [...desired.subscriptions.values()].filter(({ instances }) =>
      instances.every(({ schedule }) => schedule),
    );
  }

  private *advance(now: number): Generator<void> {
    for (const live of this.running.byId.values()) {
      const { revision } = live.engine.table;
      if (live.unit.program.reads.length === 0) live.advance(now);
      if (live.engine.lastFailure) live.learnOfListeners(this.collectors.eventStateOf, now);
      // Most have had nothing to do.
      if (live.engine.table.revision !== revision) yield;
    }
    for (const live of this.running.readers) live.advance(now);
    let started = 0;
    for (const unit of this.scheduled) {
      if (!isWanted(unit, now)) this.collectors.stop(unit.id);
      else if (!this.collectors.has(unit.id)) this.collectors.start(unit, started++ * START_SPACING_MS);
    }
  }

  private lacksData({ before, after }: Record<'before' | 'after', SubscriptionUnit>): boolean {
    if (after.columns.some((column) => !before.columns.includes(column))) return true;
    return after.instances.some(({ id }) => this.instances.get(id)?.engine.lastFailure !== undefined);
  }

  private deliver(subscriptionId: string, batch: Batch): void {
    const { metrics, once } = this.context;
    const subscription = this.share.desired.subscriptions.get(subscriptionId);
    if (!subscription) return;
    if (this.share.away.has(subscriptionId)) {
      this.recorder.recordBorrowed(subscription, batch);
    } else {
      metrics.batches.inc({ sensor: subscription.type, type: batch.type });
      this.recorder.recordBatch(subscription, batch);
      this.onBatch?.(subscription, batch);
    }
    if (once) {
      if (batch.type !== 'restart') this.collectors.stop(subscriptionId);
      this.polls.set(subscriptionId, batch);
      return;
    }
    for (const { id } of subscription.instances) {
      const live = this.running.byId.get(id);
      if (live?.take(subscriptionId, batch) !== false) continue;
      metrics.dropped.inc({ cause: 'slow_function' });
      this.collectors.notes.add(
        subscriptionId,
        `a function of ${live.unit.rule} is too slow, and rows are dropped`,
        true,
      );
    }
  }
}

/** A device is not polled for instances whose schedules are all off. */
function isWanted({ instances }: SubscriptionUnit, now: number): boolean {
  return instances.some(({ schedule }) => schedule?.at(now).isOn ?? true);
}
