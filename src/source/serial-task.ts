/** Runs a task one at a time. Any number of requests during a run become one more run. */
export class SerialTask {
  private last: Promise<void> = Promise.resolve();
  private isQueued = false;

  constructor(
    private readonly task: () => Promise<void>,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Resolves once a run that began after this call has ended. Never rejects. */
  request(): Promise<void> {
    if (!this.isQueued) {
      this.isQueued = true;
      this.last = this.last
        .then(() => {
          this.isQueued = false;
          return this.task();
        })
        .catch(this.onError);
    }
    return this.last;
  }

  idle(): Promise<void> {
    return this.last;
  }
}
