import { readRecord, type ObjectRecord } from '../controller/objects/records.js';
import { formatTime } from '../model/duration.js';
import { OBJECTS_FOLDER } from '../source/source.js';
import { FileTooLarge } from '../source/tree.js';
import type { KubernetesEntry, ObjectChange } from './entry.js';
import { readCommit, type Commit } from './git/commits.js';
import type { ObjectReader } from './git/object-reader.js';
import { changedFiles, idAt } from './git/trees.js';
import type { Pause } from './pause.js';

/** What a status commit tells of Kubernetes objects. */
export async function kubernetesEntry(
  reader: ObjectReader,
  commit: Commit,
  pause: Pause,
): Promise<KubernetesEntry> {
  const entry: KubernetesEntry = { type: 'kubernetes', time: formatTime(commit.time), changes: [] };
  const [parentId] = commit.parents;
  const parent = parentId === undefined ? undefined : readCommit(reader, parentId);
  // What the oldest commit of a shallow clone changed is not known.
  if (parentId !== undefined && !parent) return entry;
  const folderOf = (each: Commit | undefined): string | undefined =>
    idAt(reader, each?.tree, OBJECTS_FOLDER, 'folder');
  const files = changedFiles(reader, folderOf(parent), folderOf(commit));
  for (const path of [...new Set([...files.before.keys(), ...files.after.keys()])].sort()) {
    const [before, after] = [files.before, files.after].map((side) => recordAt(reader, side.get(path)));
    if (before && (!files.after.has(path) || (after && after.uid !== before.uid))) {
      const { kind, namespace, object, name, generation } = before;
      entry.changes.push({ action: 'delete', kind, namespace, object, name, generation, outcome: 'applied' });
    }
    const action = after && actionOf(before, after);
    if (action) {
      const { kind, namespace, object, name, generation, manager, changedAt, outcome, reason, message } =
        after;
      entry.changes.push({
        action,
        kind,
        namespace,
        object,
        name,
        generation,
        manager,
        changedAt,
        outcome,
        reason,
        message,
      });
    }
    await pause();
  }
  return entry;
}

function actionOf(before: ObjectRecord | undefined, after: ObjectRecord): ObjectChange['action'] | undefined {
  if (before?.uid !== after.uid) return 'create';
  if (before.version !== after.version) return 'update';
  return before.outcome === after.outcome && before.message === after.message ? undefined : 'recheck';
}

function recordAt(reader: ObjectReader, blob: string | undefined): ObjectRecord | undefined {
  try {
    return blob === undefined ? undefined : readRecord(reader.read(blob, 'blob').toString());
  } catch (error) {
    if (error instanceof FileTooLarge) return undefined;
    throw error;
  }
}
