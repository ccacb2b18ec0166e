import type { Logger } from '../controller/log.js';

/** Logs a failure that repeats only once, and then its end. */
export class Trouble {
  private since: number | undefined;
  private told: string | undefined;

  /** What lasts less than `patienceMs` is not told. */
  constructor(
    private readonly log: Logger,
    private readonly relief: string,
    private readonly patienceMs = 0,
  ) {}

  note(message: string): void {
    this.since ??= performance.now();
    if (message === this.told || performance.now() - this.since < this.patienceMs) return;
    this.told = message;
    this.log.warn(message);
  }

  clear(): void {
    if (this.told !== undefined) this.log.info(this.relief);
    this.since = this.told = undefined;
  }
}
