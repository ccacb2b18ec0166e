import type { Color } from '../model/health.js';
import type { Value } from '../model/value.js';
import type { Judgement, Program, Term, Trigger } from './program.js';
import { Sheet } from './sheet.js';
import type { Tap } from './tap.js';
import { Verdict } from './verdict.js';

export type Judge = (row: Row, trigger: Trigger, shown: Color | undefined) => Judgement;

/** The state of one set of keys in one instance. Methods that give a boolean say whether a colour changed. */
export class Row extends Sheet {
  /** In the order of `Program.triggers`. */
  readonly verdicts: Verdict[];
  sampledAt: number;
  /** Why it is gray, while no live sensor has it. */
  grayReason: string | undefined;
  /** One of several sensors has come up since it was last judged, so an earlier gray is not held. */
  hasRegainedSensor = false;
  /** Whether each term that has actions matched when that was last known. */
  matching: Map<Term, boolean> | undefined;
  /** For each trigger with a `clear`: the fault that stands until that holds. */
  uncleared: Map<Trigger, Judgement> | undefined;
  /** The time under which its table has queued it. */
  queuedFor = Infinity;
  private judgedAt: number | undefined;

  constructor(
    program: Program,
    readonly id: string,
    readonly keys: readonly string[],
    now: number,
  ) {
    super(program, now);
    this.verdicts = program.triggers.map((trigger) => new Verdict(trigger));
    this.sampledAt = now;
  }

  /** False while its first sample waits for a function. */
  get isJudged(): boolean {
    return this.judgedAt !== undefined;
  }

  /** A tag that was not set is no key of this row. */
  get namedKeys(): Record<string, string> {
    const { keyNames, lateKeys } = this.program;
    const firstLate = keyNames.length - (lateKeys?.slots.length ?? 0);
    const entries = keyNames.map((name, position) => [name, this.keys[position] ?? ''] as const);
    return Object.fromEntries(entries.filter(([, value], position) => position < firstLate || value !== ''));
  }

  get fields(): (Value | undefined)[] {
    const values = this.grayReason === undefined ? this.frame.values : [];
    return [...this.program.fieldSlots.values()].map((slot) => values[slot]);
  }

  /** The next time at which something happens to this row without a sample. */
  dueAfter(restsUntil: number): number {
    const { feeds, triggers } = this.program;
    let due = Infinity;
    for (const verdict of this.verdicts) due = Math.min(due, verdict.due);
    if (this.judgedAt === undefined) return due;
    if (this.isJudgedByClock) {
      const from = Math.max(this.judgedAt, restsUntil);
      for (const { frequencyMs } of triggers) due = Math.min(due, nextMultiple(from, frequencyMs));
    }
    for (const [feed, { delivery, expireMs }] of feeds.entries()) {
      if (delivery === 'event') due = Math.min(due, (this.seenAt(feed) ?? Infinity) + expireMs);
    }
    return due;
  }

  /** Comes between `fill` and the steps. */
  beginSample(): void {
    this.sampledAt = this.frame.now;
    if (this.grayReason !== undefined) this.frame.fedSince = this.frame.now;
  }

  endSample(judge: Judge): boolean {
    const followsGap = this.grayReason !== undefined;
    const { hasRegainedSensor } = this;
    this.grayReason = undefined;
    this.hasRegainedSensor = false;
    this.judgedAt = this.frame.now;
    return this.eachVerdict((verdict, trigger) => {
      const judgement = judge(this, trigger, verdict.color);
      return followsGap ? verdict.endGap(judgement) : verdict.add(judgement, hasRegainedSensor);
    });
  }

  /** Lets time pass. Some rows are also judged at each multiple of a trigger's frequency. */
  pass(now: number, taps: readonly Tap[], judge: Judge): boolean {
    const isNewMoment = this.isJudgedByClock && now > (this.judgedAt ?? Infinity);
    if (isNewMoment) {
      this.judgedAt = now;
      this.refresh(now, taps);
    }
    return this.eachVerdict((verdict, trigger) => {
      const isTick = isNewMoment && now % trigger.frequencyMs === 0;
      return isTick ? verdict.add(judge(this, trigger, verdict.color)) : verdict.settle(now);
    });
  }

  /** Works the fields out again without a sample, so that `count($x, 5m)` falls when events stop. */
  refresh(now: number, taps: readonly Tap[]): void {
    this.frame.now = now;
    for (const step of this.program.steps) {
      if (step.type === 'compute') step.run(this.frame, taps, false);
    }
  }

  turnGray(reason: string, now: number): boolean {
    this.grayReason = reason;
    return this.eachVerdict((verdict) => verdict.startGap({ time: now, color: 'gray', message: reason }));
  }

  private get isJudgedByClock(): boolean {
    const { takesEvents, hasSensors, feeds } = this.program;
    if (takesEvents || !hasSensors) return true;
    return (
      feeds.length > 1 &&
      feeds.some(({ delivery }, feed) => delivery === 'event' && this.seenAt(feed) !== undefined)
    );
  }

  private eachVerdict(update: (verdict: Verdict, trigger: Trigger) => boolean): boolean {
    let changed = false;
    let position = 0;
    for (const trigger of this.program.triggers) {
      const verdict = this.verdicts[position++];
      if (verdict && update(verdict, trigger)) changed = true;
    }
    return changed;
  }
}

export function nextMultiple(time: number, stepMs: number): number {
  return (Math.floor(time / stepMs) + 1) * stepMs;
}
