import type { Alarms } from '../alarms/alarms.js';
import { formatTime } from '../model/duration.js';
import { messageOf, UserError } from '../model/problem.js';
import { printable } from '../model/text.js';
import type { Job } from '../sensors/sensor.js';
import { sleep } from '../sensors/sleep.js';
import { inTurns } from '../source/turns.js';
import type { Source } from '../source/source.js';
import { openStore, type Store } from '../store/store.js';
import { AlarmWatcher } from './alarms/watcher.js';
import { ChangeLock } from './change-lock.js';
import { DiskGuard } from './disk-guard.js';
import { Housekeeper } from './housekeeper.js';
import type { Logger } from './log.js';
import { Metrics } from './metrics.js';
import { Monitor } from './monitor.js';
import { Notices } from './notices.js';
import { Reconciler, type Attempt } from './reconciler.js';
import { openRemoteHistory, type RemoteHistory, type RemoteHistoryContext } from './remote-history.js';
import { Reverter } from './rollout/reverter.js';
import { Rollouts } from './rollout/rollouts.js';
import { SerialTask } from '../source/serial-task.js';
import type { StatusCommit } from './status/publisher.js';
import { StatusReporter } from './status/reporter.js';
import { shortRevision, type Intervention, type Status } from './status/status.js';
import { StatusTracker } from './status/tracker.js';

const TICK_MS = 250;
/** How long a revision's status commit waits for first polls, so that it can carry their result. */
const FIRST_POLLS_WAIT_MS = 1000;
const CLOCK_STEP_MS = 5000;
const PROGRESS_EVERY_MS = 5000;
/** How long a start waits for the source, before it runs the stored revision in the meantime. */
const FIRST_LOOK_WAIT_MS = 2000;

export interface ControllerOptions {
  source: Source;
  stateFolder: string;
  log: Logger;
  reveal: Job['reveal'];
  /** The address that listeners for devices bind to. Undefined for all. */
  receiveOn: string | undefined;
  allowEmpty: boolean;
  allowFunctions: boolean;
  /** Poll each subscription once, for `runOnce`. */
  once: boolean;
  history?: Pick<RemoteHistoryContext, 'flags' | 'readSecret'>;
  onStatusCommit?: (commit: StatusCommit) => void;
}

/** The loop: look at the source, reconcile, report. Nothing runs until `start` or `runOnce`. */
export class Controller {
  readonly metrics = new Metrics();
  readonly notices = new Notices();
  readonly stateFolder: string;
  readonly store: Store;
  readonly monitor: Monitor;
  /** When the source was last looked at to the end. */
  lastPassAt: number | undefined;
  readonly rollouts: Rollouts;
  readonly source: Source;
  readonly remoteHistory: RemoteHistory | undefined;
  private readonly disk: DiskGuard;
  private readonly alarmWatcher: AlarmWatcher;
  private readonly reverter: Reverter;
  private readonly tracker: StatusTracker;
  private readonly reporter: StatusReporter;
  private readonly reconciler: Reconciler;
  private readonly housekeeper: Housekeeper;
  private readonly passes: SerialTask;
  private readonly steps: SerialTask;
  private readonly ticks: SerialTask;
  private ticker: NodeJS.Timeout | undefined;
  private readonly stopper = new AbortController();
  readonly lock = new ChangeLock(this.stopper.signal);
  private readonly cleanups: (() => unknown)[] = [];
  /** Set from an outcome until its status commit is asked for. */
  private reportBy: number | undefined;
  private lastTickAt = 0;
  private hasClockStepped = false;

  constructor(private readonly options: ControllerOptions) {
    const { metrics, notices } = this;
    const { log } = options;
    const store = openStore(options.stateFolder, (count, error) => {
      metrics.dropped.inc({ cause: 'history' }, count);
      if (error !== undefined) this.disk.noteFailure(error);
    });
    const disk = new DiskGuard(options.stateFolder, store.history, log);
    const monitor = new Monitor({
      ...options,
      metrics,
      store,
      signal: this.stopper.signal,
      hiddenFaultsOf: (instance) => this.alarmWatcher.staleFaultsOf(instance),
    });
    const { applied } = store;
    const rollouts = new Rollouts({ ...options, applied, monitor });
    const tracker = new StatusTracker(applied, monitor, rollouts);
    const isMidChange = (): boolean => this.lock.isHeld || this.reportBy !== undefined;
    this.stateFolder = options.stateFolder;
    this.store = store;
    this.monitor = monitor;
    this.source = options.source;
    this.rollouts = rollouts;
    this.reverter = new Reverter({ ...options, applied, rollouts });
    this.tracker = tracker;
    this.disk = disk;
    this.remoteHistory =
      options.history &&
      openRemoteHistory({ ...options, ...options.history, store, monitor, metrics, notices });
    this.alarmWatcher = new AlarmWatcher({
      ...options,
      store,
      monitor,
      rollouts,
      tracker,
      disk,
      metrics,
      notices,
    });
    this.reporter = new StatusReporter({
      ...options,
      applied,
      monitor,
      tracker,
      metrics,
      notices,
      isMidChange,
    });
    this.reconciler = new Reconciler({ ...options, applied, monitor, rollouts });
    this.housekeeper = new Housekeeper(store, monitor, log, this.stopper.signal);
    const onError = (error: unknown): void => log.error({ err: error }, 'a reconcile failed');
    this.passes = new SerialTask(() => this.pass(), onError);
    this.steps = new SerialTask(() => this.step(), onError);
    this.ticks = new SerialTask(
      () => this.tick(),
      (error) => log.error({ err: error }, 'a periodic task failed'),
    );
  }

  get alarms(): Alarms {
    return this.alarmWatcher.alarms;
  }

  get reveal(): Job['reveal'] {
    return this.options.reveal;
  }

  get statusBranchError(): string | undefined {
    return this.reporter.error;
  }

  status(): Status {
    const status = this.tracker.current();
    return { ...status, conditions: [...status.conditions, ...this.notices.conditions] };
  }

  /** Any number of calls during one look become one more. */
  lookAgain(): void {
    void this.passes.request();
  }

  /** Follows the source until `stop`. Resolves after the first reconcile. */
  async start(intervals: { lookMs: number; statusMs: number }): Promise<void> {
    const { source, log } = this.options;
    const meanwhile = setTimeout(() => this.runStored(), FIRST_LOOK_WAIT_MS);
    try {
      await this.firstPass();
    } finally {
      clearTimeout(meanwhile);
    }
    if (this.stopper.signal.aborted) return;
    const look = (): void => this.lookAgain();
    this.ticker ??= this.every(TICK_MS, () => void this.ticks.request());
    this.every(intervals.lookMs, look);
    this.every(intervals.statusMs, () => void this.reporter.write());
    const watching = source.watch(look, (error) =>
      log.warn(`changes are seen only at each --interval: ${messageOf(error)}`),
    );
    // A stop may come while the watch starts.
    this.cleanups.push(() => watching.then((unwatch) => unwatch()));
    await watching;
  }

  /** Reconciles, polls every sensor once, and writes status. */
  async runOnce(): Promise<void> {
    const { monitor } = this;
    await this.firstPass();
    this.every(PROGRESS_EVERY_MS, () =>
      this.options.log.info(`waiting for ${monitor.waiting} of ${monitor.desired.subscriptions.size} polls`),
    );
    while (monitor.waiting > 0) {
      if (!(await sleep(20, this.stopper.signal))) return;
    }
    await monitor.judgePolls(Date.now());
    monitor.tick(Date.now());
    this.reportBy = undefined;
    await this.reporter.write();
    await this.housekeeper.prune();
  }

  /** Resolves once it is in effect, and on the status branch. */
  async intervene(action: Intervention['action'], by: string, reason: string): Promise<void> {
    const { rollouts, reconciler } = this;
    await this.reportOutcome();
    await this.lock.run(async () => {
      const revision =
        action === 'force' ? (reconciler.candidate ?? rollouts.candidate)?.revision : undefined;
      const isHeld = revision !== undefined && revision !== this.store.applied.revision;
      if (action === 'force' && !isHeld)
        throw new UserError('no valid revision is waiting, so there is none to force.');
      if (action === 'resume' && !rollouts.isSuspended)
        throw new UserError('it is not suspended. To apply a revision that is held back, force it.');
      rollouts.intervene({ action, by, reason, time: formatTime(Date.now()), revision });
      this.options.log.warn({ by, reason }, action);
      this.conclude(await reconciler.reconcile());
    });
    await this.reportOutcome();
  }

  async stop(): Promise<void> {
    this.stopper.abort();
    await this.options.source.close?.();
    await this.ticks.idle();
    await Promise.all([this.passes.idle(), this.steps.idle()]);
    for (const cleanup of this.cleanups.splice(0)) await cleanup();
    this.monitor.stop();
    await this.alarmWatcher.stop();
    await this.monitor.publisher.close();
    await this.reportOutcome();
    await Promise.all([this.reporter.idle(), this.housekeeper.finish()]);
    await this.remoteHistory?.close();
    this.store.close();
  }

  metricsText(): Promise<string> {
    return this.metrics.text(this.monitor, this.alarms, this.tracker.outcome, this.lastPassAt);
  }

  private async firstPass(): Promise<void> {
    await this.passes.request();
    const { outcome } = this.tracker;
    // With no repository and nothing stored, the path is most likely wrong, and waiting would hide that.
    const isNowhere =
      outcome.state === 'retry' && !this.monitor.isRunning && !this.options.source.statusLocation;
    if (isNowhere) throw new UserError(outcome.message);
    await this.reporter.recallConditions();
  }

  /** A remote that hangs must not keep a restarted controller from monitoring. */
  private runStored(): void {
    if (this.lock.isHeld || this.stopper.signal.aborted) return;
    this.ticker ??= this.every(TICK_MS, () => void this.ticks.request());
    void this.steps.request();
  }

  private async pass(): Promise<void> {
    if (this.stopper.signal.aborted) return;
    const seen = await this.reconciler.look();
    if ('revision' in seen && seen.revision !== this.tracker.attemptedRevision) await this.reportOutcome();
    await this.lock.run(async () => {
      const attempt = await this.reconciler.reconcile(seen);
      this.lastPassAt = Date.now();
      this.conclude(attempt);
    });
    if (await this.reverter.propose()) await this.steps.request();
  }

  /** Goes on without a look at the source, so that a rollback never waits for a remote. */
  private async step(): Promise<void> {
    await this.lock.run(async () => {
      if (this.hasClockStepped) {
        this.hasClockStepped = false;
        await this.monitor.restart();
      }
      const attempt = await this.reconciler.reconcile();
      if (this.lastPassAt !== undefined) this.conclude(attempt);
    });
    if (this.reverter.isOwed && !this.options.once) this.lookAgain();
  }

  /** Writes an outcome that is still waiting for first polls, so that the next does not take its place in the audit. */
  private async reportOutcome(): Promise<void> {
    await this.lock.free();
    if (this.reportBy === undefined && !this.reporter.isOwed) return;
    this.reportBy = undefined;
    await this.reporter.write();
  }

  private conclude(attempt: Attempt): void {
    const { log } = this.options;
    const { revision = null, outcome } = attempt;
    if (!this.tracker.record(attempt)) return;
    this.metrics.reconciles.inc({ outcome: outcome.state });
    this.reportBy ??= Date.now() + FIRST_POLLS_WAIT_MS;
    if (outcome.state === 'ready') log.info({ revision }, `applied ${shortRevision(revision)}`);
    else if (outcome.state === 'waiting')
      log.info({ revision }, `${outcome.reason}: ${shortRevision(revision)} ${outcome.message}`);
    else if (outcome.state === 'stalled')
      log.error({ revision }, `rejected ${shortRevision(revision)}: ${printable(outcome.message)}`);
    else if (this.monitor.isRunning || this.options.source.statusLocation)
      log.error(`cannot reconcile: ${printable(outcome.message)}`);
  }

  private async tick(): Promise<void> {
    if (this.stopper.signal.aborted) return;
    const now = Date.now();
    if (now < this.lastTickAt - CLOCK_STEP_MS) {
      // Otherwise nothing would turn gray until the clock had caught up.
      this.options.log.warn('the clock was set back, so every instance starts afresh');
      this.hasClockStepped = true;
      this.reportBy &&= now;
      void this.steps.request();
    }
    this.lastTickAt = now;
    const hasChanged = await inTurns(this.monitor.ticking(now));
    void this.disk.look();
    void this.alarmWatcher.look();
    this.housekeeper.tick();
    if (this.lock.isHeld) return;
    this.rollouts.tick();
    if (this.rollouts.isDue) void this.steps.request();
    if (this.reportBy === undefined) {
      if (hasChanged) this.tracker.settle();
      if (this.reporter.isOwed) void this.reporter.write();
    } else if (now >= this.reportBy || this.monitor.waiting === 0) {
      this.reportBy = undefined;
      void this.reporter.write();
    }
  }

  private every(periodMs: number, task: () => void): NodeJS.Timeout {
    const timer = setInterval(() => {
      try {
        task();
      } catch (error) {
        this.options.log.error({ err: error }, 'a periodic task failed');
      }
    }, periodMs);
    this.cleanups.push(() => clearInterval(timer));
    return timer;
  }
}
