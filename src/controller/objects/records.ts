import { Type, type Static } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { documentOf } from '../../compile/objects/versions.js';
import { describeObject, objectNameOf, objectPath, type ObjectName } from '../../model/custom-resources.js';
import { gitObject, type GitObject } from '../../source/git/object-id.js';
import { OBJECTS_FOLDER } from '../../source/source.js';
import { Turns } from '../../source/turns.js';
import { parseData } from '../../source/yaml/parse.js';
import { YamlFault } from '../../source/yaml/to-data.js';
import { toYaml } from '../../source/yaml/write.js';
import type { ObjectsOutcome, Verdict } from './verdicts.js';

/** An object's file on the status branch. It has no spec, which may hold a secret. */
export const ObjectRecord = Type.Object({
  kind: Type.String(),
  namespace: Type.String(),
  object: Type.String({ description: 'Its `metadata.name`.' }),
  name: Type.String({ description: 'The name that everything else uses.' }),
  uid: Type.String(),
  generation: Type.Integer(),
  version: Type.String({ description: 'Moves with the labels too, as `generation` does not.' }),
  manager: Type.Optional(Type.String({ description: 'The field manager that last set its spec or labels.' })),
  changedAt: Type.Optional(Type.String()),
  outcome: Type.Union([Type.Literal('applied'), Type.Literal('rejected'), Type.Literal('held')]),
  reason: Type.Optional(Type.String()),
  message: Type.Optional(Type.String()),
});
export type ObjectRecord = Static<typeof ObjectRecord>;

/** Anyone may have edited the file. */
export function readRecord(text: string): ObjectRecord | undefined {
  try {
    const data = parseData(text);
    return Value.Check(ObjectRecord, data) ? data : undefined;
  } catch (error) {
    if (error instanceof YamlFault) return undefined;
    throw error;
  }
}

/** By path on the status branch. Writing YAML costs far more than comparing `key`. */
export type RecordFiles = ReadonlyMap<string, { key?: string; name: ObjectName; file: GitObject }>;

export function recordsOnBranch(texts: ReadonlyMap<string, string>): RecordFiles {
  const entries = [...texts].flatMap(([path, text]) => {
    const name = objectNameOf(path, OBJECTS_FOLDER);
    return name ? [[path, { name, file: gitObject('blob', Buffer.from(text)) }] as const] : [];
  });
  return new Map(entries);
}

/** A record stays until its object is known to have gone. `changed` describes those that differ. */
export async function nextRecords(
  before: RecordFiles,
  { verdicts, isGone }: Pick<ObjectsOutcome, 'verdicts' | 'isGone'>,
): Promise<{ records: RecordFiles; changed: string[] }> {
  const records = new Map(before);
  const changed: string[] = [];
  for (const [path, { name }] of before) {
    if (verdicts.has(objectPath(name)) || !isGone(name)) continue;
    records.delete(path);
    changed.push(describeObject(name));
  }
  const turns = new Turns();
  for (const verdict of verdicts.values()) {
    const { namespace, kind, name } = verdict.object;
    const path = objectPath(verdict.object, OBJECTS_FOLDER);
    const key = verdict.object.file.id + verdict.message;
    if (before.get(path)?.key === key) continue;
    const file = gitObject('blob', Buffer.from(toYaml(recordOf(verdict))));
    records.set(path, { key, name: { namespace, kind, name }, file });
    if (before.get(path)?.file.id !== file.id) changed.push(describeObject(verdict.object));
    if (turns.isOver) await turns.next();
  }
  return { records, changed: changed.sort() };
}

function recordOf({ object, outcome, reason, message, running }: Verdict): ObjectRecord {
  const { kind, namespace, uid, generation, manager, changedAt, file } = object;
  const name = documentOf(object).resource?.name ?? running?.id.slice(kind.length + 1) ?? object.name;
  const why = outcome === 'applied' ? {} : { reason, message };
  return {
    kind,
    namespace,
    object: object.name,
    name,
    uid,
    generation,
    version: file.id,
    manager,
    changedAt,
    outcome,
    ...why,
  };
}
