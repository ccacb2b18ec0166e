import { describeColors } from '../../model/health.js';
import { formatProblem } from '../../model/problem.js';
import { listSome, printable } from '../../model/text.js';
import type { Recalled } from './recall.js';
import { conditionOf, shortRevision, type Status } from './status.js';

const MOST_PROBLEMS = 10;

interface Telling {
  /** For the trailer `Plumbline-Outcome`, by which `audit` finds the commit. */
  outcome: string;
  subject: string;
  body?: string;
  revision: string | null;
}

/** What a status says of revisions, without health and times. */
function outcomeKey(status: Recalled): string {
  const ready = conditionOf(status, 'Ready');
  const suspension = conditionOf(status, 'Suspended')?.message;
  return JSON.stringify([
    status.revision,
    status.attemptedRevision,
    ready?.reason,
    ready?.message,
    suspension,
  ]);
}

/** `last` is what the branch said before. `changed` are the ids of the resources that differ, and `objects` those of Kubernetes. */
export function commitMessage(
  status: Status,
  last: Recalled | undefined,
  changed: readonly string[],
  objects: readonly string[] = [],
): string {
  const onlyHealth: Partial<Telling> = {
    subject:
      objects.length > 0 ? `Kubernetes: ${listSome(objects, 2)}` : `Health: ${describeColors(status.health)}`,
    revision: status.revision,
  };
  const isNews = !last || outcomeKey(status) !== outcomeKey(last);
  const { outcome, subject, body, revision } = isNews
    ? (tellIntervention(status, last) ?? tellOutcome(status))
    : onlyHealth;
  const changes = changed.length > 0 ? `Status changed for ${listSome(changed, 20)}.` : '';
  const trailers = [
    revision && `Plumbline-Revision: ${revision}`,
    outcome && `Plumbline-Outcome: ${outcome}`,
    objects.length > 0 && `Plumbline-Objects: ${objects.length}`,
  ];
  return `${[subject, body ?? changes, trailers.filter(Boolean).join('\n')].filter(Boolean).join('\n\n')}\n`;
}

function tellIntervention(status: Status, last: Recalled | undefined): Telling | undefined {
  if (!status.intervention) return undefined;
  const { action, by, reason, revision: forced } = status.intervention;
  const { revision } = status;
  const tell = (outcome: string, subject: string): Telling => ({
    outcome,
    subject: `${subject}, by ${by}`,
    body: `Reason: ${reason}`,
    revision,
  });
  if (action === 'force' && forced === revision && last?.revision !== revision)
    return tell('forced', `Force ${shortRevision(revision)}`);
  if (conditionOf(status, 'Suspended')?.message === (last && conditionOf(last, 'Suspended')?.message))
    return undefined;
  return action === 'suspend' ? tell('suspended', 'Suspend') : tell('resumed', 'Resume');
}

function tellOutcome(status: Status): Telling {
  const { status: isReady, reason = '', message = '' } = conditionOf(status, 'Ready') ?? {};
  const revision = status.attemptedRevision ?? status.revision;
  const short = shortRevision(revision);
  if (isReady === 'True')
    return { outcome: 'applied', subject: `Apply ${short}: ${describeColors(status.health)}`, revision };

  const body = status.problems.slice(0, MOST_PROBLEMS).map(formatProblem).join('\n') || printable(message);
  const tell = (outcome: string, subject: string): Telling => ({ outcome, subject, body, revision });
  if (reason === 'Canary' && status.rollout?.state === 'canary')
    return tell('canary', `Try ${short} on the canary`);
  if (reason === 'RolledBack') return tell('rolled-back', `Roll back ${short}`);
  if (['Canary', 'Frozen', 'Suspended'].includes(reason)) return tell('held', `Hold ${short}: ${reason}`);
  return conditionOf(status, 'Stalled')
    ? tell('rejected', `Reject ${short}: ${reason}`)
    : tell('unavailable', `Cannot reconcile: ${reason}`);
}
