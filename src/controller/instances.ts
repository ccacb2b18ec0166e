import { desiredFor, type Desired, type InstanceUnit } from '../compile/desired.js';
import { PythonRunner } from '../functions/runner.js';
import type { RowStatus } from '../model/health.js';
import { PythonFiles } from '../model/python.js';
import type { Arrival } from '../rules/instance.js';
import { statusesOf } from '../rules/statuses.js';
import { Turns } from '../source/turns.js';
import type { Store } from '../store/store.js';
import { Actions } from './actions.js';
import type { CollectorsContext } from './collectors.js';
import type { InstanceLog } from './instance-log.js';
import { LiveInstance } from './live-instance.js';
import type { Recorder } from './recorder.js';
import type { Share } from './share.js';
import { expiryOf, WarmUp } from './warm-up.js';

const RELINK_EVERY_MS = 1000;
const PROGRESS_EVERY_MS = 5000;

export interface InstancesContext extends CollectorsContext {
  store: Store;
  /** Poll each subscription once, and judge by that poll alone. */
  once: boolean;
  allowFunctions: boolean;
  /** An instance's reds and yellows that have gone gray, and have not been seen to end. */
  hiddenFaultsOf?: (instance: string) => RowStatus[];
  /** The controller is stopping. */
  signal: AbortSignal;
}

/** The running instances: starts them, joins those that read others, and gives them Python. */
export class Instances {
  readonly byId = new Map<string, LiveInstance>();
  /** All but the shadows. */
  readonly own = new Map<string, LiveInstance>();
  readonly actions: Actions;
  private shadows: Share['shadows'] = new Set();
  private readerIds: string[] = [];
  private sortedIds: string[] | undefined;
  private readonly python: PythonRunner | undefined;
  private readonly warmUp: WarmUp;
  /** Those that need more history than can be played at once, each after what it reads. */
  private cold: InstanceUnit[] = [];

  constructor(
    private readonly context: InstancesContext,
    private readonly recorder: Recorder,
    private readonly instanceLog: InstanceLog,
  ) {
    this.python = context.allowFunctions ? new PythonRunner(new PythonFiles([])) : undefined;
    this.actions = new Actions(context, this.python);
    this.warmUp = new WarmUp(recorder, this.python, context.signal);
  }

  get ids(): readonly string[] {
    return (this.sortedIds ??= [...this.own.keys()].sort());
  }

  /** Those that read others, each after what it reads. */
  get readers(): LiveInstance[] {
    return this.readerIds.flatMap((id) => this.byId.get(id) ?? []);
  }

  /** Touches only those whose hash has moved. `warm` must follow. */
  async replace({ desired, shadows }: Share): Promise<void> {
    this.shadows = shadows;
    for (const [id, live] of this.byId) {
      if (!desired.instances.has(id)) {
        this.retire(live);
        this.byId.delete(id);
      }
      this.file(id);
    }
    const depthOf = ({ rule }: InstanceUnit): number => desired.depths.get(rule) ?? 0;
    const readers = [...desired.links.keys()].flatMap((id) => desired.instances.get(id) ?? []);
    readers.sort((left, right) => depthOf(left) - depthOf(right));
    this.cold = [];

    const turns = new Turns();
    for (const unit of desired.instances.values()) {
      if (unit.program.reads.length === 0) this.ensure(unit, desired);
      if (turns.isOver) await turns.next();
    }
    for (const unit of readers) {
      this.ensure(unit, desired);
      if (turns.isOver) await turns.next();
    }
    this.readerIds = readers.map(({ id }) => id);
    this.relink(desired);
  }

  /** Brings in the instances that `replace` left to catch up. Until each has, the one before it runs on. */
  async warm(desired: Desired): Promise<void> {
    const { log, signal } = this.context;
    const cold = this.cold.splice(0);
    this.warmUp.expect(cold);
    const tooSlow = new Set<string>();
    const turns = new Turns();
    let [linkedAt, toldAt] = [performance.now(), performance.now()];
    for (const [done, unit] of cold.entries()) {
      if (signal.aborted) return;
      if (tooSlow.has(unit.rule) || !(await this.startWarm(unit, desired))) {
        tooSlow.add(unit.rule);
        this.startWith(
          this.attempt(unit, () => this.warmUp.latest(unit, Date.now()), []),
          false,
          unit,
          desired,
        );
      }
      if (performance.now() - linkedAt > RELINK_EVERY_MS) {
        this.relink(desired);
        linkedAt = performance.now();
      }
      if (performance.now() - toldAt > PROGRESS_EVERY_MS) {
        log.info(`${done + 1} of ${cold.length} instances have caught up on history`);
        toldAt = performance.now();
      }
      if (turns.isOver) await turns.next();
    }
    if (cold.length > 0) this.relink(desired);
    for (const rule of tooSlow)
      log.warn({ rule }, 'its windows cannot be refilled from history, and fill up live');
    for (const rule of this.warmUp.cutShort)
      log.warn({ rule }, 'history has more events than are played, so it starts from the latest of them');
    this.python?.keepOnly([desired.python, desired.canary?.desired.python ?? desired.python]);
  }

  /** What an instance would show now, had it been running. Nothing, where history cannot tell. */
  async rehearse(unit: InstanceUnit, desired: Desired): Promise<RowStatus[]> {
    const engine = this.warmUp.standIn(unit, desired);
    const lagMs = this.byId.get(unit.id)?.lagMs ?? 0;
    return (await this.warmUp.replay(unit, engine, desired, lagMs)) ? statusesOf(engine) : [];
  }

  stop(): void {
    this.actions.stop();
    this.python?.close();
  }

  private ensure(unit: InstanceUnit, desired: Desired): void {
    const predecessor = this.byId.get(unit.id);
    if (predecessor?.unit.hash === unit.hash && !predecessor.isIdle) {
      predecessor.unit = unit;
      return;
    }
    const recent = this.isJudgedOnce(unit)
      ? []
      : this.attempt(unit, () => this.warmUp.recent(unit, Date.now()), []);
    if (recent) {
      this.startWith(recent, !this.isJudgedOnce(unit), unit, desired);
      return;
    }
    this.cold.push(unit);
    if (predecessor && canRunOn(predecessor.unit, unit)) return;
    const standIn = new LiveInstance(unit, this.earlierOf(unit));
    standIn.idle(Date.now());
    this.install(standIn);
  }

  private startWith(
    recent: readonly Arrival[],
    isWhole: boolean,
    unit: InstanceUnit,
    desired: Desired,
  ): void {
    const live = this.create(unit, desired);
    live.earlier = this.earlierOf(unit);
    this.link(live, desired);
    if (isWhole) this.trustHistory(live);
    if (!this.isJudgedOnce(unit)) live.start(recent, Date.now());
    this.install(live);
  }

  /** Says whether it could. */
  private async startWarm(unit: InstanceUnit, desired: Desired): Promise<boolean> {
    const live = this.create(unit, desired);
    const replayed = this.warmUp.replay(unit, live.engine, desired, live.lagMs);
    if (!(await replayed.catch((error: unknown) => this.doWithout(unit, error, false)))) return false;
    live.earlier = this.earlierOf(unit);
    this.link(live, desired);
    this.trustHistory(live);
    live.startWarm(Date.now());
    this.install(live);
    return true;
  }

  /** No poll can tell what events have, so a rule of events starts from history even under `once`. */
  private isJudgedOnce({ program }: InstanceUnit): boolean {
    return this.context.once && !program.takesEvents;
  }

  private trustHistory(live: LiveInstance): void {
    const { unit } = live;
    if (expiryOf(unit.program) === 0 || this.context.store.history.hasGaps) return;
    live.hadAllEvents = () => this.attempt(unit, () => this.warmUp.hasAllEvents(unit, Date.now()), false);
  }

  private create(unit: InstanceUnit, desired: Desired): LiveInstance {
    const live = new LiveInstance(unit, []);
    const { callsFunctions, hasActions, periodMs } = unit.program;
    if (unit.program.triggers.some(({ clear }) => clear))
      live.engine.sampler.referee.inheritFaults([
        ...this.earlierOf(unit),
        ...(this.context.hiddenFaultsOf?.(unit.id) ?? []),
      ]);
    if (callsFunctions || hasActions) live.python = desiredFor(desired, unit.device).python;
    if (callsFunctions)
      live.engine.sampler.runner.callFunction = this.python?.functionsFor(
        { ...unit, python: live.python },
        periodMs,
      );
    return live;
  }

  private install(live: LiveInstance): void {
    const { unit } = live;
    // What it has caught up on is in history already, and is no cause for action.
    live.engine.work.after(() => this.connect(live));
    const predecessor = this.byId.get(unit.id);
    if (predecessor) this.retire(predecessor);
    this.byId.set(unit.id, live);
    this.file(unit.id);
    this.instanceLog.started(unit);
  }

  /** A shadow whose device comes to this replica runs on, with its windows. */
  private file(id: string): void {
    const live = this.shadows.has(id) ? undefined : this.byId.get(id);
    if (this.own.has(id) !== (live !== undefined)) this.sortedIds = undefined;
    if (live) this.own.set(id, live);
    else this.own.delete(id);
  }

  private relink(desired: Desired): void {
    for (const live of this.readers) {
      // One that runs on for its successor may read other things than that one will.
      if (live.unit === desired.instances.get(live.unit.id)) this.link(live, desired);
    }
  }

  private connect(live: LiveInstance): void {
    const { engine } = live;
    const { sampler } = engine;
    sampler.notNumbers = 0;
    const isOwn = (): boolean => !this.shadows.has(live.unit.id);
    engine.onRecord = (rows, time) => {
      if (!isOwn()) return;
      if (sampler.notNumbers > 0)
        this.context.metrics.dropped.inc({ cause: 'not_a_number' }, sampler.notNumbers);
      sampler.notNumbers = 0;
      this.instanceLog.sampled(live, rows.length);
      this.recorder.recordFields(live.unit, time, rows);
    };
    if (engine.program.hasActions)
      sampler.referee.onAction = (request) => {
        if (isOwn()) this.actions.request(live, request);
      };
  }

  private link({ unit, engine }: LiveInstance, { links }: Desired): void {
    const sources = links.get(unit.id)?.map((ids) => ids.flatMap((id) => this.byId.get(id)?.engine ?? []));
    if (sources) engine.link(sources);
  }

  /** What it showed before an edit or a restart. */
  private earlierOf(unit: InstanceUnit): readonly RowStatus[] {
    const predecessor = this.byId.get(unit.id);
    if (predecessor) return predecessor.isIdle ? predecessor.earlier : predecessor.statuses();
    return this.attempt(unit, () => this.context.store.health.of(unit.id), []);
  }

  private attempt<Result>(unit: InstanceUnit, read: () => Result, fallback: Result): Result {
    try {
      return read();
    } catch (error) {
      return this.doWithout(unit, error, fallback);
    }
  }

  private doWithout<Result>({ id }: InstanceUnit, error: unknown, fallback: Result): Result {
    this.context.log.warn(
      { instance: id, err: error },
      'history could not be read, so this instance starts without it',
    );
    return fallback;
  }

  /** It may still be waiting for a function, and must then record nothing and run no action. */
  private retire(live: LiveInstance): void {
    const { engine } = live;
    engine.link([]);
    engine.work.clear();
    engine.onRecord = undefined;
    engine.sampler.referee.onAction = undefined;
    this.actions.cancel(live);
  }
}

/** Whether the old instance still gets all that it reads. Two of one name would share Python's globals. */
function canRunOn(old: InstanceUnit, next: InstanceUnit): boolean {
  const isServed = old.subscriptions.every(({ id, endpoint }, feed) => {
    const now = next.subscriptions.find((each) => each.id === id);
    return (
      now?.endpoint === endpoint &&
      old.program.feeds[feed]?.columns.every((column) => now.columns.includes(column))
    );
  });
  return isServed && !old.program.callsFunctions;
}
