import { messageOf } from '../model/problem.js';
import { inTurns } from '../source/turns.js';
import type { Store } from '../store/store.js';
import type { Logger } from './log.js';
import type { Monitor } from './monitor.js';
import { SerialTask } from '../source/serial-task.js';
import { Summarizer } from './summaries/summarizer.js';

const SAVE_EVERY_MS = 1000;
const PRUNE_EVERY_MS = 60_000;

/** Keeps the store up to date with what is live, and within retention. */
export class Housekeeper {
  private savedAt = -Infinity;
  private prunedAt = -Infinity;
  private saveFailure: string | undefined;
  private readonly pruning: SerialTask;
  private readonly saving = new SerialTask(
    () => this.save(),
    (error) => this.noteSaveFailure(error),
  );

  constructor(
    private readonly store: Store,
    private readonly monitor: Monitor,
    private readonly log: Logger,
    signal: AbortSignal,
  ) {
    const summarizer = new Summarizer(store.history, (samples) =>
      monitor.station.countDrop('over_limit', samples),
    );
    const prune = async (): Promise<void> => {
      if (!monitor.isRunning) return;
      store.health.keepOnly((id) => monitor.desired.instances.has(id));
      await summarizer.run(monitor.desired, Date.now(), signal, (id) => monitor.instances.has(id));
      await monitor.recorder.prune(signal);
    };
    this.pruning = new SerialTask(prune, (error) =>
      log.error(`old history cannot be summarised or removed: ${messageOf(error)}`),
    );
  }

  tick(): void {
    const now = performance.now();
    if (now - this.savedAt >= SAVE_EVERY_MS) {
      this.savedAt = now;
      void this.saving.request();
    }
    if (now - this.prunedAt >= PRUNE_EVERY_MS) {
      this.prunedAt = now;
      void this.prune();
    }
  }

  prune(): Promise<void> {
    return this.pruning.request();
  }

  async finish(): Promise<void> {
    await this.pruning.idle();
    await this.saving.request();
  }

  private async save(): Promise<void> {
    this.store.history.flush();
    await inTurns(this.monitor.savingHealth());
    this.saveFailure = undefined;
  }

  private noteSaveFailure(error: unknown): void {
    if (messageOf(error) !== this.saveFailure) this.log.error(`health cannot be saved: ${messageOf(error)}`);
    this.saveFailure = messageOf(error);
  }
}
