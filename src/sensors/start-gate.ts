/**
 * Lets only so many polls start in one round of the event loop. A controller that falls behind then starts polls
 * late. Otherwise it would start them all, read their replies too late, and call live devices dead.
 * It counts starts, not polls under way, so a dead agent holds up nothing.
 */
export class StartGate {
  private readonly waiting: (() => void)[] = [];
  private started = 0;

  constructor(private readonly startsInARound: number) {}

  /** Resolves in the order of the calls. */
  pass(): Promise<void> {
    return new Promise((resolve) => {
      if (this.started < this.startsInARound) this.admit(resolve);
      else this.waiting.push(resolve);
    });
  }

  private admit(start: () => void): void {
    if (this.started === 0) setImmediate(() => this.nextRound());
    this.started += 1;
    start();
  }

  private nextRound(): void {
    this.started = 0;
    for (const start of this.waiting.splice(0, this.startsInARound)) this.admit(start);
  }
}
