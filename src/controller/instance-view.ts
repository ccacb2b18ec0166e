import type { InstanceUnit } from '../compile/desired.js';
import type { ColorCounts, RowStatus } from '../model/health.js';

export interface Tally {
  total: ColorCounts;
  byTrigger: ReadonlyMap<string, ColorCounts>;
}

/** What status needs to know of an instance, whichever replica runs it. */
export interface InstanceView {
  readonly unit: InstanceUnit;
  readonly tally: Tally;
  /** It has had no answer yet, good or bad. */
  readonly isWaiting: boolean;
  /** The limit to which it is losing data. */
  readonly passedLimit: string | undefined;
  /** Why its sensors give nothing, its warning, and why it has no rows. */
  readonly notes: readonly string[];
  /** The ids of the subscriptions that are gray through failure. */
  readonly failingIds: readonly string[];
  /** Its red and yellow statuses. */
  faults(): readonly RowStatus[];
  /** Those, and its gray ones. */
  notGreen(): readonly RowStatus[];
}
