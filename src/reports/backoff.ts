const FIRST_WAIT_MS = 2000;
const LONGEST_WAIT_MS = 15 * 60_000;

/** When something that has failed is tried again. Each wait is twice the last. */
export class Backoff {
  private waitMs = 0;
  private until = -Infinity;

  get isWaiting(): boolean {
    return performance.now() < this.until;
  }

  /** Gives the wait. */
  fail(): number {
    this.waitMs = Math.min(LONGEST_WAIT_MS, 2 * this.waitMs || FIRST_WAIT_MS);
    this.until = performance.now() + this.waitMs;
    return this.waitMs;
  }
}
