import type { SubscriptionUnit } from '../compile/desired.js';
import { formatDuration } from '../model/duration.js';
import { listSome, printable } from '../model/text.js';
import type { Arrival } from '../rules/instance.js';
import type { Feed } from '../rules/program.js';
import type { RecordedBatch } from '../store/entries.js';
import type { Member } from './cast.js';
import type { Comparison, Lack } from './comparison.js';

/** A poll that fails may take three periods, or 20 s, and the next then waits for its turn. */
const LONGEST_PAUSE_PERIODS = 5;
const LONGEST_PAUSE_MS = 60_000;

const SHORT_HISTORY: Lack = {
  cause: 'history is shorter than the span and the time that windows take to fill',
  needsWarmUp: true,
};
const GAP: Lack = { cause: 'history has a gap, in which nothing was polled', needsWarmUp: false };
const LOSS: Lack = { cause: 'some history was lost on its way to VictoriaMetrics', needsWarmUp: true };

/** Two times between which a series has no entry. */
export interface Pause {
  from: number;
  until: number;
  /** How often it was fetched until then. */
  periodMs: number | undefined;
  /** It had some, and they are lost. */
  isLoss: boolean | undefined;
  /** Entries of some series were lost in that time. */
  isInDoubt: boolean;
}

/** One sensor of one member. It decides whether what was recorded is what that sensor would have given. */
export class Intake {
  private lack: Lack | undefined = SHORT_HISTORY;
  /** Columns that came without being asked for, as SNMP's `index` does. */
  private unasked: readonly string[] = [];

  /** `dependents` are the comparisons whose figures rest on it. */
  constructor(
    readonly member: Member,
    private readonly position: number,
    private readonly feed: Feed,
    readonly subscription: SubscriptionUnit,
    private readonly dependents: readonly Comparison[],
  ) {
    for (const comparison of dependents) comparison.suspend(-Infinity);
  }

  /** A batch that does not fit comes as a failed poll, so that no default stands in for what it lacks. */
  admit(recorded: RecordedBatch): Arrival {
    const { batch, periodMs } = recorded;
    const { time } = batch;
    const cause = this.misfitOf(recorded);
    this.setLack(cause === undefined ? undefined : { cause, needsWarmUp: true }, time);
    const given = cause === undefined ? batch : { type: 'failed' as const, time, reason: cause };
    return { feed: this.position, batch: given, periodMs };
  }

  pause({ from, until, periodMs: recordedPeriodMs = this.feed.periodMs, isLoss, isInDoubt }: Pause): void {
    if (this.lack) return;
    // Where only events or changes come, silence is no sign of a gap.
    const mayBeSilent = this.feed.onChange || recordedPeriodMs === undefined;
    if (isLoss === true || (mayBeSilent && isInDoubt)) {
      this.setLack(LOSS, from);
      return;
    }
    if (mayBeSilent) return;
    const longestMs = Math.max(LONGEST_PAUSE_MS, LONGEST_PAUSE_PERIODS * recordedPeriodMs);
    if (until - from <= longestMs) return;
    const stretch = this.member.unit.schedule?.at(from + longestMs);
    const isMeant = stretch && !stretch.isOn && stretch.until >= until - longestMs;
    if (!isMeant) this.setLack(GAP, from);
  }

  finish(): void {
    if (!this.lack) return;
    const cause = this.lack === SHORT_HISTORY ? `${this.target} was not recorded` : this.lack.cause;
    for (const comparison of this.dependents) comparison.leaveOut(cause);
  }

  private get target(): string {
    return printable(this.subscription.target.name);
  }

  private misfitOf({ batch, endpoint, asked, periodMs = 0 }: RecordedBatch): string | undefined {
    const { feed } = this;
    if (endpoint !== this.subscription.endpoint)
      return `${this.target} was recorded with another address or login`;
    if (!feed.columns.every((column) => asked.includes(column))) {
      const row = batch.type === 'rows' ? batch.rows[0] : undefined;
      if (row) this.unasked = [...row.keys()].filter((column) => !asked.includes(column));
      const lacking = feed.columns.filter(
        (column) => !asked.includes(column) && !this.unasked.includes(column),
      );
      if (lacking.length > 0) return `${this.target} was recorded without ${printable(listSome(lacking))}`;
    }
    if (feed.onChange || feed.periodMs === undefined || feed.periodMs >= periodMs) return undefined;
    return `${this.target} was recorded every ${formatDuration(periodMs)}, not every ${formatDuration(feed.periodMs)}`;
  }

  private setLack(lack: Lack | undefined, now: number): void {
    const earlier = this.lack;
    if (lack?.cause === earlier?.cause) return;
    this.lack = lack;
    for (const comparison of this.dependents) {
      if (lack) comparison.suspend(now);
      if (earlier) comparison.resume(earlier, now);
    }
  }
}
