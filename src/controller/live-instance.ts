import type { InstanceUnit, SubscriptionUnit } from '../compile/desired.js';
import { addColors, isFault, noColors, type RowStatus } from '../model/health.js';
import { getOrCreate } from '../model/objects.js';
import type { PythonFiles } from '../model/python.js';
import type { Batch } from '../model/rows.js';
import { GRACE_PERIODS, type FeedState } from '../rules/feed-state.js';
import { RuleInstance, type Arrival } from '../rules/instance.js';
import { countsByTrigger, statusesOf, succeed } from '../rules/statuses.js';
import type { InstanceView, Tally } from './instance-view.js';
import type { SensorNote } from './sensor-notes.js';
import { Unconfirmed } from './unconfirmed.js';
import { expiryOf, rest } from './warm-up.js';

const WAITING = 'waiting for the first poll';

/**
 * A poll is stamped with the time that it was due, and arrives later. The engine's clock runs this far behind,
 * or one period if that is less, so that nothing is decided just before the poll that would have changed it.
 */
const LONGEST_CLOCK_LAG_MS = 5000;

/** How many batches may wait for a slow function. */
const MOST_WAITING_POLLS = 3;
const MOST_WAITING_EVENTS = 1000;

const NO_ROWS = 'no rows: the table is empty or hidden, or "where" drops them all';
const NO_EVENTS = 'no rows: no event that it keeps has come lately';
const PAUSED = 'paused: its schedule is off';

export function lagMsOf({ program }: InstanceUnit): number {
  return Math.min(LONGEST_CLOCK_LAG_MS, program.periodMs ?? 0);
}

/** A rule instance on the real clock. */
export class LiveInstance implements InstanceView {
  readonly engine: RuleInstance;
  /** The `version` that the store holds. */
  savedVersion = -1;
  /** The `version` at the last tick. */
  seenVersion = -1;
  /** That of the revision which it is from. */
  python: PythonFiles | undefined;
  /** It only stands in for one that is catching up, and is gray. */
  isIdle = false;
  /** Whether history could give it every event that has not expired. */
  hadAllEvents: (() => boolean) | undefined;
  private unconfirmed: Unconfirmed | undefined;
  private counted: (Tally & { version: number }) | undefined;
  /** By action, while its latest run has failed. */
  private actionWarnings: Map<string, string> | undefined;
  /** By subscription. */
  private sensorNotes: Map<string, SensorNote> | undefined;
  private notesVersion = 0;
  private isStarted = false;

  /** `earlier` is what it showed before an edit or a restart. */
  constructor(
    public unit: InstanceUnit,
    public earlier: readonly RowStatus[],
  ) {
    // Without a status, a device that has not answered yet would look fine.
    this.engine = new RuleInstance(unit.program, {
      device: unit.device,
      schedule: unit.schedule,
      waiting: WAITING,
    });
  }

  get version(): number {
    return this.engine.version + this.notesVersion;
  }

  get isWaiting(): boolean {
    return this.engine.failure === WAITING;
  }

  /** Whether it has shown anything that is worth keeping. */
  get hasResult(): boolean {
    return this.isStarted && !this.isWaiting;
  }

  /** Why its sensors give nothing. */
  get failure(): string | undefined {
    return this.isWaiting ? undefined : this.engine.failure;
  }

  get warning(): string | undefined {
    return (
      this.passedLimit ??
      this.actionWarnings?.values().next().value ??
      this.sensorNotes?.values().next().value?.message ??
      this.engine.warning
    );
  }

  /** Why it has no status, though its sensors do not fail. */
  get silence(): string | undefined {
    const { isPaused, isEmpty, program } = this.engine;
    if (isPaused) return PAUSED;
    if (!isEmpty) return undefined;
    return program.takesEvents ? NO_EVENTS : NO_ROWS;
  }

  get notes(): string[] {
    return [this.engine.failure, this.warning, this.silence].filter((note) => note !== undefined);
  }

  get failingIds(): string[] {
    return this.failingSensors().map(({ subscription }) => subscription.id);
  }

  get passedLimit(): string | undefined {
    const note = this.sensorNotes && [...this.sensorNotes.values()].find(({ isLimit }) => isLimit);
    return this.engine.overflow?.reason ?? note?.message;
  }

  get tally(): Tally {
    const { version } = this;
    if (this.counted?.version !== version) {
      const byTrigger = countsByTrigger(this.engine);
      for (const { trigger } of this.unconfirmedStatuses) getOrCreate(byTrigger, trigger, noColors).gray += 1;
      const total = noColors();
      for (const counts of byTrigger.values()) addColors(total, counts);
      this.counted = { version, byTrigger, total };
    }
    return this.counted;
  }

  get lagMs(): number {
    return lagMsOf(this.unit);
  }

  get unconfirmedStatuses(): RowStatus[] {
    return this.unconfirmed?.statuses ?? [];
  }

  statuses(): RowStatus[] {
    return statusesOf(this.engine).concat(this.unconfirmedStatuses);
  }

  notGreen(): RowStatus[] {
    const { red, yellow, gray } = this.tally.total;
    return red + yellow + gray === 0 ? [] : this.statuses().filter(({ color }) => color !== 'green');
  }

  faults(): RowStatus[] {
    const { red, yellow } = this.tally.total;
    return red + yellow === 0 ? [] : this.statuses().filter(({ color }) => isFault(color));
  }

  /** The sensors that are gray through failure, not those that have only missed a poll. */
  failingSensors(): { subscription: SubscriptionUnit; reason: string }[] {
    return this.unit.subscriptions.flatMap((subscription, feed) => {
      const state = this.engine.sampler.feeds[feed];
      const reason = state && this.failureOf(state);
      return reason === undefined ? [] : [{ subscription, reason }];
    });
  }

  failureOf({ isUp, lastFailure }: FeedState): string | undefined {
    return isUp || lastFailure?.reason === WAITING ? undefined : lastFailure?.reason;
  }

  /** In place of `start`: it takes no batch. */
  idle(now: number): void {
    this.isIdle = true;
    this.engine.begin(now);
  }

  /** In place of `start`, where its engine has been played history. */
  startWarm(now: number): void {
    this.inheritMatches(now);
    this.takeOver(now);
  }

  /** Catches up on `recent` batches, so that an edited rule has its result at once. */
  start(recent: readonly Arrival[], now: number): void {
    const { engine } = this;
    rest(engine, now - this.lagMs - this.unit.program.lookbackMs);
    engine.begin(recent[0]?.batch.time ?? (this.unit.program.hasSensors ? now : now - this.lagMs));
    this.inheritMatches(now);
    for (const arrival of recent) engine.take([arrival], arrival.batch.time);
    engine.advance(now - this.lagMs);
    this.takeOver(now);
  }

  /** In place of `start`, but for a rule of events: judges one poll of each subscription, as if all had come now. */
  judgeOnce(polls: ReadonlyMap<string, Batch>, now: number): void {
    const arrivals = this.unit.subscriptions.flatMap(({ id }, feed) => {
      const batch = polls.get(id);
      return batch ? [{ feed, batch }] : [];
    });
    const { takesEvents } = this.unit.program;
    if (!takesEvents) {
      this.engine.begin(now);
      this.inheritMatches(now);
    }
    this.engine.take(arrivals, now);
    this.engine.advance(now);
    if (!takesEvents) this.takeOver(now);
  }

  /** Says whether there was room for it. */
  take(subscriptionId: string, batch: Batch): boolean {
    if (this.isIdle) return true;
    const most = this.unit.program.takesEvents ? MOST_WAITING_EVENTS : MOST_WAITING_POLLS;
    if (batch.type === 'rows' && this.engine.work.backlog >= most) return false;
    const arrivals = this.unit.subscriptions.flatMap(({ id, periodMs }, feed) =>
      id === subscriptionId ? [{ feed, batch, periodMs }] : [],
    );
    this.engine.take(arrivals, batch.time);
    return true;
  }

  /** A sensor of events says only once how it is, which may have been before this instance began to listen. */
  learnOfListeners(stateOf: (subscriptionId: string) => Batch | undefined, now: number): void {
    if (this.isIdle || this.engine.work.pending) return;
    for (const [feed, state] of this.engine.sampler.feeds.entries()) {
      if (state.lastFailure?.reason !== WAITING) continue;
      const batch = stateOf(this.unit.subscriptions[feed]?.id ?? '');
      if (batch) this.engine.take([{ feed, batch: { ...batch, time: now } }], now);
    }
  }

  advance(now: number): void {
    if (!this.engine.work.pending && !this.isIdle) this.engine.advance(now - this.lagMs);
    if (this.unconfirmed?.prune(now)) this.notesVersion += 1;
  }

  noteAction(name: string, warning: string | undefined): void {
    this.actionWarnings ??= new Map();
    this.notesVersion += 1;
    if (warning === undefined) this.actionWarnings.delete(name);
    else this.actionWarnings.set(name, warning);
  }

  noteSensor(subscriptionId: string, note: SensorNote | undefined): void {
    if (this.sensorNotes?.get(subscriptionId) === note) return;
    this.sensorNotes ??= new Map();
    this.notesVersion += 1;
    if (note) this.sensorNotes.set(subscriptionId, note);
    else this.sensorNotes.delete(subscriptionId);
  }

  /** A term that matched before runs no action now. */
  private inheritMatches(now: number): void {
    const { lookbackMs, periodMs = 0, hasActions } = this.unit.program;
    if (hasActions)
      this.engine.sampler.referee.inherit(this.earlier, now + lookbackMs + (GRACE_PERIODS + 1) * periodMs);
  }

  private keepUnconfirmed(now: number): void {
    const expireMs = expiryOf(this.unit.program);
    if (expireMs === 0) return;
    this.unconfirmed = new Unconfirmed(this.engine, this.earlier, expireMs, now);
    if (this.unconfirmed.statuses.length > 0 && this.hadAllEvents?.()) {
      // The rule itself has let its faults go. What was in doubt before still is.
      const doubtful = this.earlier.filter(({ color }) => !isFault(color));
      this.unconfirmed = new Unconfirmed(this.engine, doubtful, expireMs, now);
    }
    this.notesVersion += 1;
  }

  private takeOver(now: number): void {
    this.engine.work.after(() => {
      succeed(this.engine, this.earlier, now);
      this.keepUnconfirmed(now);
      this.earlier = [];
      this.isStarted = true;
    });
  }
}
