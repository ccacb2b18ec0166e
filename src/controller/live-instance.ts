import type { InstanceUnit } from '../compile/desired.js';
import { addColors, isFault, noColors, type ColorCounts, type RowStatus } from '../model/health.js';
import type { Batch } from '../model/rows.js';
import { RuleInstance, type Intake } from '../rules/instance.js';
import { Pace } from '../rules/pace.js';

const WAITING = 'waiting for the first poll';

/**
 * A poll is stamped with the time that it was due, and arrives later. The engine's clock runs this far behind,
 * or one period if that is less, so that nothing is decided just before the poll that would have changed it.
 */
const LONGEST_CLOCK_LAG_MS = 5000;

export interface Tally {
  total: ColorCounts;
  byTrigger: ReadonlyMap<string, ColorCounts>;
}

/** A rule instance on the real clock. */
export class LiveInstance {
  readonly engine: RuleInstance;
  /** The `engine.version` that the store holds. */
  savedVersion = -1;
  /** The `engine.version` at the last tick. */
  seenVersion = -1;
  private readonly pace: Pace;
  private counted: (Tally & { version: number }) | undefined;

  /** Catches up on `recent` batches, so that an edited rule has its result at once. */
  constructor(
    public unit: InstanceUnit,
    start: { recent: readonly Batch[]; earlier: readonly RowStatus[]; now: number },
  ) {
    const { recent, earlier, now } = start;
    this.engine = new RuleInstance(unit.program);
    this.pace = new Pace(unit.program.periodMs);
    // Without a status, a device that has not answered yet would look fine.
    if (recent.length === 0) this.engine.take({ type: 'failed', time: now, reason: WAITING });
    for (const batch of recent) this.take(batch);
    this.advance(now);
    this.engine.succeed(earlier, now);
  }

  get isWaiting(): boolean {
    return this.engine.failure === WAITING;
  }

  /** Why its sensor gives nothing. */
  get failure(): string | undefined {
    return this.isWaiting ? undefined : this.engine.failure;
  }

  get tally(): Tally {
    const { version } = this.engine;
    if (this.counted?.version !== version) {
      const byTrigger = this.engine.countsByTrigger();
      const total = noColors();
      for (const counts of byTrigger.values()) addColors(total, counts);
      this.counted = { version, byTrigger, total };
    }
    return this.counted;
  }

  /** Its red and yellow statuses. */
  faults(): RowStatus[] {
    const { red, yellow } = this.tally.total;
    return red + yellow === 0 ? [] : this.engine.statuses().filter(({ color }) => isFault(color));
  }

  /** Undefined for a batch that is not for this rule's pace. */
  take(batch: Batch): Intake | undefined {
    return this.pace.admits(batch, this.unit.subscription.periodMs ?? 0)
      ? this.engine.take(batch)
      : undefined;
  }

  advance(now: number): void {
    this.engine.advance(now - Math.min(LONGEST_CLOCK_LAG_MS, this.unit.program.periodMs ?? 0));
  }
}
