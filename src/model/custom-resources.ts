import { isKind, type Kind } from './resource.js';

/** Tests do not run in a controller, and a namespace must not grant itself. */
export type CustomKind = Exclude<Kind, 'RuleTest' | 'Grant'>;

/** Each kind after those that it refers to. */
export const SHORT_NAMES: Record<CustomKind, string> = {
  Schedule: 'plsch',
  SyslogPattern: 'plsp',
  SyslogPatternSet: 'plsps',
  TaggingProfile: 'pltp',
  Rule: 'plrule',
  Component: 'plcomp',
  FrequencyProfile: 'plfp',
  SummarizationProfile: 'plsum',
  Playbook: 'plpb',
  Device: 'pldev',
  DeviceGroup: 'pldg',
  NetworkGroup: 'plng',
  Destination: 'pldest',
  Blackout: 'plbo',
  Report: 'plrep',
  Rollout: 'plro',
};

export const CUSTOM_KINDS = Object.keys(SHORT_NAMES) as CustomKind[];

export function pluralOf(kind: CustomKind): string {
  return `${kind.toLowerCase()}s`;
}

/** Stands for a commit where there is none: of a resource that is an object, or of a controller without git. */
export const KUBERNETES_REVISION = 'kubernetes';

/** Objects are stored as files under this. No file of a repository is, as dot folders are not read. */
const STORED_FOLDER = '.kubernetes';

export interface ObjectName {
  namespace: string;
  kind: CustomKind;
  /** `metadata.name`. */
  name: string;
}

export function objectPath({ namespace, kind, name }: ObjectName, folder = STORED_FOLDER): string {
  return `${folder}/${namespace}/${kind}/${name}.yaml`;
}

export function isObjectPath(path: string): boolean {
  return path.startsWith(`${STORED_FOLDER}/`);
}

/** Undefined for a file of the repository. */
export function objectNameOf(path: string, folder = STORED_FOLDER): ObjectName | undefined {
  if (!path.startsWith(`${folder}/`)) return undefined;
  const [, namespace = '', kind, file = ''] = path.split('/');
  if (!isKind(kind) || kind === 'RuleTest' || kind === 'Grant') return undefined;
  return { namespace, kind, name: file.replace(/\.yaml$/, '') };
}

/** `DeviceGroup team-a/edge`. */
export function describeObject({ namespace, kind, name }: ObjectName): string {
  return `${kind} ${namespace}/${name}`;
}
