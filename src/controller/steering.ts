import { formatTime } from '../model/duration.js';
import { messageOf, UserError } from '../model/problem.js';
import { printable } from '../model/text.js';
import { SerialTask } from '../source/serial-task.js';
import type { ChangeLock } from './change-lock.js';
import type { Outcome } from './outcome.js';
import { Reconciler, type Attempt, type ReconcilerContext } from './reconciler.js';
import { Reverter } from './rollout/reverter.js';
import { StatusReporter, type ReporterContext } from './status/reporter.js';
import { shortRevision, type Intervention } from './status/status.js';

/** How long a revision's status commit waits for first polls, so that it can carry their result. */
const FIRST_POLLS_WAIT_MS = 1000;
/** How long a start waits for the source, before it runs the stored revision in the meantime. */
const FIRST_LOOK_WAIT_MS = 2000;

export interface Intervals {
  lookMs: number;
  statusMs: number;
}

export interface SteeringContext extends ReconcilerContext, Omit<ReporterContext, 'isMidChange'> {
  lock: ChangeLock;
  once: boolean;
  /** For a leader: why no new revision may be applied now. */
  obstacle?: () => Outcome | undefined;
  /** For a leader: it has yet to hear from the others, so status would show their devices gray. */
  isSurveying?: () => boolean;
}

/** The loop: look at the source, reconcile, report. Among replicas, only the leader has one. */
export class Steering {
  /** When the source was last looked at to the end. */
  lastPassAt: number | undefined;
  private readonly reverter: Reverter;
  private readonly reporter: StatusReporter;
  private readonly reconciler: Reconciler;
  private readonly passes: SerialTask;
  private readonly steps: SerialTask;
  private readonly cleanups: (() => unknown)[] = [];
  private isStopped = false;
  /** Set from an outcome until its status commit is asked for. */
  private reportBy: number | undefined;

  constructor(private readonly context: SteeringContext) {
    const { lock, log, isSurveying } = context;
    const isMidChange = (): boolean =>
      lock.isHeld || this.reportBy !== undefined || (isSurveying?.() ?? false);
    this.reverter = new Reverter(context);
    this.reporter = new StatusReporter({ ...context, isMidChange });
    // Another leader may have written since this replica last did.
    if (context.source.mayWrite) this.reporter.forget();
    this.reconciler = new Reconciler(context);
    const onError = (error: unknown): void => log.error({ err: error }, 'a reconcile failed');
    this.passes = new SerialTask(() => this.pass(), onError);
    this.steps = new SerialTask(() => this.step(), onError);
  }

  get statusBranchError(): string | undefined {
    return this.reporter.error;
  }

  /** Any number of calls during one look become one more. */
  lookAgain(): Promise<void> {
    return this.passes.request();
  }

  /** Resolves after the first reconcile. A remote that hangs does not keep the stored revision from running. */
  async begin(): Promise<void> {
    const runStored = (): void => {
      if (!this.context.lock.isHeld && !this.context.once) void this.steps.request();
    };
    const meanwhile = setTimeout(runStored, FIRST_LOOK_WAIT_MS);
    await this.passes.request();
    clearTimeout(meanwhile);
    await this.reporter.recallConditions();
  }

  /** Follows the source until `stop`. */
  async follow({ lookMs, statusMs }: Intervals): Promise<void> {
    const { source, log } = this.context;
    if (this.isStopped) return;
    const look = (): void => void this.lookAgain();
    const timers = [setInterval(look, lookMs), setInterval(() => void this.reporter.write(), statusMs)];
    const watching = source.watch(look, (error) =>
      log.warn(`changes are seen only at each --interval: ${messageOf(error)}`),
    );
    this.cleanups.push(() => timers.forEach(clearInterval));
    // A stop may come while the watch starts.
    this.cleanups.push(() => watching.then((unwatch) => unwatch()));
    await watching;
  }

  /** Resolves once it is in effect, and on the status branch. */
  async intervene(action: Intervention['action'], by: string, reason: string): Promise<void> {
    const { rollouts, applied, lock, log } = this.context;
    await this.reportOutcome();
    await lock.run(async () => {
      if (this.isStopped) throw new UserError('this controller has stopped steering. Try again.');
      const revision =
        action === 'force' ? (this.reconciler.candidate ?? rollouts.candidate)?.revision : undefined;
      const isHeld = revision !== undefined && revision !== applied.revision;
      if (action === 'force' && !isHeld)
        throw new UserError('no valid revision is waiting, so there is none to force.');
      if (action === 'resume' && !rollouts.isSuspended)
        throw new UserError('it is not suspended. To apply a revision that is held back, force it.');
      rollouts.intervene({ action, by, reason, time: formatTime(Date.now()), revision });
      log.warn({ by, reason }, action);
      this.conclude(await this.reconciler.reconcile());
    });
    await this.reportOutcome();
  }

  /** Does what time has made due. `hasChanged` says whether any status has, since the last tick. */
  tick(now: number, hasChanged: boolean): void {
    const { lock, rollouts, tracker, monitor, isSurveying } = this.context;
    if (lock.isHeld || this.isStopped) return;
    rollouts.tick();
    if (rollouts.isDue) void this.steps.request();
    if (isSurveying?.()) return;
    if (this.reportBy === undefined) {
      if (hasChanged) tracker.settle();
      if (this.reporter.isOwed) void this.reporter.write();
      return;
    }
    // A time that lies further ahead means that the clock was set back.
    const isDue = now >= this.reportBy || Date.now() < this.reportBy - FIRST_POLLS_WAIT_MS;
    if (isDue || monitor.waiting === 0) void this.writeStatus();
  }

  writeStatus(): Promise<void> {
    this.reportBy = undefined;
    return this.reporter.write();
  }

  /** It changes nothing from now on. Resolves once what was under way has ended. */
  async stop(): Promise<void> {
    this.isStopped = true;
    for (const cleanup of this.cleanups.splice(0)) await cleanup();
    await Promise.all([this.passes.idle(), this.steps.idle()]);
  }

  /** After `stop`: writes what status is owed. */
  async finish(): Promise<void> {
    await this.reportOutcome();
    await this.reporter.idle();
  }

  private async pass(): Promise<void> {
    const { tracker, obstacle } = this.context;
    if (this.isStopped) return;
    const seen = obstacle?.() ?? (await this.reconciler.look());
    if ('revision' in seen && seen.revision !== tracker.attemptedRevision) await this.reportOutcome();
    await this.change(async () => {
      const attempt = await this.reconciler.reconcile(seen);
      this.lastPassAt = Date.now();
      this.conclude(attempt);
    });
    if (await this.reverter.propose()) await this.steps.request();
  }

  /** Goes on without a look at the source, so that a rollback never waits for a remote. */
  private async step(): Promise<void> {
    await this.change(async () => {
      const attempt = await this.reconciler.reconcile();
      if (this.lastPassAt !== undefined) this.conclude(attempt);
    });
    if (this.reverter.isOwed && !this.context.once) void this.lookAgain();
  }

  private change(work: () => Promise<void>): Promise<void> {
    return this.context.lock.run(() => (this.isStopped ? Promise.resolve() : work()));
  }

  /** Writes an outcome that is still waiting for first polls, so that the next does not take its place in the audit. */
  private async reportOutcome(): Promise<void> {
    await this.context.lock.free();
    if (this.reportBy !== undefined || this.reporter.isOwed) await this.writeStatus();
  }

  private conclude(attempt: Attempt): void {
    const { log, tracker, metrics, monitor, source } = this.context;
    const { revision = null, outcome } = attempt;
    if (!tracker.record(attempt)) return;
    metrics.reconciles.inc({ outcome: outcome.state });
    this.reportBy ??= Date.now() + FIRST_POLLS_WAIT_MS;
    if (outcome.state === 'ready') log.info({ revision }, `applied ${shortRevision(revision)}`);
    else if (outcome.state === 'waiting')
      log.info({ revision }, `${outcome.reason}: ${shortRevision(revision)} ${outcome.message}`);
    else if (outcome.state === 'stalled')
      log.error({ revision }, `rejected ${shortRevision(revision)}: ${printable(outcome.message)}`);
    else if (monitor.isRunning || source.statusLocation)
      log.error(`cannot reconcile: ${printable(outcome.message)}`);
  }
}
