import type { Admission } from '../../compile/objects/admit.js';
import { documentOf, refusalOf, type Versions } from '../../compile/objects/versions.js';
import type { Observation } from '../../model/conditions.js';
import { describeObject, type ObjectName } from '../../model/custom-resources.js';
import { contentHash, isRecord } from '../../model/objects.js';
import { compareText, listSome, plural } from '../../model/text.js';
import type { KubeObject } from '../../source/kube/object.js';
import type { ObjectView } from '../../source/kube/objects.js';

/** Why changes of objects wait. */
export interface Hold {
  reason: string;
  message: string;
}

/** What became of the latest version of an object. */
export interface Verdict {
  object: KubeObject;
  outcome: 'applied' | 'rejected' | 'held';
  reason: string;
  message: string;
  /** The version of it that runs, and the id of the resource that it is. */
  running: { generation: number; id: string } | undefined;
}

export interface ObjectsOutcome {
  /** By the path of its file. */
  verdicts: ReadonlyMap<string, Verdict>;
  /** Whether an object with no verdict has gone, and no longer runs. */
  isGone: (object: ObjectName) => boolean;
  observation: Observation;
  /** Tells of the objects that once ran, and do not. */
  lost: string | undefined;
}

export function verdictOn(object: KubeObject, admission: Admission | undefined, hold: Hold): Verdict {
  const { path, id } = object.file;
  const version = admission?.versions.get(path);
  const resource = version?.uid === object.uid ? documentOf(version).resource : undefined;
  const running = version && resource && { generation: version.generation, id: resource.id };
  if (version?.file.id === id)
    return { object, running, outcome: 'applied', reason: 'ReconciliationSucceeded', message: 'applied' };
  const { problems } = documentOf(object);
  const refusal = problems.length > 0 ? refusalOf(path, problems) : admission?.refusals.get(path);
  if (!refusal) return { object, running, outcome: 'held', ...hold };
  const { reason, message } = refusal;
  const effect = running ? 'Its last good version runs on.' : 'It does not run.';
  return { object, running, outcome: 'rejected', reason, message: `${message} ${effect}` };
}

export function isLost(
  { object, running }: Verdict,
  { desired }: Admission,
  hasRun: ReadonlySet<string>,
): boolean {
  // A conflict is no loss: the winner runs under that name.
  if (running || desired.resources.has(documentOf(object).resource?.id ?? '')) return false;
  return hasRun.has(object.uid) || (isRecord(object.status) && 'lastAppliedGeneration' in object.status);
}

export function describeLoss(lost: readonly Verdict[]): string | undefined {
  if (lost.length === 0) return undefined;
  return `${namesOf(lost)} stopped running, so what depends on it is not monitored. See "kubectl describe".`;
}

/** Its digest moves with each change of objects, as a revision does with each commit. */
export function observeObjects(
  verdicts: readonly Verdict[],
  running: Versions,
  { fault, isListed }: ObjectView,
): Observation {
  const type = 'ObjectsReady';
  const digest = contentHash([
    verdicts.map(({ object, message }) => object.file.id + message).sort(),
    [...running.values()].map(({ file }) => file.id).sort(),
  ]);
  const summary = `${plural(running.size, 'object')} applied (${digest.slice(0, 8)})`;
  if (fault)
    return { type, status: 'Unknown', reason: fault.reason, message: `${summary}. ${fault.message}` };
  if (!isListed)
    return { type, status: 'Unknown', reason: 'Listing', message: `${summary}. They are being listed.` };
  const rejected = verdicts.filter(({ outcome }) => outcome === 'rejected');
  if (rejected.length > 0) {
    const message = `${summary}, ${rejected.length} stalled: ${namesOf(rejected)}`;
    return { type, status: 'False', reason: 'ObjectsStalled', message };
  }
  const held = verdicts.filter(({ outcome }) => outcome === 'held');
  if (held[0])
    return { type, status: 'Unknown', reason: held[0].reason, message: `${summary}, ${held.length} held` };
  return { type, status: 'True', reason: 'ReconciliationSucceeded', message: summary };
}

function namesOf(verdicts: readonly Verdict[]): string {
  return listSome(verdicts.map(({ object }) => describeObject(object)).sort(compareText), 5);
}
