import type { Alarms } from '../alarms/alarms.js';
import { UserError } from '../model/problem.js';
import type { Job } from '../sensors/sensor.js';
import { sleep } from '../sensors/sleep.js';
import { SerialTask } from '../source/serial-task.js';
import type { Source } from '../source/source.js';
import { inTurns } from '../source/turns.js';
import { openStore, type Store } from '../store/store.js';
import { LoneAlarming, type Alarming } from './alarms/alarming.js';
import { ChangeLock } from './change-lock.js';
import { DiskGuard } from './disk-guard.js';
import { Housekeeper } from './housekeeper.js';
import type { Logger } from './log.js';
import { Metrics } from './metrics.js';
import { Monitor } from './monitor.js';
import { localNetwork, type Network } from './network.js';
import { Notices } from './notices.js';
import { openRemoteHistory, type RemoteHistory, type RemoteHistoryContext } from './remote-history.js';
import { Rollouts } from './rollout/rollouts.js';
import type { StatusCommit } from './status/publisher.js';
import type { Status } from './status/status.js';
import { StatusTracker } from './status/tracker.js';
import { Steering, type Intervals, type SteeringContext } from './steering.js';

const TICK_MS = 250;
const CLOCK_STEP_MS = 5000;
const PROGRESS_EVERY_MS = 5000;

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
  /** For a replica, which neither keeps the alarms nor steers until it leads. */
  alarming?: Alarming;
  onStatusCommit?: (commit: StatusCommit, status: Status) => void;
}

/** Holds the parts of one process, and gives them time. Nothing runs until `start` or `runOnce`. */
export class Controller {
  readonly metrics = new Metrics();
  readonly notices = new Notices();
  readonly stateFolder: string;
  readonly source: Source;
  readonly log: Logger;
  readonly reveal: Job['reveal'];
  readonly store: Store;
  readonly monitor: Monitor;
  readonly rollouts: Rollouts;
  readonly tracker: StatusTracker;
  readonly disk: DiskGuard;
  readonly remoteHistory: RemoteHistory | undefined;
  private readonly stopper = new AbortController();
  readonly lock = new ChangeLock(this.stopper.signal);
  network: Network;
  steering: Steering | undefined;
  /** For a replica that does not lead: when it last had the leader's revision. */
  followedAt: number | undefined;
  private readonly alarming: Alarming;
  private readonly housekeeper: Housekeeper;
  private readonly ticks: SerialTask;
  private ticker: NodeJS.Timeout | undefined;
  private lastTickAt = 0;

  constructor(private readonly options: ControllerOptions) {
    const { metrics, notices } = this;
    const { log, stateFolder, history } = options;
    const { signal } = this.stopper;
    const store = openStore(stateFolder, (count, error) => {
      metrics.dropped.inc({ cause: 'history' }, count);
      if (error !== undefined) this.disk.noteFailure(error);
    });
    const monitor = new Monitor({
      ...options,
      metrics,
      store,
      signal,
      hiddenFaultsOf: (instance) => this.alarming.staleFaultsOf(instance),
    });
    this.stateFolder = stateFolder;
    this.source = options.source;
    this.log = log;
    this.reveal = options.reveal;
    this.store = store;
    this.monitor = monitor;
    this.rollouts = new Rollouts({ ...options, applied: store.applied, monitor });
    this.tracker = new StatusTracker(store.applied, monitor, this.rollouts);
    this.disk = new DiskGuard(stateFolder, store.history, log);
    this.remoteHistory =
      history && openRemoteHistory({ ...options, ...history, store, monitor, metrics, notices });
    this.network = localNetwork(this);
    this.alarming = options.alarming ?? new LoneAlarming(this);
    this.housekeeper = new Housekeeper(store, monitor, log, signal);
    this.ticks = new SerialTask(
      () => this.tick(),
      (error) => log.error({ err: error }, 'a periodic task failed'),
    );
  }

  /** Undefined for a replica that does not lead. */
  get alarms(): Alarms | undefined {
    return this.alarming.alarms;
  }

  get lastPassAt(): number | undefined {
    return this.steering?.lastPassAt ?? this.followedAt;
  }

  status(): Status {
    const status = this.tracker.current();
    return { ...status, conditions: [...status.conditions, ...this.notices.conditions] };
  }

  lookAgain(): void {
    void this.steering?.lookAgain();
  }

  /** Follows the source until `stop`. Resolves after the first reconcile. */
  async start(intervals: Intervals): Promise<void> {
    this.startTicking();
    await (await this.steerAlone()).follow(intervals);
  }

  startTicking(): void {
    this.ticker ??= setInterval(() => void this.ticks.request(), TICK_MS);
  }

  newSteering(ofLeader?: Pick<SteeringContext, 'obstacle' | 'isSurveying'>): Steering {
    const { store, monitor, rollouts, tracker, metrics, notices, lock } = this;
    const parts = { applied: store.applied, monitor, rollouts, tracker, metrics, notices, lock };
    return (this.steering = new Steering({ ...this.options, ...parts, ...ofLeader }));
  }

  /** Reconciles, polls every sensor once, and writes status. */
  async runOnce(): Promise<void> {
    const { monitor, log } = this;
    const steering = await this.steerAlone();
    this.ticker = setInterval(
      () => log.info(`waiting for ${monitor.waiting} of ${monitor.desired.subscriptions.size} polls`),
      PROGRESS_EVERY_MS,
    );
    while (monitor.waiting > 0) {
      if (!(await sleep(20, this.stopper.signal))) return;
    }
    await monitor.judgePolls(Date.now());
    monitor.tick(Date.now());
    await steering.writeStatus();
    await this.housekeeper.prune();
  }

  async stop(): Promise<void> {
    const { monitor, steering } = this;
    this.stopper.abort();
    clearInterval(this.ticker);
    await Promise.all([steering?.stop(), this.source.close?.()]);
    await this.ticks.idle();
    await this.lock.free();
    monitor.stop();
    await this.alarming.stop();
    await monitor.publisher.close();
    await Promise.all([steering?.finish(), this.housekeeper.finish()]);
    await this.remoteHistory?.close();
    this.store.close();
  }

  metricsText(): Promise<string> {
    const isReady = this.steering ? this.tracker.outcome.state === 'ready' : this.monitor.isRunning;
    this.metrics.leader.set(Number(this.steering !== undefined));
    return this.metrics.text(this.monitor, this.alarms, isReady, this.lastPassAt);
  }

  private async steerAlone(): Promise<Steering> {
    const steering = this.newSteering();
    await steering.begin();
    const { outcome } = this.tracker;
    // With no repository and nothing stored, the path is most likely wrong, and waiting would hide that.
    const isNowhere = outcome.state === 'retry' && !this.monitor.isRunning && !this.source.statusLocation;
    if (isNowhere && !this.stopper.signal.aborted) throw new UserError(outcome.message);
    return steering;
  }

  private async tick(): Promise<void> {
    if (this.stopper.signal.aborted) return;
    const now = Date.now();
    if (now < this.lastTickAt - CLOCK_STEP_MS) {
      // Otherwise nothing would turn gray until the clock had caught up.
      this.log.warn('the clock was set back, so every instance starts afresh');
      this.lock
        .run(() => this.monitor.restart())
        .catch((error: unknown) => this.log.error({ err: error }, 'the instances cannot start afresh'));
    }
    this.lastTickAt = now;
    const hasChanged = await inTurns(this.monitor.ticking(now));
    void this.disk.look();
    void this.alarming.look();
    this.housekeeper.tick();
    this.steering?.tick(now, hasChanged);
  }
}
