export interface Waits {
  firstMs: number;
  longestMs: number;
  /** Each wait is cut at random by up to this share, so that those who failed together do not return together. */
  jitter?: number;
}

/** When something that has failed is tried again. Each wait is twice the last. */
export class Backoff {
  private ceilingMs = 0;
  private until = -Infinity;

  constructor(private readonly waits: Waits) {}

  get remainingMs(): number {
    return Math.max(0, this.until - performance.now());
  }

  get isWaiting(): boolean {
    return this.remainingMs > 0;
  }

  /** Gives the wait. An attempt that held for longer than the longest wait starts the row anew. */
  fail(heldMs = 0): number {
    const { firstMs, longestMs, jitter = 0 } = this.waits;
    if (heldMs > longestMs) this.reset();
    this.ceilingMs = Math.min(longestMs, 2 * this.ceilingMs || firstMs);
    const waitMs = Math.round(this.ceilingMs * (1 - jitter * Math.random()));
    this.until = performance.now() + waitMs;
    return waitMs;
  }

  reset(): void {
    this.ceilingMs = 0;
    this.until = -Infinity;
  }
}
