import { observeHealth, stampConditions, type Condition, type Observation } from '../../model/conditions.js';
import type { AppliedState } from '../../store/applied.js';
import { observeLimits, totalColors } from '../health-query.js';
import type { Monitor } from '../monitor.js';
import { observeOutcome, STARTING, type Outcome } from '../outcome.js';
import type { Attempt } from '../reconciler.js';
import type { Rollouts } from '../rollout/rollouts.js';
import type { Intervention, Status } from './status.js';

export const MOST_PROBLEMS_IN_STATUS = 500;

/** Keeps the controller's status, and the times of its transitions. */
export class StatusTracker {
  outcome: Outcome = STARTING;
  /** When the outcome took its state, by `performance.now`. */
  outcomeSince = 0;
  private revision: string | undefined;
  attemptedRevision: string | undefined;
  private guard: Pick<Status, 'rollout' | 'intervention'> = {};
  private conditions: Condition[] | undefined;

  constructor(
    private readonly applied: AppliedState,
    private readonly monitor: Monitor,
    private readonly rollouts: Rollouts,
  ) {
    this.revision = applied.revision;
    this.conditions = applied.conditions();
  }

  /** For a new store: the conditions on the status branch keep their times. */
  adopt(conditions: Condition[] | undefined): void {
    this.conditions ??= conditions;
  }

  /** For a new leader: goes on from what the one before it stored. */
  restart(): void {
    this.outcome = STARTING;
    this.revision = this.applied.revision;
    this.conditions = this.applied.conditions();
  }

  /** Says whether the attempt is news. */
  record({ revision = this.attemptedRevision, outcome }: Attempt): boolean {
    const summarise = (): string =>
      JSON.stringify([
        this.attemptedRevision,
        this.revision,
        this.guard,
        observeOutcome(this.outcome, this.revision),
      ]);
    const before = summarise();
    this.revision = this.applied.revision;
    this.attemptedRevision = revision;
    if (outcome.state !== this.outcome.state || this.outcome === STARTING)
      this.outcomeSince = performance.now();
    this.outcome = outcome;
    this.guard = { rollout: this.rollouts.status, intervention: this.rollouts.intervention };
    return summarise() !== before;
  }

  /** The status now. It changes nothing. */
  current(): Status {
    const { outcome, revision } = this;
    const health = totalColors(this.monitor.views.values());
    const observations = [
      ...observeOutcome(outcome, revision),
      observeHealth(health),
      ...observeLimits(this.monitor.views.values()),
      ...observeSuspension(this.guard.intervention),
    ];
    const problems = outcome.state === 'stalled' ? outcome.problems : [];
    return {
      revision: revision ?? null,
      attemptedRevision: this.attemptedRevision ?? null,
      conditions: stampConditions(observations, this.conditions ?? [], Date.now()),
      problems: problems.slice(0, MOST_PROBLEMS_IN_STATUS),
      health,
      ...this.guard,
    };
  }

  /** The status now, with its transitions kept as the ones to compare with. */
  settle(): Status {
    const status = this.current();
    const hasChanged = JSON.stringify(status.conditions) !== JSON.stringify(this.conditions);
    this.conditions = status.conditions;
    if (hasChanged) this.applied.saveConditions(status.conditions);
    return status;
  }
}

function observeSuspension(latest: Intervention | undefined): Observation[] {
  if (latest?.action !== 'suspend') return [];
  return [
    { type: 'Suspended', status: 'True', reason: 'Suspended', message: `by ${latest.by}: ${latest.reason}` },
  ];
}
