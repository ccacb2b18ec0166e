import { readAudit } from '../../audit/audit.js';
import type { AuditedBranch } from '../../audit/branch.js';
import { MOST_AUDIT_ENTRIES, type Audit, type ChangeEntry } from '../../audit/entry.js';
import type { Desired } from '../../compile/desired.js';
import { messageOf } from '../../model/problem.js';
import { resourceId, type Kind, type Resource } from '../../model/resource.js';
import type { History } from '../../store/history.js';
import { HistoryFault, type HistoryReader } from '../../store/reader.js';
import type { Changes, Commit } from '../document.js';
import { clip, firstOf } from '../limits.js';
import type { Scope } from '../scope.js';

const MOST_COMMITS = 1000;
const MOST_IN_COMMIT = 50;
const STRAYS =
  'Some commits changed or removed devices that are in no group now, and gave no data. They may have been in these groups.';

/** Ids of resources, by whether the report's groups use them, or others do. One may be in both. */
interface Uses {
  inside: Set<string>;
  outside: Set<string>;
}

export async function changesOf(
  scope: Scope,
  { branch, history, signal }: { branch: AuditedBranch | undefined; history: History; signal: AbortSignal },
): Promise<Changes> {
  const unknown = (note: string): Changes => ({ known: false, commits: firstOf([]), notes: [note] });
  if (!branch)
    return unknown('The controller follows saved files, not commits, so what changed is not known.');
  const { location, head, statusBranch } = branch;
  let audit: Audit;
  try {
    // A commit's time is cut to the second.
    const query = { from: scope.from - (scope.from % 1000), to: scope.to, limit: MOST_AUDIT_ENTRIES };
    audit = await readAudit(location, head, query, { statusBranch, signal });
  } catch (error) {
    signal.throwIfAborted();
    const cause = scope.isEverything ? `: ${messageOf(error)}` : '.';
    return unknown(`The commits could not be read${cause}`);
  }
  let uses: Uses | undefined;
  try {
    uses = scope.isEverything ? undefined : await usesOf(scope, await history.reader(signal));
  } catch (error) {
    signal.throwIfAborted();
    if (!(error instanceof HistoryFault)) throw error;
    return unknown('History could not be read, so it is not known which commits concern these groups.');
  }
  const commits: Commit[] = [];
  for (const entry of audit.items) {
    const commit = entry.type === 'change' ? commitOf(entry, uses) : undefined;
    if (commit) commits.push(commit);
    await scope.pause();
  }
  // What follows a note's first sentence is advice on the command `audit`.
  const notes = audit.notes.map((note) => note.replace(/\. [A-Z].*/s, '.'));
  if (uses && audit.items.some((entry) => entry.type === 'change' && touchesStray(entry, uses)))
    notes.push(STRAYS);
  return { known: true, commits: firstOf(commits, MOST_COMMITS), notes };
}

function touchesStray({ changes }: ChangeEntry, { inside, outside }: Uses): boolean {
  const ids = changes.filter(({ kind, action }) => kind === 'Device' && action !== 'create').map(resourceId);
  return ids.some((id) => !inside.has(id) && !outside.has(id));
}

function commitOf(entry: ChangeEntry, uses: Uses | undefined): Commit | undefined {
  const { commit, time, outcome, changes, files } = entry;
  const shown = changes.filter((change) => uses?.inside.has(resourceId(change)) ?? true);
  if (uses && shown.length === 0) return undefined;
  const isShared = shown.some((change) => uses?.outside.has(resourceId(change)));
  const isOwn = !uses || (shown.length === changes.length && files.length === 0 && !isShared);
  return {
    commit,
    time,
    subject: isOwn ? clip(entry.subject) : null,
    authors: isOwn ? entry.authors.slice(0, MOST_IN_COMMIT).map(({ name }) => clip(name)) : [],
    outcome,
    resources: firstOf(
      shown.map(({ action, kind, name }) => ({ action, kind, name })),
      MOST_IN_COMMIT,
    ),
    files: firstOf(uses ? [] : files, MOST_IN_COMMIT),
  };
}

async function usesOf(scope: Scope, history: HistoryReader): Promise<Uses> {
  const { desired } = scope;
  const uses: Uses = { inside: new Set(), outside: new Set() };
  const sideOf = (group: string): Set<string> => (scope.groups.has(group) ? uses.inside : uses.outside);
  for (const group of desired.groups.keys()) {
    for (const id of resourcesOf(group, desired)) sideOf(group).add(id);
    await scope.pause();
  }
  // History remembers the devices and rules that a group has lost.
  for (const { labels } of await history.find('fields', {}, { from: scope.from, to: Date.now() })) {
    const { group = '', device = '', rule = '' } = labels;
    sideOf(group).add(`Device/${device}`).add(`Rule/${rule}`);
    await scope.pause();
  }
  return uses;
}

function resourcesOf(group: string, { resources, groups }: Desired): string[] {
  const find = <K extends Kind>(kind: K, name: string): Resource<K> | undefined =>
    resources.get(resourceId({ kind, name })) as Resource<K> | undefined;
  const ids = (kind: Kind, names: readonly string[] = []): string[] =>
    names.map((name) => resourceId({ kind, name }));
  const resource = find('DeviceGroup', group) ?? find('NetworkGroup', group);
  if (!resource) return [];
  const { playbooks = [], frequencyProfiles, taggingProfiles, summarizationProfiles } = resource.spec;
  const members = groups.get(group)?.members ?? [];
  return [
    resource.id,
    ...ids('Device', members),
    ...members.flatMap((member) => ids('TaggingProfile', find('Device', member)?.spec.taggingProfiles)),
    ...playbooks.flatMap(({ name, schedule }) => [
      ...ids('Playbook', [name]),
      ...ids('Rule', find('Playbook', name)?.spec.rules),
      ...ids('Schedule', schedule === undefined ? [] : [schedule]),
    ]),
    ...ids('FrequencyProfile', frequencyProfiles),
    ...ids('TaggingProfile', taggingProfiles),
    ...ids('SummarizationProfile', summarizationProfiles),
  ];
}
