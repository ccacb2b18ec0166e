import { CUSTOM_KINDS, describeObject, objectNameOf } from '../../model/custom-resources.js';
import { formatPath, type Problem } from '../../model/problem.js';
import type { Resource } from '../../model/resource.js';
import { compareText, plural } from '../../model/text.js';
import { withSpec, type ObjectVersion } from '../../source/kube/object.js';
import type { TextFile } from '../../source/loader.js';
import { readObjectDocument } from '../../source/object-document.js';

const MOST_PROBLEMS_TOLD = 5;

/** By the path of its file. */
export type Versions = ReadonlyMap<string, ObjectVersion>;

/** Why a version of an object does not run. */
export interface Refusal {
  reason: 'ValidationFailed' | 'NotGranted' | 'Conflict';
  message: string;
}

type Document = ReturnType<typeof readObjectDocument>;
const documents = new WeakMap<TextFile, Document>();

export function documentOf({ file }: ObjectVersion): Document {
  const document = documents.get(file) ?? readObjectDocument(file.path, file.text);
  documents.set(file, document);
  return document;
}

/** What is referred to comes first, and of one kind the oldest. */
export function inOrder(versions: Iterable<ObjectVersion>): ObjectVersion[] {
  return [...versions].sort(
    (left, right) =>
      CUSTOM_KINDS.indexOf(left.kind) - CUSTOM_KINDS.indexOf(right.kind) ||
      compareText(left.createdAt, right.createdAt) ||
      compareText(left.file.path, right.file.path),
  );
}

export function describeFile(path: string): string {
  const name = objectNameOf(path);
  return name ? describeObject(name) : `${path} in git`;
}

/** `problems` may lie in other files, which this one would break. */
export function refusalOf(file: string, problems: readonly Problem[]): Refusal {
  const told = problems.slice(0, MOST_PROBLEMS_TOLD).map((problem) => {
    const place = problem.path?.length ? `${formatPath(problem.path)}: ` : '';
    const other = problem.file === file ? '' : `it would break ${describeFile(problem.file)}: `;
    return other + place + problem.message;
  });
  const untold = problems.length - told.length;
  if (untold > 0) told.push(`(and ${plural(untold, 'more error')})`);
  const reason = problems.find((problem) => problem.reason)?.reason ?? 'ValidationFailed';
  return { reason, message: told.join(' ') };
}

/** A group less the devices that it has lost, if those are its only problems. Its other members must not go dark. */
export function withoutLostDevices(
  version: ObjectVersion,
  problems: readonly Problem[],
): ObjectVersion | undefined {
  const { resource } = documentOf(version);
  if (resource?.kind !== 'DeviceGroup') return undefined;
  const { spec } = resource as Resource<'DeviceGroup'>;
  const lost = new Set<unknown>();
  for (const { file, path = [] } of problems) {
    if (file !== version.file.path) return undefined;
    if (path[1] === 'devices') lost.add(spec.devices?.[Number(path[2])]);
    else if (path[3] === 'deviceVariables' && path.length === 5) lost.add(path[4]);
    else return undefined;
  }
  const playbooks = spec.playbooks?.map(({ deviceVariables, ...entry }) => {
    const kept = Object.entries(deviceVariables ?? {}).filter(([name]) => !lost.has(name));
    return deviceVariables ? { ...entry, deviceVariables: Object.fromEntries(kept) } : entry;
  });
  const trimmed = withSpec(version, {
    ...spec,
    devices: spec.devices?.filter((name) => !lost.has(name)),
    playbooks,
  });
  return trimmed.file.id === version.file.id ? undefined : trimmed;
}
