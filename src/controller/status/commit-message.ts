import { describeColors } from '../../model/health.js';
import { formatProblem } from '../../model/problem.js';
import { listSome, printable } from '../../model/text.js';
import { conditionOf, shortRevision, type Status } from './status.js';

const MOST_PROBLEMS = 10;

/** What a status says of revisions, without health and times. */
export function outcomeKey(status: Omit<Status, 'health' | 'problems'>): string {
  const ready = conditionOf(status, 'Ready');
  return JSON.stringify([status.revision, status.attemptedRevision, ready?.reason, ready?.message]);
}

/** `isNewOutcome` is false where only health has changed. `changed` are the ids of the resources that differ. */
export function commitMessage(status: Status, isNewOutcome: boolean, changed: readonly string[]): string {
  const ready = conditionOf(status, 'Ready');
  const health = describeColors(status.health);
  const revision = isNewOutcome ? (status.attemptedRevision ?? status.revision) : status.revision;
  const short = shortRevision(revision);

  let subject = isNewOutcome ? `Apply ${short}: ${health}` : `Health: ${health}`;
  let body = changed.length > 0 ? `Status changed for ${listSome(changed, 20)}.` : '';
  if (isNewOutcome && ready?.status !== 'True') {
    const action = conditionOf(status, 'Stalled') ? `Reject ${short}` : 'Cannot reconcile';
    subject = `${action}: ${ready?.reason ?? ''}`;
    body =
      status.problems.slice(0, MOST_PROBLEMS).map(formatProblem).join('\n') ||
      printable(ready?.message ?? '');
  }
  const trailer = revision === null ? '' : `Plumbline-Revision: ${revision}`;
  return `${[subject, body, trailer].filter(Boolean).join('\n\n')}\n`;
}
