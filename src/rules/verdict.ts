import { isFault, rankOf, type Color } from '../model/health.js';
import type { Evidence, Judgement, Trigger } from './program.js';

const NONE: readonly Judgement[] = [];

/** What one trigger shows for one row: its worst recent judgement, so that a slow trigger misses nothing. */
export class Verdict {
  since = 0;
  // The shown judgement is copied here, so that the usual sample touches one object and keeps no new one.
  color: Color | undefined;
  message = '';
  evidence: Evidence | undefined;
  private time = -Infinity;
  /** Those that came after it: oldest first, and each strictly better than the one before. */
  private better = NONE;
  /** Under `hold`, during a gray gap: the faults that it had before. */
  private held: readonly Judgement[] | undefined;

  constructor(private readonly trigger: Pick<Trigger, 'frequencyMs' | 'holdMs'>) {}

  /** When the shown judgement gives way to a better one. */
  get due(): number {
    if (this.better.length === 0) return Infinity;
    return this.time + (isFault(this.color) ? this.trigger.holdMs : this.trigger.frequencyMs);
  }

  // Each of these says whether the colour changed.

  add(judgement: Judgement, endsGray = false): boolean {
    if (judgement.color === this.color || !staysBefore(this, judgement, endsGray))
      return this.replace(judgement);
    this.better = [...this.better.filter((earlier) => staysBefore(earlier, judgement, endsGray)), judgement];
    return this.settle(judgement.time);
  }

  startGap(gray: Judgement): boolean {
    const { color, message, time, evidence, trigger } = this;
    if (trigger.holdMs > trigger.frequencyMs)
      this.held ??= [{ color, message, time, evidence }, ...this.better].filter((each) =>
        isFault(each.color),
      );
    return this.replace(gray);
  }

  endGap(judgement: Judgement): boolean {
    const stands = (each: Judgement): boolean =>
      each.time + this.trigger.holdMs > judgement.time && staysBefore(each, judgement, false);
    const [worst, ...others] = this.held?.filter(stands) ?? [];
    this.held = undefined;
    if (!worst) return this.replace(judgement);
    this.since = judgement.time;
    this.show(worst, [...others, judgement]);
    return true;
  }

  /** Forgets all earlier judgements. */
  private replace(judgement: Judgement): boolean {
    const hasChanged = judgement.color !== this.color;
    if (hasChanged) this.since = judgement.time;
    this.show(judgement, NONE);
    return hasChanged;
  }

  settle(now: number): boolean {
    if (this.due > now) return false;
    for (const judgement of this.better) {
      if (this.due <= now) this.show(judgement, this.better.slice(1));
    }
    this.since = now;
    return true;
  }

  private show({ color, message, time, evidence }: Judgement, better: readonly Judgement[]): void {
    this.color = color;
    this.message = message;
    this.evidence = evidence;
    this.time = time;
    this.better = better;
  }
}

function staysBefore({ color }: Pick<Judgement, 'color'>, newer: Judgement, endsGray: boolean): boolean {
  return rankOf(color) < rankOf(newer.color) && !(endsGray && color === 'gray');
}
