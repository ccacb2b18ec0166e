import type { Batch } from '../model/rows.js';

/** Keeps a rule at its own pace where another rule makes their subscription faster. */
export class Pace {
  private lastSlot: number | undefined;

  constructor(private readonly periodMs: number | undefined) {}

  /** Admits the first rows of each period, and everything that is not rows. */
  admits(batch: Batch, subscriptionPeriodMs: number): boolean {
    if (batch.type !== 'rows' || this.periodMs === undefined || subscriptionPeriodMs >= this.periodMs)
      return true;
    const slot = Math.floor(batch.time / this.periodMs);
    if (slot === this.lastSlot) return false;
    this.lastSlot = slot;
    return true;
  }
}
