import { Backoff, type Waits } from '../model/backoff.js';
import type { Batch } from '../model/rows.js';
import { failureOf } from './failure.js';
import type { Job } from './sensor.js';
import { sleep } from './sleep.js';

export const RECONNECT_WAITS: Waits = { firstMs: 1000, longestMs: 60_000, jitter: 0.5 };

/**
 * Keeps a stream or a listener going until `signal` aborts. `connect` runs for as long as the connection holds,
 * and rejects with a message that is safe to show. Its own signal aborts when it ends, for whatever cause.
 */
export async function keepConnected(
  job: Pick<Job, 'startDelayMs'>,
  connect: (signal: AbortSignal) => Promise<void>,
  deliver: (batch: Batch) => void,
  signal: AbortSignal,
): Promise<void> {
  const backoff = new Backoff(RECONNECT_WAITS);
  // An endless delay means "at its next turn", and a stream has no turns.
  let waitMs = Number.isFinite(job.startDelayMs) ? job.startDelayMs : 0;
  while (await sleep(waitMs, signal)) {
    const startedAt = performance.now();
    const attempt = new AbortController();
    const cancel = (): void => attempt.abort();
    signal.addEventListener('abort', cancel);
    const error = await connect(attempt.signal).then(
      () => new Error('the connection was closed'),
      (cause: unknown) => cause,
    );
    signal.removeEventListener('abort', cancel);
    cancel();
    if (signal.aborted) return;
    deliver(failureOf(error, Date.now()));
    waitMs = backoff.fail(performance.now() - startedAt);
  }
}
