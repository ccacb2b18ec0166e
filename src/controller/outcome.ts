import type { Observation } from '../model/conditions.js';
import type { Problem } from '../model/problem.js';
import type { ObjectsOutcome } from './objects/verdicts.js';

/** How one reconcile ended, and with `--kube` what became of the objects. */
export type Outcome = RevisionOutcome & { objects?: ObjectsOutcome };

type RevisionOutcome =
  | { state: 'ready' }
  | { state: 'retry'; reason: string; message: string }
  /** The revision is valid, and goes on by itself. */
  | { state: 'waiting'; reason: 'Canary' | 'Frozen' | 'Suspended'; message: string }
  /** Only a new revision can help. */
  | {
      state: 'stalled';
      reason: 'ValidationFailed' | 'EmptyRevision' | 'UntrustedCommit' | 'RolledBack';
      message: string;
      problems: Problem[];
    };

export const STARTING: Outcome = { state: 'retry', reason: 'Starting', message: 'the source is being read' };

/** The one place where an outcome becomes conditions. `Reconciling` and `Stalled` are there only while true. */
export function observeOutcome(outcome: Outcome, revision: string | undefined): Observation[] {
  return [...observeRevision(outcome, revision), ...(outcome.objects ? [outcome.objects.observation] : [])];
}

function observeRevision(outcome: RevisionOutcome, revision: string | undefined): Observation[] {
  if (outcome.state === 'ready') {
    return [
      {
        type: 'Ready',
        status: 'True',
        reason: 'ReconciliationSucceeded',
        message: `applied ${revision ?? ''}`,
      },
    ];
  }
  const { reason, message } = outcome;
  return [
    {
      type: 'Ready',
      status: reason === 'Starting' || outcome.state === 'waiting' ? 'Unknown' : 'False',
      reason,
      message,
    },
    { type: outcome.state === 'stalled' ? 'Stalled' : 'Reconciling', status: 'True', reason, message },
  ];
}
