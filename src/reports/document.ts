import {
  Type,
  type Static,
  type TArray,
  type TInteger,
  type TNull,
  type TObject,
  type TSchema,
  type TUnion,
} from '@sinclair/typebox';
import { SEVERITIES } from '../model/alarm.js';
import { COLORS } from '../model/health.js';

// A report as JSON. Every other format is made from it, and so is a difference.

/** Keys may be added within a version. */
export const REPORT_VERSION = 1;

/** A list that may be cut short. `more` counts what is left out. */
export interface Some<Item> {
  items: Item[];
  more: number;
}

function some<Item extends TSchema>(item: Item): TObject<{ items: TArray<Item>; more: TInteger }> {
  return Type.Object({ items: Type.Array(item), more: Type.Integer() });
}

function orNull<Item extends TSchema>(item: Item): TUnion<[Item, TNull]> {
  return Type.Union([item, Type.Null()]);
}

const text = Type.String();
const count = Type.Integer();
const time = Type.String({ description: 'RFC 3339, in UTC.' });
const names = Type.Array(text);
const keys = Type.Record(text, text);
const color = Type.Union(COLORS.map((name) => Type.Literal(name)));
const value = Type.Union([text, Type.Number(), Type.Null()]);
const rowName = { group: text, instance: text, device: text, keys };

const health = {
  /** Green only if it has statuses, all are green, and so are its devices. */
  color,
  statuses: Type.Object({ red: count, yellow: count, gray: count, green: count }),
};

export const Health = Type.Object({ ...health, devices: count, devicesWithoutStatus: count });
export type Health = Static<typeof Health>;

const Group = Type.Object({ name: text, ...Health.properties });
export type Group = Static<typeof Group>;

const Device = Type.Object({
  name: text,
  host: text,
  platform: orNull(text),
  labels: keys,
  groups: names,
  ...health,
});
export type Device = Static<typeof Device>;

const Status = Type.Object({ ...rowName, rule: text, trigger: text, color, message: text, since: time });
export type Status = Static<typeof Status>;

const bySeverity = { major: count, minor: count };
const AlarmCount = Type.Object({ name: text, ...bySeverity });
export type AlarmCount = Static<typeof AlarmCount>;

const OpenAlarm = Type.Object({
  id: text,
  type: text,
  ...rowName,
  rule: text,
  trigger: text,
  severity: Type.Union(SEVERITIES.map((name) => Type.Literal(name))),
  state: text,
  stale: Type.Boolean(),
  count,
  message: text,
  since: time,
});
export type OpenAlarm = Static<typeof OpenAlarm>;

const Alarms = Type.Object({
  raised: Type.Object(bySeverity),
  closed: count,
  byDevice: some(AlarmCount),
  byRule: some(AlarmCount),
  open: some(OpenAlarm),
});
export type Alarms = Static<typeof Alarms>;

const Line = Type.Object({
  ...rowName,
  samples: count,
  min: Type.Number(),
  mean: Type.Number(),
  max: Type.Number(),
  latest: Type.Number(),
  /** False for events, which have nothing between them. */
  continuous: Type.Boolean(),
  downsampled: Type.Boolean(),
  /** Null starts a gap. */
  points: Type.Array(Type.Tuple([time, value])),
});
export type Line = Static<typeof Line>;

const Chart = Type.Object({ title: text, rule: text, field: text, lines: some(Line), notes: names });
export type Chart = Static<typeof Chart>;

const SnapshotRow = Type.Object({
  ...rowName,
  time: orNull(time),
  fields: Type.Record(text, value),
  /** Why it has no values. */
  unknown: orNull(text),
});
export type SnapshotRow = Static<typeof SnapshotRow>;

const Snapshot = Type.Object({ title: text, rule: text, fields: names, rows: some(SnapshotRow) });
export type Snapshot = Static<typeof Snapshot>;

const Commit = Type.Object({
  commit: text,
  time,
  /** Null where it may speak of groups that the report does not cover. */
  subject: orNull(text),
  authors: names,
  outcome: text,
  resources: some(Type.Object({ action: text, kind: text, name: text })),
  files: some(text),
});
export type Commit = Static<typeof Commit>;

const Changes = Type.Object({
  /** False where the source has no commits, or they could not be read. */
  known: Type.Boolean(),
  commits: some(Commit),
  notes: names,
});
export type Changes = Static<typeof Changes>;

export const ReportDocument = Type.Object({
  format: Type.Literal('plumbline-report'),
  version: Type.Literal(REPORT_VERSION),
  /** Null for one without a resource. */
  report: orNull(text),
  description: orNull(text),
  /** When health, open alarms and snapshots were taken. */
  time,
  from: time,
  to: time,
  revision: orNull(text),
  /** Null for everything. */
  scope: orNull(names),
  notes: names,
  health: Health,
  groups: some(Group),
  devices: some(Device),
  notGreen: some(Status),
  alarms: Alarms,
  charts: Type.Array(Chart),
  snapshots: Type.Array(Snapshot),
  changes: Changes,
});
export type ReportDocument = Static<typeof ReportDocument>;
