import { Type, type Static } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { objectNameOf, objectPath, type CustomKind, type ObjectName } from '../../model/custom-resources.js';
import { contentHash, isRecord } from '../../model/objects.js';
import { API_VERSION } from '../../model/resource.js';
import { compareText } from '../../model/text.js';
import type { TextFile } from '../loader.js';
import { KubeError } from './api.js';

const ManagedFields = Type.Object({
  manager: Type.Optional(Type.String()),
  time: Type.Optional(Type.String()),
  subresource: Type.Optional(Type.String()),
  fieldsV1: Type.Optional(Type.Unknown()),
});

/** Both become parts of paths. */
const DnsName = Type.String({ pattern: '^[a-z0-9][a-z0-9.-]*$' });

const Served = Type.Object({
  metadata: Type.Object({
    name: DnsName,
    namespace: DnsName,
    uid: Type.String(),
    generation: Type.Integer(),
    creationTimestamp: Type.String(),
    deletionTimestamp: Type.Optional(Type.String()),
    labels: Type.Optional(Type.Unknown()),
    managedFields: Type.Optional(Type.Array(ManagedFields)),
  }),
  spec: Type.Optional(Type.Unknown()),
  status: Type.Optional(Type.Unknown()),
});
type Served = Static<typeof Served>;

/** One version of an object, as the store keeps it. */
export interface ObjectVersion extends ObjectName {
  uid: string;
  generation: number;
  createdAt: string;
  /** Its id moves with the spec and the labels, and not with the status. */
  file: TextFile;
}

/** An object as the API server has it. */
export interface KubeObject extends ObjectVersion {
  /** The field manager that last set a part of its spec or labels, and when. */
  manager: string | undefined;
  changedAt: string | undefined;
  status: unknown;
  /** It waits only for finalizers. */
  isDeleted: boolean;
}

export function readObject(kind: CustomKind, served: unknown): KubeObject {
  if (!Value.Check(Served, served))
    throw new KubeError(
      undefined,
      `Kubernetes gave a ${kind} that is no namespaced object. Apply crds/ again.`,
    );
  const { manager, time } = lastWriter(served) ?? {};
  return {
    ...versionOf(kind, served),
    manager,
    changedAt: time,
    status: served.status,
    isDeleted: served.metadata.deletionTimestamp !== undefined,
  };
}

/** Undefined for a file of the repository. */
export function readStoredVersion(file: TextFile): ObjectVersion | undefined {
  const name = objectNameOf(file.path);
  const stored: unknown = name && JSON.parse(file.text);
  if (!name || !Value.Check(Served, stored)) return undefined;
  const { uid, generation, creationTimestamp } = stored.metadata;
  return { ...name, uid, generation, createdAt: creationTimestamp, file };
}

export function withSpec(version: ObjectVersion, spec: object): ObjectVersion {
  return versionOf(version.kind, { ...(JSON.parse(version.file.text) as Served), spec });
}

function versionOf(kind: CustomKind, { metadata, spec }: Served): ObjectVersion {
  const { name, namespace, uid, generation, creationTimestamp, labels } = metadata;
  const document = {
    apiVersion: API_VERSION,
    kind,
    metadata: { name, namespace, uid, generation, creationTimestamp, labels },
    spec,
  };
  const path = objectPath({ namespace, kind, name });
  const file = { path, id: contentHash(document), text: JSON.stringify(document) };
  return { namespace, kind, name, uid, generation, createdAt: creationTimestamp, file };
}

function lastWriter({ metadata }: Served): Static<typeof ManagedFields> | undefined {
  const writers = metadata.managedFields?.filter(({ subresource, fieldsV1: owned }) => {
    if (subresource !== undefined || !isRecord(owned)) return false;
    return 'f:spec' in owned || (isRecord(owned['f:metadata']) && 'f:labels' in owned['f:metadata']);
  });
  return writers?.sort((left, right) => compareText(left.time ?? '', right.time ?? '')).at(-1);
}
