import type {
  AuditEntry,
  AuditEvent,
  ChangeEntry,
  InterventionEntry,
  KubernetesEntry,
  ObjectChange,
  Person,
} from '../audit/entry.js';
import { shortRevision } from '../controller/status/status.js';
import { listSome, printable } from '../model/text.js';
import { changeLines } from './plan-text.js';

const MOST_CHANGES = 20;
const DONE = { suspend: 'suspended', resume: 'resumed', force: 'forced' };

export function auditText(entries: readonly AuditEntry[]): string[] {
  if (entries.length === 0) return ['No entries.'];
  const lines = entries.flatMap((entry) => ['', ...entryText(entry)]);
  return lines.slice(1).map(printable);
}

function entryText(entry: AuditEntry): string[] {
  if (entry.type === 'change') return changeText(entry);
  return entry.type === 'kubernetes' ? kubernetesText(entry) : interventionText(entry);
}

function kubernetesText({ time, changes }: KubernetesEntry): string[] {
  const more = changes.length - MOST_CHANGES;
  const details = changes.slice(0, MOST_CHANGES).map(objectLine);
  if (more > 0) details.push(`and ${more} more; --json lists them`);
  return [`${time}  Kubernetes`, ...details.map((line) => `  ${line}`)];
}

function objectLine(change: ObjectChange): string {
  const { action, kind, namespace, object, generation, manager, changedAt, outcome, reason, message } =
    change;
  const what = `${action} ${kind} ${namespace}/${object}`;
  if (action === 'delete') return what;
  const by =
    action === 'recheck' || manager === undefined
      ? ''
      : `, by ${manager} at ${changedAt ?? 'an unknown time'}`;
  return `${what}, generation ${generation}${by}: ${[outcome, reason, message].filter(Boolean).join(': ')}`;
}

function interventionText({ type, time, by, reason, revision }: InterventionEntry): string[] {
  const what = type === 'force' && revision !== undefined ? ` ${shortRevision(revision)}` : '';
  return [`${time}  ${DONE[type]}${what} by ${by}${reason === '' ? '' : `: ${reason}`}`];
}

function changeText(entry: ChangeEntry): string[] {
  const { time, commit, outcome, subject, changes, files, events } = entry;
  const more = changes.length - MOST_CHANGES;
  const details = [
    byline(entry),
    ...changes.slice(0, MOST_CHANGES).flatMap(changeLines),
    ...(more > 0 ? [`and ${more} more; --json lists them`] : []),
    ...(files.length > 0 ? [`files: ${listSome(files)}`] : []),
    ...events.map((event) => eventLine(event, entry)),
  ];
  return [`${time}  ${shortRevision(commit)}  ${outcome}  ${subject}`, ...details.map((line) => `  ${line}`)];
}

function byline({ authors, mergedBy, committer }: ChangeEntry): string {
  const name = (person: Person): string => `${person.name} <${person.email}>`;
  const by = `by ${listSome(authors.map(name))}`;
  if (mergedBy) return `${by}, merged by ${name(mergedBy)}`;
  return authors.map(name).includes(name(committer)) ? by : `${by}, committed by ${name(committer)}`;
}

function eventLine(event: AuditEvent, entry: ChangeEntry): string {
  const { time, outcome, revision, reason, message, revertBranch } = event;
  const later = revision === entry.commit ? '' : shortRevision(revision);
  if (later && outcome === 'applied' && entry.outcome !== 'applied')
    return `${time}  followed by ${later}, which was applied with whatever it kept of this`;
  const why = [reason, message].filter(Boolean).map((text) => `: ${text ?? ''}`);
  const revert =
    revertBranch === undefined || message?.includes(revertBranch) ? '' : ` (revert: ${revertBranch})`;
  return `${time}  ${outcome}${later && ` with ${later}`}${why.join('')}${revert}`;
}
