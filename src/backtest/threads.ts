import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { TextFile } from '../source/loader.js';
import { Turns } from '../source/turns.js';
import { HistoryFault, type Span } from '../store/reader.js';
import { replayCluster, type ClusterContext, type ClusterResult } from './cluster.js';
import type { Whereabouts } from './job.js';
import type { Both } from './revisions.js';

const MOST_THREADS = 4;
const PROGRESS_EVERY_MS = 500;
/** The places in `counters`, and how many steps of progress one cluster is worth. */
const [CLUSTERS_TAKEN, STEPS_DONE, STEPS] = [0, 1, 1000];

/** Programs are closures, which cannot be sent, so each thread compiles the same files for itself. */
export interface HelperData {
  whereabouts: Whereabouts;
  files: Both<TextFile[]>;
  span: Span;
  losses: readonly Span[];
  /** Shared by all threads. */
  counters: Int32Array;
}

export type HelperMessage = ClusterResult | { historyFault: string };

export interface Sharing extends Pick<HelperData, 'whereabouts' | 'files'> {
  /** Work that is over by then is not worth more threads. */
  helpAfterMs: number;
  onProgress: (percent: number) => void;
}

/** Replays every cluster, on several cores if it takes long. The results come in no fixed order. */
export async function replayClusters(
  context: ClusterContext,
  { whereabouts, files, helpAfterMs, onProgress }: Sharing,
): Promise<ClusterResult[]> {
  const { length: count } = context.selection.clusters;
  const counters = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
  const workerData: HelperData = { whereabouts, files, span: context.span, losses: context.losses, counters };
  const results: ClusterResult[] = [];
  const helpers: Worker[] = [];
  let helping: NodeJS.Timeout | undefined;
  const telling = setInterval(
    () => onProgress(Math.floor((100 * Atomics.load(counters, STEPS_DONE)) / (STEPS * count))),
    PROGRESS_EVERY_MS,
  );
  try {
    await new Promise<void>((resolve, reject) => {
      const onResult = (result: HelperMessage): void => {
        if ('historyFault' in result) reject(new HistoryFault(result.historyFault));
        else if (results.push(result) === count) resolve();
      };
      helping = setTimeout(() => {
        const untaken = count - Atomics.load(counters, CLUSTERS_TAKEN);
        while (helpers.length < Math.min(untaken, availableParallelism() - 1, MOST_THREADS - 1)) {
          const helper = new Worker(new URL('helper.js', import.meta.url), { workerData });
          helpers.push(helper.on('message', onResult).on('error', reject));
        }
      }, helpAfterMs);
      if (count === 0) resolve();
      takeClusters(context, counters, onResult).catch(reject);
    });
    return results;
  } finally {
    clearTimeout(helping);
    clearInterval(telling);
    await Promise.all(helpers.map((helper) => helper.terminate()));
  }
}

/** Replays clusters that no other thread has taken, until none is left. */
export async function takeClusters(
  context: ClusterContext,
  counters: Int32Array,
  onResult: (result: ClusterResult) => void,
): Promise<void> {
  const turns = new Turns();
  while (true) {
    const cluster = context.selection.clusters[Atomics.add(counters, CLUSTERS_TAKEN, 1)];
    if (!cluster) return;
    let steps = 0;
    const onProgress = (share: number): void => {
      const reached = Math.floor(share * STEPS);
      Atomics.add(counters, STEPS_DONE, reached - steps);
      steps = reached;
    };
    onResult(await replayCluster(context, cluster, onProgress));
    onProgress(1);
    if (turns.isOver) await turns.next();
  }
}
