import { Type, type Static, type TObject } from '@sinclair/typebox';
import { BlackoutSpec } from './kinds/blackout.js';
import { ComponentSpec } from './kinds/component.js';
import { DestinationSpec } from './kinds/destination.js';
import { DeviceGroupSpec, NetworkGroupSpec } from './kinds/device-group.js';
import { DeviceSpec } from './kinds/device.js';
import { FrequencyProfileSpec } from './kinds/frequency-profile.js';
import { GrantSpec } from './kinds/grant.js';
import { PlaybookSpec } from './kinds/playbook.js';
import { ReportSpec } from './kinds/report.js';
import { RolloutSpec } from './kinds/rollout.js';
import { RuleTestSpec } from './kinds/rule-test.js';
import { RuleSpec } from './kinds/rule.js';
import { ScheduleSpec } from './kinds/schedule.js';
import { SummarizationProfileSpec } from './kinds/summarization-profile.js';
import { SyslogPatternSetSpec, SyslogPatternSpec } from './kinds/syslog.js';
import { TaggingProfileSpec } from './kinds/tagging-profile.js';
import type { Path, Position } from './problem.js';
import { closed, description, mapOf, name } from './schema.js';

export const API_GROUP = 'plumbline.dev';
export const API_VERSION = `${API_GROUP}/v1`;

/** The one source of each kind's type, its files in `schemas/` and `crds/`, and its part of the reference. */
export const specSchemas = {
  Device: DeviceSpec,
  DeviceGroup: DeviceGroupSpec,
  NetworkGroup: NetworkGroupSpec,
  Playbook: PlaybookSpec,
  Rule: RuleSpec,
  FrequencyProfile: FrequencyProfileSpec,
  TaggingProfile: TaggingProfileSpec,
  SummarizationProfile: SummarizationProfileSpec,
  Schedule: ScheduleSpec,
  Rollout: RolloutSpec,
  Destination: DestinationSpec,
  Blackout: BlackoutSpec,
  Report: ReportSpec,
  SyslogPattern: SyslogPatternSpec,
  SyslogPatternSet: SyslogPatternSetSpec,
  Component: ComponentSpec,
  Grant: GrantSpec,
  RuleTest: RuleTestSpec,
};

export type Kind = keyof typeof specSchemas;
export type SpecOf<K extends Kind> = Static<(typeof specSchemas)[K]>;

export const KINDS = Object.keys(specSchemas) as Kind[];

export function isKind(value: unknown): value is Kind {
  return typeof value === 'string' && Object.hasOwn(specSchemas, value);
}

/** Whether a kind is known as `topic/name`. */
export function hasTopic(kind: Kind): boolean {
  return kind === 'Rule' || kind === 'Component';
}

const KUBERNETES_METADATA = [
  'annotations',
  'creationTimestamp',
  'deletionGracePeriodSeconds',
  'deletionTimestamp',
  'finalizers',
  'generateName',
  'generation',
  'managedFields',
  'namespace',
  'ownerReferences',
  'resourceVersion',
  'selfLink',
  'uid',
];

const Metadata = closed({
  name: name("The resource's name."),
  description,
  labels: Type.Optional(mapOf(Type.String(), 'What selectors match.')),
  ...Object.fromEntries(KUBERNETES_METADATA.map((key) => [key, Type.Optional(Type.Unknown())])),
});

/** The schema of a whole document. */
export function documentSchema(kind: Kind): TObject {
  return closed(
    {
      apiVersion: Type.Literal(API_VERSION),
      kind: Type.Literal(kind),
      metadata: Metadata,
      spec: specSchemas[kind],
      status: Type.Optional(Type.Unknown()),
    },
    specSchemas[kind].description,
  );
}

/** Finds a value, or with `'key'` its key, in the user's file. A number is an offset into the value's text. */
export type Locate = (path: Path, within?: 'key' | number) => Position;

/** A document that has passed its schema. */
export interface Resource<K extends Kind = Kind> {
  /** `Kind/name`. */
  id: string;
  kind: K;
  /** The name that everything else uses; `topic/name` for a rule. */
  name: string;
  labels: Readonly<Record<string, string>>;
  spec: SpecOf<K>;
  /** Of labels and spec. Layout, comments and the order of keys do not move it. */
  hash: string;
  /** Only of a Kubernetes object. */
  namespace?: string;
  locate: Locate;
}

/** `Device/edge1`, `Rule/interfaces/link-state`. */
export function resourceId(resource: { kind: string; name: string }): string {
  return `${resource.kind}/${resource.name}`;
}
