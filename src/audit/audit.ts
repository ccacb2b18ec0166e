import { shortRevision } from '../controller/status/status.js';
import { formatTime } from '../model/duration.js';
import { listSome, plural, quote } from '../model/text.js';
import type { GitLocation } from '../source/git/discover.js';
import { readRef } from '../source/git/refs.js';
import { STATUS_BRANCH } from '../source/source.js';
import { DeviceTrace } from './device-trace.js';
import type { Audit, AuditedChange, AuditEntry, AuditQuery, ChangeEntry } from './entry.js';
import { fatesOf, type Fate } from './fates.js';
import { readCommit } from './git/commits.js';
import { ObjectReader } from './git/object-reader.js';
import { readMainline, type Mainline, type Step } from './mainline.js';
import { kubernetesEntry } from './object-changes.js';
import { pauses, type Pause } from './pause.js';
import { readStatusLog, type StatusLog } from './status-log.js';
import { ChangeFinder, type StepChanges } from './step-changes.js';

export interface AuditSettings {
  statusBranch?: string;
  signal?: AbortSignal;
  /** Told how many commits have been looked into. */
  onProgress?: (commits: number) => void;
}

interface History extends Mainline {
  reader: ObjectReader;
  subfolder: string;
  log: StatusLog | undefined;
  pause: Pause;
}

/** The history of `head` under the location's subfolder, joined with what the status branch says of it. */
export async function readAudit(
  location: GitLocation,
  head: string,
  query: AuditQuery,
  { statusBranch = STATUS_BRANCH, signal, onProgress }: AuditSettings = {},
): Promise<Audit> {
  const reader = new ObjectReader(location);
  const pause = pauses(signal);
  try {
    const tip = await statusTip(location, reader, statusBranch);
    const log = tip === undefined ? undefined : await readStatusLog(reader, tip, pause);
    const mainline = await readMainline(reader, head, (commit) => log?.events.has(commit) ?? false, pause);
    const history = { ...mainline, reader, subfolder: location.subfolder, log, pause };
    const notes = notesOn(history, statusBranch);
    const items: AuditEntry[] = [];
    for await (const entry of withObjects(entries(history, query, onProgress), history, query)) {
      if (items.push(entry) < query.limit) continue;
      notes.push(`The limit of ${query.limit} is reached. There may be older entries.`);
      break;
    }
    return { items, next: null, notes };
  } finally {
    reader.close();
  }
}

/** A clone has it under `origin`, and may have an older copy of its own. */
async function statusTip(
  location: GitLocation,
  reader: ObjectReader,
  branch: string,
): Promise<string | undefined> {
  const refs = [`refs/heads/${branch}`, `refs/remotes/origin/${branch}`, `refs/remotes/${branch}`];
  const ids = await Promise.all(refs.map((ref) => readRef(location, ref)));
  const tips = ids.flatMap((id) => (id === undefined ? [] : (readCommit(reader, id) ?? [])));
  return tips.sort((left, right) => right.time - left.time)[0]?.id;
}

async function* entries(
  { reader, subfolder, steps, log, pause }: History,
  query: AuditQuery,
  onProgress: AuditSettings['onProgress'],
): AsyncGenerator<AuditEntry> {
  const { resource, device, from = -Infinity, to = Infinity, fields = false } = query;
  const isInSpan = (time: number): boolean => time >= from && time <= to;
  const isAboutAll = resource === undefined && device === undefined;
  const interventions = isAboutAll
    ? (log?.interventions.filter(({ time }) => isInSpan(Date.parse(time))) ?? [])
    : [];
  // The trace of a device needs all that a step changed.
  const word = device === undefined ? resource?.split('/').at(-1) : undefined;
  const finder = new ChangeFinder(reader, subfolder, steps, pause, word);
  const trace = device === undefined ? undefined : new DeviceTrace(reader, subfolder, steps, device);

  for (const [position, fate] of fatesOf(steps, log).entries()) {
    const step = steps[position];
    if (!step) break;
    const later = interventions.findLastIndex(({ time }) => Date.parse(time) <= step.commit.time) + 1;
    yield* interventions.splice(later).reverse();
    onProgress?.(position);
    await pause();
    if (![step.commit.time, ...fate.events.map(({ time }) => Date.parse(time))].some(isInSpan)) continue;

    const all = await finder.changesOf(position, fields);
    const isWanted = (change: AuditedChange): boolean => resource === undefined || isNamed(change, resource);
    if (resource !== undefined && !all.changes.some(isWanted)) continue;
    const part = trace ? await trace.partOf(position, all) : all;
    if (!part) continue;
    const shown = { changes: part.changes.filter(isWanted), files: resource === undefined ? part.files : [] };
    // A commit can be refused for its signature alone.
    const wasRefused =
      isAboutAll && log?.events.get(step.commit.id)?.some(({ outcome }) => outcome === 'rejected');
    if (shown.changes.length + shown.files.length > 0 || wasRefused) yield changeEntry(step, shown, fate);
  }
  yield* interventions.reverse();
}

/** Puts what came through Kubernetes between the `others`, by time. */
async function* withObjects(
  others: AsyncIterable<AuditEntry>,
  { reader, log, pause }: History,
  { resource, device, from = -Infinity, to = Infinity }: AuditQuery,
): AsyncGenerator<AuditEntry> {
  const commits = log?.objectCommits.filter(({ time }) => time >= from && time <= to) ?? [];
  const wanted = [resource, device && `Device/${device}`].filter((name) => name !== undefined);
  async function* since(time: number): AsyncGenerator<AuditEntry> {
    for (let commit = commits.at(-1); commit && commit.time >= time; commit = commits.at(-1)) {
      commits.pop();
      const entry = await kubernetesEntry(reader, commit, pause);
      const changes = entry.changes.filter((change) => wanted.every((name) => isNamed(change, name)));
      if (changes.length > 0) yield { ...entry, changes };
    }
  }
  for await (const other of others) {
    yield* since(Date.parse(other.time));
    yield other;
  }
  yield* since(-Infinity);
}

function isNamed({ kind, name }: Pick<AuditedChange, 'kind' | 'name'>, wanted: string): boolean {
  const prefix = `${kind.toLowerCase()}/`;
  return name === wanted || (wanted.toLowerCase().startsWith(prefix) && wanted.slice(prefix.length) === name);
}

function changeEntry({ commit, authors }: Step, changes: StepChanges, fate: Fate): ChangeEntry {
  return {
    type: 'change',
    commit: commit.id,
    time: formatTime(commit.time),
    subject: commit.message.trimStart().split('\n', 1)[0]?.trimEnd() ?? '',
    authors,
    mergedBy: commit.parents.length > 1 ? commit.author : undefined,
    committer: commit.committer,
    ...changes,
    ...fate,
  };
}

function notesOn({ boundary, ids, log }: History, statusBranch: string): string[] {
  const notes: string[] = [];
  const deepen = 'For the rest, audit a whole clone ("git fetch --unshallow").';
  if (boundary) {
    const place = `${shortRevision(boundary.id)} of ${formatTime(boundary.time)}`;
    notes.push(
      `History ends at ${place}: the clone is shallow, so what that commit changed is not known. ${deepen}`,
    );
  }
  if (!log) {
    const missing = `There is no branch ${quote(statusBranch)}, so what became of each change is not known.`;
    return [...notes, `${missing} Fetch it, or name it with --status-branch.`];
  }
  if (log.cut)
    notes.push(`The status branch ends at ${formatTime(log.cut.time)}: the clone is shallow. ${deepen}`);
  if (log.unreadable.length > 0) {
    const commits = listSome(log.unreadable.map(shortRevision), 5);
    notes.push(
      `Passed over ${plural(log.unreadable.length, 'status commit')} with no valid status.yaml: ${commits}.`,
    );
  }
  const strays = [...log.events]
    .filter(([, events]) =>
      events.some(({ outcome, time }) => outcome === 'applied' && Date.parse(time) > (boundary?.time ?? 0)),
    )
    .map(([revision]) => revision)
    .filter((revision) => !ids.has(revision));
  if (strays.length > 0) {
    const ran = `The controller also ran ${listSome(strays.reverse().map(shortRevision), 5)}, which this branch does not hold.`;
    notes.push(`${ran} The branch is behind, or was rewritten, or is not the one to give to --branch.`);
  }
  return notes;
}
