import { Type, type Static } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { formatTime } from '../model/duration.js';
import { canonicalJson, getOrCreate } from '../model/objects.js';
import { decodeText } from '../source/encoding.js';
import { FileTooLarge } from '../source/tree.js';
import { parseData } from '../source/yaml/parse.js';
import { YamlFault } from '../source/yaml/to-data.js';
import { INTERVENTIONS, type AuditEvent, type InterventionEntry } from './entry.js';
import { readCommit, type Commit } from './git/commits.js';
import type { ObjectReader } from './git/object-reader.js';
import { idAt } from './git/trees.js';
import type { Pause } from './pause.js';

const Revision = Type.String({ pattern: '^(?:[0-9a-f]{40}|worktree-[\\w-]+)$' });

/** As much of `status.yaml` as is read here. Anyone may have edited it. */
const Facts = Type.Object({
  revision: Type.Union([Revision, Type.Null()]),
  attemptedRevision: Type.Union([Revision, Type.Null()]),
  conditions: Type.Array(Type.Object({ type: Type.String(), reason: Type.String(), message: Type.String() })),
  rollout: Type.Optional(
    Type.Object({
      revision: Revision,
      state: Type.String(),
      message: Type.String(),
      revertBranch: Type.Optional(Type.String()),
    }),
  ),
  intervention: Type.Optional(
    Type.Object({
      action: Type.Union(INTERVENTIONS.map((action) => Type.Literal(action))),
      by: Type.String(),
      reason: Type.String(),
      time: Type.String(),
      revision: Type.Optional(Revision),
    }),
  ),
});
type Facts = Static<typeof Facts>;

const TRAILER = /^Plumbline-Outcome: /m;
const OBJECTS_TRAILER = /^Plumbline-Objects: /m;
const OUTCOMES_BY_REASON = new Map<string, AuditEvent['outcome']>([
  ['ValidationFailed', 'rejected'],
  ['EmptyRevision', 'rejected'],
  ['UntrustedCommit', 'rejected'],
  ['Canary', 'held'],
  ['Frozen', 'held'],
  ['Suspended', 'held'],
  ['ReconciliationFailed', 'held'],
]);
const OUTCOMES_BY_STATE = new Map<string, AuditEvent['outcome']>([
  ['canary', 'canary'],
  ['rolledBack', 'rolled-back'],
]);

export interface StatusLog {
  /** By revision, oldest first. */
  events: Map<string, AuditEvent[]>;
  /** Oldest first. */
  interventions: InterventionEntry[];
  /** The status commits that tell of Kubernetes objects, oldest first. */
  objectCommits: Commit[];
  /** Status commits whose `status.yaml` says nothing that can be used. */
  unreadable: string[];
  /** Where a shallow clone ends, and the revision that was running there. */
  cut?: { time: number; revision: string | undefined };
}

export function emptyLog(): StatusLog {
  return { events: new Map(), interventions: [], objectCommits: [], unreadable: [] };
}

export async function readStatusLog(reader: ObjectReader, tip: string, pause: Pause): Promise<StatusLog> {
  const { outcomes, objectCommits, boundary } = await findOutcomes(reader, tip, pause);
  const log: StatusLog = { ...emptyLog(), objectCommits: objectCommits.reverse() };
  let earlier: Facts | undefined;
  if (boundary && outcomes.at(-1) !== boundary) earlier = factsOf(reader, boundary);
  for (const commit of outcomes.toReversed()) {
    const facts = factsOf(reader, commit);
    if (!facts) log.unreadable.push(commit.id);
    // What a boundary says of anything but its own outcome may be old news.
    else if (commit === boundary) record(log, facts, oldNews(facts, commit), commit.time);
    else record(log, facts, earlier, commit.time);
    earlier = facts ?? earlier;
    await pause();
  }
  if (boundary) log.cut = { time: boundary.time, revision: factsOf(reader, boundary)?.revision ?? undefined };
  return log;
}

/** Newest first. It follows every parent: a person's `git pull` puts the controller's commits second. */
async function findOutcomes(
  reader: ObjectReader,
  tip: string,
  pause: Pause,
): Promise<{ outcomes: Commit[]; objectCommits: Commit[]; boundary: Commit | undefined }> {
  const outcomes: Commit[] = [];
  const objectCommits: Commit[] = [];
  let boundary: Commit | undefined;
  const seen = new Set([tip]);
  const frontier = [readCommit(reader, tip)].filter((commit) => commit !== undefined);
  for (let commit = frontier.pop(); commit; commit = frontier.pop()) {
    if (TRAILER.test(commit.message)) outcomes.push(commit);
    if (OBJECTS_TRAILER.test(commit.message)) objectCommits.push(commit);
    for (const id of commit.parents.filter((parent) => !seen.has(parent))) {
      seen.add(id);
      const parent = readCommit(reader, id);
      if (parent) frontier.push(parent);
      else boundary = commit;
    }
    frontier.sort((left, right) => left.time - right.time);
    await pause();
  }
  return { outcomes, objectCommits, boundary };
}

function oldNews(facts: Facts, { message }: Commit): Facts {
  const isApplied = /^Plumbline-Outcome: (?:applied|forced)$/m.test(message);
  const isRollout = /^Plumbline-Outcome: (?:canary|rolled-back)$/m.test(message);
  return {
    ...facts,
    revision: isApplied ? null : facts.revision,
    rollout: isRollout ? undefined : facts.rollout,
  };
}

function factsOf(reader: ObjectReader, { tree }: Commit): Facts | undefined {
  try {
    const id = idAt(reader, tree, 'status.yaml', 'file');
    const decoded = id === undefined ? undefined : decodeText(reader.read(id, 'blob'));
    const data = decoded && 'text' in decoded ? parseData(decoded.text) : undefined;
    return Value.Check(Facts, data) ? data : undefined;
  } catch (error) {
    if (error instanceof YamlFault || error instanceof FileTooLarge) return undefined;
    throw error;
  }
}

/** One status commit can tell of several things, so each part is compared with the one before. */
function record(log: StatusLog, facts: Facts, earlier: Facts | undefined, committedAt: number): void {
  const time = formatTime(committedAt);
  const add = (event: AuditEvent): void => {
    const events = getOrCreate(log.events, event.revision, () => []);
    const last = events.at(-1);
    // A restart, or a source that was away, tells the same again.
    const isRepeat = last?.outcome === event.outcome && last.reason === event.reason;
    if (!isRepeat || event.outcome === 'applied') events.push(event);
    else if (event.revertBranch !== undefined) last.revertBranch = event.revertBranch;
  };
  const { revision, attemptedRevision, rollout, intervention } = facts;
  if (revision !== null && revision !== earlier?.revision) add({ time, outcome: 'applied', revision });

  const stage = rollout && OUTCOMES_BY_STATE.get(rollout.state);
  if (stage && canonicalJson(rollout) !== canonicalJson(earlier?.rollout)) {
    const { message, revertBranch } = rollout;
    add({ time, outcome: stage, revision: rollout.revision, message, revertBranch });
  }

  const ready = facts.conditions.find(({ type }) => type === 'Ready');
  const outcome = ready && OUTCOMES_BY_REASON.get(ready.reason);
  const isWaiting = attemptedRevision !== null && attemptedRevision !== revision;
  // Of the revision of a rollout, the rollout has told.
  if (outcome && isWaiting && attemptedRevision !== rollout?.revision)
    add({ time, outcome, revision: attemptedRevision, reason: ready.reason, message: ready.message });

  if (intervention) recordIntervention(log, intervention, committedAt);
}

function recordIntervention(
  log: StatusLog,
  said: NonNullable<Facts['intervention']>,
  committedAt: number,
): void {
  const { action, by, reason, revision } = said;
  const saidAt = Date.parse(said.time);
  const isTime = /^\d{4}-/.test(said.time) && !Number.isNaN(saidAt);
  const entry = { type: action, time: formatTime(isTime ? saidAt : committedAt), by, reason, revision };
  const last = log.interventions.at(-1);
  const isKnown =
    last && canonicalJson({ ...last, time: isTime ? last.time : entry.time }) === canonicalJson(entry);
  if (!isKnown) log.interventions.push(entry);
}
