import { createFrame, type Frame } from '../expression/scope.js';
import type { Value } from '../model/value.js';
import type { Reading } from './merge.js';
import type { Program } from './program.js';
import { Verdict } from './verdict.js';

/** How many periods a leaf, a row or a whole sensor may stay away. */
export const GRACE_PERIODS = 3;

/** The state of one set of keys in one instance. Methods that give a boolean say whether a colour changed. */
export class Row {
  readonly frame: Frame;
  /** In the order of `Program.triggers`. */
  readonly verdicts: Verdict[];
  sampledAt: number;
  private index: Value | undefined;
  private isFed = false;
  /** For a stream: when each input last came. */
  private readonly leafTimes: number[] | undefined;

  constructor(
    private readonly program: Program,
    readonly keys: readonly string[],
    now: number,
  ) {
    this.frame = createFrame(now, [...program.initialValues], program.createMemory());
    this.verdicts = program.triggers.map((trigger) => new Verdict(trigger.frequencyMs));
    this.sampledAt = now;
    if (program.delivery === 'streamed') {
      this.leafTimes = [];
      this.frame.updated = [];
    }
  }

  /** The next time at which something happens to this row without a sample. */
  get due(): number {
    let due = Infinity;
    for (const verdict of this.verdicts) due = Math.min(due, verdict.due);
    if (this.program.delivery !== 'event') return due;
    for (const { frequencyMs } of this.program.triggers) {
      due = Math.min(due, (Math.floor(this.frame.now / frequencyMs) + 1) * frequencyMs);
    }
    return Math.min(due, this.sampledAt + this.program.expireMs);
  }

  sample(reading: Reading, now: number): boolean {
    const { frame, program } = this;
    const followsGap = !this.isFed;
    frame.now = now;
    this.sampledAt = now;
    this.isFed = true;
    if (followsGap) frame.fedSince = now;
    if (program.delivery === 'polled' && reading.index !== this.index) frame.counterEpoch += 1;
    this.index = reading.index;

    this.fillInputs(reading, now);
    for (const step of program.steps) step(frame);
    return this.eachVerdict((verdict, trigger) => {
      const judgement = trigger.judge(frame);
      return followsGap ? verdict.replace(judgement) : verdict.add(judgement);
    });
  }

  /** Lets time pass. An event row is also judged at each multiple of a trigger's frequency. */
  pass(now: number): boolean {
    const isNewMoment = this.program.delivery === 'event' && now > this.frame.now;
    if (isNewMoment) this.frame.now = now;
    return this.eachVerdict((verdict, trigger) => {
      const isTick = isNewMoment && now % trigger.frequencyMs === 0;
      return isTick ? verdict.add(trigger.judge(this.frame)) : verdict.settle(now);
    });
  }

  turnGray(reason: string, now: number): boolean {
    this.isFed = false;
    return this.eachVerdict((verdict) => verdict.replace({ time: now, color: 'gray', message: reason }));
  }

  private fillInputs({ cells }: Reading, now: number): void {
    const { frame, leafTimes, program } = this;
    const oldestLeaf = now - GRACE_PERIODS * (program.periodMs ?? 0);
    frame.causes = undefined;
    for (const [position, input] of program.inputs.entries()) {
      const cell = cells[position];
      if (leafTimes && frame.updated) {
        if (cell !== undefined) leafTimes[position] = now;
        const isKept = cell === undefined && (leafTimes[position] ?? -Infinity) >= oldestLeaf;
        frame.updated[input.slot] = !isKept;
        if (isKept) continue;
      }
      if (typeof cell === 'object') {
        frame.causes ??= [];
        frame.causes[input.slot] = cell.cause;
      }
      frame.values[input.slot] = typeof cell === 'object' ? undefined : (cell ?? input.fallback);
    }
  }

  private eachVerdict(update: (verdict: Verdict, trigger: Program['triggers'][number]) => boolean): boolean {
    let changed = false;
    for (const [position, trigger] of this.program.triggers.entries()) {
      const verdict = this.verdicts[position];
      if (verdict && update(verdict, trigger)) changed = true;
    }
    return changed;
  }
}
