import { Turns } from '../source/turns.js';

/** Short, since a storm of alarms is just when people use the API. */
const TURN_MS = 0.5;

/** Runs long work to its end. Wherever it yields, other work may come between. */
export async function inTurns(work: Iterable<unknown>): Promise<void> {
  const turns = new Turns(TURN_MS);
  const steps = work[Symbol.iterator]();
  while (!steps.next().done) {
    if (turns.isOver) await turns.next();
  }
}
