import { observeHealth, stampConditions, type Condition } from '../../model/conditions.js';
import type { AppliedState } from '../../store/applied.js';
import { totalColors } from '../health-query.js';
import type { Monitor } from '../monitor.js';
import { observeOutcome, type Outcome } from '../outcome.js';
import type { Attempt } from '../reconciler.js';
import type { Status } from './status.js';

export const MOST_PROBLEMS_IN_STATUS = 500;

/** Keeps the controller's status, and the times of its transitions. */
export class StatusTracker {
  outcome: Outcome = { state: 'retry', reason: 'Starting', message: 'the source is being read' };
  private revision: string | undefined;
  private attemptedRevision: string | undefined;
  private conditions: Condition[] | undefined;

  constructor(
    private readonly applied: AppliedState,
    private readonly monitor: Monitor,
  ) {
    this.revision = applied.revision;
    this.conditions = applied.conditions();
  }

  /** For a new store: the conditions on the status branch keep their times. */
  adopt(conditions: Condition[] | undefined): void {
    this.conditions ??= conditions;
  }

  /** Says whether the attempt is news. */
  record({ revision = this.attemptedRevision, outcome }: Attempt): boolean {
    const summarise = (): string =>
      JSON.stringify([this.attemptedRevision, observeOutcome(this.outcome, this.revision)]);
    const before = summarise();
    this.revision = this.applied.revision;
    this.attemptedRevision = revision;
    this.outcome = outcome;
    return summarise() !== before;
  }

  /** The status now. It changes nothing. */
  current(): Status {
    const { outcome, revision } = this;
    const health = totalColors(this.monitor.instances.values());
    const observations = [...observeOutcome(outcome, revision), observeHealth(health)];
    const problems = outcome.state === 'stalled' ? outcome.problems : [];
    return {
      revision: revision ?? null,
      attemptedRevision: this.attemptedRevision ?? null,
      conditions: stampConditions(observations, this.conditions ?? [], Date.now()),
      problems: problems.slice(0, MOST_PROBLEMS_IN_STATUS),
      health,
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
