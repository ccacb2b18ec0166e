import { setImmediate } from 'node:timers/promises';

const TURN_MS = 30;

/** Cuts long work into turns, so that polls and the API go on beside it. */
export class Turns {
  private startedAt = performance.now();

  get isOver(): boolean {
    return performance.now() - this.startedAt > TURN_MS;
  }

  async next(): Promise<void> {
    await setImmediate();
    this.startedAt = performance.now();
  }
}
