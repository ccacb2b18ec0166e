import { setImmediate } from 'node:timers/promises';

/** A round of the event loop that takes less had nothing to do. */
const IDLE_ROUND_MS = 0.1;

interface Pace {
  shortestMs: number;
  longestMs: number;
  /** How long others may go on between two turns, if they keep coming. */
  restMs: number;
  /** A turn's length, as a share of the time that others took before it. */
  share: number;
}

const STEADY: Pace = { shortestMs: 30, longestMs: 300, restMs: 30, share: 1 };
/** For work that comes with a storm of alarms, which is just when people need the API. */
const BRIEF: Pace = { shortestMs: 1, longestMs: 100, restMs: 4, share: 0.25 };

/** Cuts long work into turns, so that polls and the API go on beside it. */
export class Turns {
  private endsAt: number;

  constructor(private readonly pace = STEADY) {
    this.endsAt = performance.now() + pace.shortestMs;
  }

  get isOver(): boolean {
    return performance.now() > this.endsAt;
  }

  /** The next turn grows with the time that the others took, so that a busy controller does not starve this work. */
  async next(): Promise<void> {
    const { shortestMs, longestMs, restMs, share } = this.pace;
    const yieldedAt = performance.now();
    let now = yieldedAt;
    let roundStart: number;
    // One round reads only 32 datagrams from a socket, so a busy listener needs many.
    do {
      roundStart = now;
      await setImmediate();
      now = performance.now();
    } while (now - roundStart > IDLE_ROUND_MS && now - yieldedAt < restMs);
    this.endsAt = now + Math.min(longestMs, Math.max(shortestMs, share * (now - yieldedAt)));
  }
}

/** All brief work shares these. With turns of its own, each would take the others for load, and all would grow. */
const briefTurns = new Turns(BRIEF);
/** Each takes one step, and says whether it has ended. */
const briefWork: (() => boolean)[] = [];

/** Runs steps to their end in brief turns, in rotation with other such work. */
export function inTurns<Result>(steps: Iterator<unknown, Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const takeStep = (): boolean => {
      try {
        const step = steps.next();
        if (step.done) resolve(step.value);
        return step.done ?? false;
      } catch (error) {
        reject(error instanceof Error ? error : new Error(String(error)));
        return true;
      }
    };
    if (briefWork.push(takeStep) === 1) void rotate();
  });
}

async function rotate(): Promise<void> {
  for (let [takeStep] = briefWork; takeStep; [takeStep] = briefWork) {
    if (briefTurns.isOver) await briefTurns.next();
    let hasEnded = takeStep();
    while (!hasEnded && !briefTurns.isOver) hasEnded = takeStep();
    briefWork.shift();
    if (!hasEnded) briefWork.push(takeStep);
  }
}
