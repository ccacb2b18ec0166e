import { setImmediate } from 'node:timers/promises';

const SHORTEST_TURN_MS = 30;
const BRIEF_TURN_MS = 0.5;
const MOST_STRETCH = 10;
/** A round of the event loop that takes less had nothing to do. */
const IDLE_ROUND_MS = 0.1;

/** Cuts long work into turns, so that polls and the API go on beside it. */
export class Turns {
  private endsAt: number;

  constructor(private readonly shortestMs = SHORTEST_TURN_MS) {
    this.endsAt = performance.now() + shortestMs;
  }

  get isOver(): boolean {
    return performance.now() > this.endsAt;
  }

  /** The next turn lasts as long as the others took, so that a busy controller does not starve this work. */
  async next(): Promise<void> {
    const { shortestMs } = this;
    const yieldedAt = performance.now();
    let now = yieldedAt;
    let roundStart: number;
    // One round reads only 32 datagrams from a socket, so a busy listener needs many.
    do {
      roundStart = now;
      await setImmediate();
      now = performance.now();
    } while (now - roundStart > IDLE_ROUND_MS && now - yieldedAt < shortestMs);
    this.endsAt = now + Math.min(MOST_STRETCH * shortestMs, Math.max(shortestMs, now - yieldedAt));
  }
}

/** Runs steps to their end in turns so short that the API hardly notices, as in a storm of alarms. */
export async function inTurns(work: Iterable<unknown>): Promise<void> {
  const turns = new Turns(BRIEF_TURN_MS);
  const steps = work[Symbol.iterator]();
  while (!steps.next().done) {
    if (turns.isOver) await turns.next();
  }
}
