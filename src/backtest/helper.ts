// A further thread of a backtest: see `replayClusters`.
import { parentPort, workerData } from 'node:worker_threads';
import { HistoryFault } from '../store/reader.js';
import { Archive } from './archive.js';
import { compileBoth } from './revisions.js';
import { select } from './selection.js';
import { takeClusters, type HelperData, type HelperMessage } from './threads.js';

const { whereabouts, files, span, losses, counters } = workerData as HelperData;
const { desired } = await compileBoth(files);
if (desired) {
  const archive = new Archive(whereabouts);
  const context = {
    health: archive.health,
    history: archive.history,
    selection: select(desired),
    span,
    losses,
  };
  const tell = (message: HelperMessage): void => parentPort?.postMessage(message);
  try {
    await takeClusters(context, counters, tell);
  } catch (error) {
    if (!(error instanceof HistoryFault)) throw error;
    tell({ historyFault: error.message });
  }
  archive.close();
}
