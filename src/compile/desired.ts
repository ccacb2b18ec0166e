import type { Connection } from '../model/connection.js';
import type { InstanceName } from '../model/health.js';
import type { LogLevel } from '../model/log-level.js';
import { PythonFiles } from '../model/python.js';
import type { Resource } from '../model/resource.js';
import type { SensorType } from '../model/sensor-specs.js';
import type { Value } from '../model/value.js';
import type { Program } from '../rules/program.js';
import type { Schedule } from '../rules/schedule.js';
import type { Target } from '../sensors/sensor.js';
import { NO_ALARM_POLICY, type AlarmPolicy } from './alarms.js';
import type { RolloutPolicy } from './rollout.js';
import type { Summarization } from './summaries.js';

/** A small piece of desired state. A reconcile touches it only if its hash has moved. */
export interface Unit {
  id: string;
  /** For comparing only: it may hold a secret. */
  hash: string;
}

/** In a network group, `device` is empty. */
export interface InstanceUnit extends Unit, InstanceName {
  playbook: string;
  /** How to reach its device, for actions. */
  connection: Connection | undefined;
  program: Program;
  variables: ReadonlyMap<string, Value>;
  /** In the order of `Program.feeds`. One may serve several. */
  subscriptions: readonly SubscriptionUnit[];
  schedule: Schedule | undefined;
  scheduleName: string | undefined;
}

export interface SubscriptionUnit extends Unit {
  device: string;
  type: SensorType;
  target: Target;
  connection: Connection;
  /** A short hash of the address and login. What was read with others says nothing about these. */
  endpoint: string;
  /** The shortest that any rule asks. Undefined for events. */
  periodMs: number | undefined;
  /** All that any rule reads, sorted. */
  columns: readonly string[];
  instances: InstanceUnit[];
}

export interface GroupUnit {
  members: readonly string[];
  /** Its playbook instances that have `suspend`. */
  suspended: readonly string[];
  retentionMs: number;
  summarizations: readonly Summarization[];
  logLevel: LogLevel | undefined;
}

/** The effective state of one revision, each part by its id. */
export interface Desired {
  resources: ReadonlyMap<string, Resource>;
  groups: ReadonlyMap<string, GroupUnit>;
  subscriptions: ReadonlyMap<string, SubscriptionUnit>;
  instances: ReadonlyMap<string, InstanceUnit>;
  /** For each instance that reads others, the ids of those for each of `Program.reads`. */
  links: ReadonlyMap<string, readonly (readonly string[])[]>;
  /** By rule: more than that of each rule that it reads. Absent for 0. */
  depths: ReadonlyMap<string, number>;
  python: PythonFiles;
  alarms: AlarmPolicy;
  rollout?: RolloutPolicy | undefined;
  /** In mid-rollout: the devices whose units are those of another revision. */
  canary?: { devices: ReadonlySet<string>; desired: Desired };
}

/** The revision that a device's units come from. */
export function desiredFor(desired: Desired, device: string): Desired {
  return desired.canary?.devices.has(device) ? desired.canary.desired : desired;
}

export const NOTHING_DESIRED: Desired = {
  resources: new Map(),
  groups: new Map(),
  subscriptions: new Map(),
  instances: new Map(),
  links: new Map(),
  depths: new Map(),
  python: new PythonFiles([]),
  alarms: NO_ALARM_POLICY,
};

/** The devices on which no rule runs. That is allowed, but often comes from a slip in a label. */
export function unmonitoredDevices({ resources, instances }: Desired): string[] {
  const monitored = new Set<string>();
  for (const { device } of instances.values()) monitored.add(device);
  const idle = [...resources.values()].filter(({ kind, name }) => kind === 'Device' && !monitored.has(name));
  return idle.map(({ name }) => name).sort();
}

export interface Difference<Item> {
  added: Item[];
  changed: { before: Item; after: Item }[];
  removed: Item[];
}

export function diffByHash<Item extends { hash: string }>(
  before: ReadonlyMap<string, Item>,
  after: ReadonlyMap<string, Item>,
): Difference<Item> {
  const difference: Difference<Item> = { added: [], changed: [], removed: [] };
  for (const [id, item] of after) {
    const earlier = before.get(id);
    if (!earlier) difference.added.push(item);
    else if (earlier.hash !== item.hash) difference.changed.push({ before: earlier, after: item });
  }
  if (before.size + difference.added.length === after.size) return difference;
  for (const [id, item] of before) {
    if (!after.has(id)) difference.removed.push(item);
  }
  return difference;
}
