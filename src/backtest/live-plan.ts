import { keepObjects } from '../compile/objects/proposal.js';
import { plan } from '../compile/plan.js';
import { LONGEST_TIMER_MS } from '../sensors/sleep.js';
import { HistoryFault, type HistoryReader } from '../store/reader.js';
import { Archive } from './archive.js';
import { mergeClosings } from './closing.js';
import type { ClusterResult } from './cluster.js';
import type { PlanJob, Progress } from './job.js';
import type { LivePlan } from './result.js';
import { compileBoth, completeProposal } from './revisions.js';
import { select } from './selection.js';
import { summarise } from './summary.js';
import { replayClusters } from './threads.js';

const NO_HISTORY: HistoryReader = {
  find: () => Promise.resolve([]),
  pages: () => [],
  losses: () => Promise.resolve([]),
};

/** Compares a proposal with the revision that a controller has applied. It contacts no device, and runs no Python. */
export async function planLive(
  { stateFolder, remote, files: proposed, now, backtestMs }: PlanJob,
  onProgress: (progress: Progress) => void,
): Promise<LivePlan> {
  const startedAt = performance.now();
  const whereabouts = { stateFolder, remote };
  const archive = new Archive(whereabouts);
  try {
    onProgress({ stage: 'compiling' });
    const { revision = null, files: applied } = archive.applied();
    const kept = await keepObjects(completeProposal(proposed, applied), applied);
    const files = { before: applied, after: kept.files };
    const { desired, problems: own } = await compileBoth(files);
    const problems = [...own, ...kept.warnings];
    if (!desired) return { revision, problems };

    const span = { from: now - (backtestMs ?? 0), to: now };
    const context = { health: archive.health, selection: select(desired), span };
    const replay = async (history: HistoryReader, helpAfterMs: number): Promise<ClusterResult[]> =>
      replayClusters(
        { ...context, history, losses: await history.losses({ from: 0, to: now }) },
        {
          whereabouts,
          files,
          helpAfterMs,
          onProgress: (percent) => onProgress({ stage: 'replaying', percent }),
        },
      );
    // A further thread takes as long to get ready as this one did.
    const results = await replay(archive.history, performance.now() - startedAt).catch((error: unknown) => {
      if (!(error instanceof HistoryFault) || backtestMs !== undefined) throw error;
      // A plan is of use without history. The statuses that would close are then counted as unknown.
      return replay(NO_HISTORY, LONGEST_TIMER_MS);
    });
    return {
      revision,
      problems,
      plan: plan(desired.before, desired.after),
      closing: mergeClosings(results.map(({ closing }) => closing)),
      backtest: backtestMs === undefined ? undefined : summarise(results, span),
    };
  } finally {
    archive.close();
  }
}
