import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { pipeline } from 'node:stream/promises';
import { UserError } from '../model/problem.js';
import { HistoryFault } from '../store/reader.js';
import { MissingFiles, type ChildMessage } from './job.js';

const THREADS = '/proc/self/task';

/**
 * Not the lowest, at which a busy machine would all but stop the job. On Linux each thread has a priority of its
 * own, and V8 has started some already.
 */
function lowerPriority(): void {
  for (const id of existsSync(THREADS) ? readdirSync(THREADS) : ['0']) {
    try {
      setPriority(Number(id), constants.priority.PRIORITY_BELOW_NORMAL);
    } catch {
      // The thread has ended, or a sandbox forbids the call. The job can be done all the same.
    }
  }
}

export function tell(message: ChildMessage): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

/** The life of a process that `startProcess` has started. */
export async function doJob(
  outputOf: (job: unknown) => Promise<Iterable<string> | AsyncIterable<string | Buffer>>,
): Promise<never> {
  lowerPriority();
  // A controller that was killed could not end this process.
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  const [job] = (await once(process, 'message')) as unknown[];
  try {
    await pipeline(await outputOf(job), process.stdout);
    process.exit(0);
  } catch (error) {
    if (error instanceof MissingFiles) await tell({ missing: error.paths });
    else if (error instanceof HistoryFault) await tell({ historyFault: error.message });
    else if (error instanceof UserError) await tell({ refusal: error.message });
    else console.error(error);
    process.exit(1);
  }
}
