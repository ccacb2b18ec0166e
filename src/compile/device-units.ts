import { hash } from 'node:crypto';
import type { Connection } from '../model/connection.js';
import { canonicalJson, getOrCreate } from '../model/objects.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import type { BoundRule } from './binding.js';
import { connectionOf, type Clash } from './connections.js';
import type { InstanceUnit, SubscriptionUnit } from './desired.js';
import type { RuleUse } from './playbooks.js';
import type { Report } from './report.js';
import type { CheckedSensor } from './rule-sensors.js';

type Device = Resource<'Device'>;

/** History keeps endpoints. So few digits cannot single out a secret that went into one. */
const ENDPOINT_DIGITS = 5;

interface Settings {
  text: string;
  endpoint: string;
}

export interface ExpandedGroup {
  resource: Resource<'DeviceGroup'>;
  uses: RuleUse[];
}

/** One device's part of the desired state. It holds no positions, so it outlives edits elsewhere in a file. */
export interface DeviceUnits {
  subscriptions: SubscriptionUnit[];
  instances: InstanceUnit[];
  clashes: Clash[];
  /** Why the device cannot be read, for each type of sensor that cannot. */
  obstacles: { type: string; problem: string }[];
}

export function expandDevice(device: Device, groups: readonly ExpandedGroup[]): DeviceUnits {
  const resources = groups.map((group) => group.resource);
  const { connection, clashes } = connectionOf(device, resources);
  const byTarget = new Map<string, SubscriptionUnit>();
  const settingsByType = new Map<string, Settings>();
  const settingsOf = ({ type, target }: Pick<CheckedSensor, 'type' | 'target'>): Settings =>
    getOrCreate(settingsByType, type, () => {
      const { identity, tuning } = target.settingsOf(connection);
      const text = canonicalJson(identity);
      return { text: text + canonicalJson(tuning), endpoint: hash('sha256', text).slice(0, ENDPOINT_DIGITS) };
    });
  const subscribe = (sensor: CheckedSensor): SubscriptionUnit => {
    const subscription = getOrCreate(byTarget, `${sensor.type} ${sensor.target.name}`, () =>
      createSubscription(device.name, connection, sensor, settingsOf(sensor).endpoint),
    );
    if (detailOf(sensor.target) > detailOf(subscription.target)) subscription.target = sensor.target;
    return subscription;
  };
  const instances = groups.flatMap(({ resource, uses }) =>
    uses.flatMap((use) => {
      const bound = use.boundFor(device);
      const place = { group: resource.name, device: device.name, connection };
      return bound ? createInstance(place, use, bound, bound.sensors.map(subscribe)) : [];
    }),
  );
  const subscriptions = [...byTarget.values()];
  for (const subscription of subscriptions) {
    const { target, periodMs = '', columns } = subscription;
    subscription.hash = `${settingsOf(subscription).text} ${target.definition} ${periodMs} ${columns.join()}`;
  }
  const obstacles = subscriptions.flatMap(({ type, target }) => {
    const problem = target.checkConnection(connection);
    return problem === undefined ? [] : [{ type, problem }];
  });
  return { subscriptions, instances, clashes, obstacles };
}

/** Where rules take one target in different ways, the way that brings most serves them all. */
function detailOf({ delivery, onChange }: CheckedSensor['target']): number {
  if (delivery === 'event') return 2;
  return onChange ? 0 : 1;
}

export function reportDevice(
  device: Device,
  groups: readonly ExpandedGroup[],
  units: DeviceUnits,
  report: Report,
): void {
  for (const { group, otherGroup, section, key } of units.clashes) {
    const find = (name: string): Resource =>
      groups.find((each) => each.resource.name === name)?.resource ?? device;
    const message = `group ${quote(otherGroup)} shares devices with this one, and gives them another ${section}.${key}. Make the two agree, or set it on those devices.`;
    const place = { resource: find(group), path: ['defaults', section, key], within: 'key' } as const;
    report.error(place, message, [find(otherGroup), device]);
  }
  for (const { type, problem } of units.obstacles) {
    const message = `device ${quote(device.name)} will be gray: ${problem}`;
    report.warn('connection', { resource: device, path: [type], within: 'key' }, message);
  }
}

function createSubscription(
  device: string,
  connection: Connection,
  { type, target }: CheckedSensor,
  endpoint: string,
): SubscriptionUnit {
  return {
    id: `${device} ${type} ${target.name}`,
    hash: '',
    device,
    type,
    target,
    connection,
    endpoint,
    periodMs: undefined,
    columns: [],
    instances: [],
  };
}

/** Makes an instance, and adds what it needs to its subscriptions. */
export function createInstance(
  { group, device, connection }: Pick<InstanceUnit, 'group' | 'device' | 'connection'>,
  use: RuleUse,
  { hash: programHash, program, variables }: BoundRule,
  subscriptions: readonly SubscriptionUnit[],
): InstanceUnit {
  const rule = use.rule.resource.name;
  const unit: InstanceUnit = {
    id: `${device} ${group} ${use.instance} ${rule}`,
    hash: `${programHash} ${subscriptions.map(({ endpoint }) => endpoint).join()} ${use.schedule?.hash ?? ''}`,
    group,
    instance: use.instance,
    device,
    rule,
    playbook: use.playbook,
    connection,
    program,
    variables,
    subscriptions,
    schedule: use.schedule?.schedule,
    scheduleName: use.schedule?.name,
  };
  for (const [position, subscription] of subscriptions.entries()) {
    const { periodMs, columns = [] } = program.feeds[position] ?? {};
    if (periodMs !== undefined) subscription.periodMs = Math.min(subscription.periodMs ?? Infinity, periodMs);
    subscription.columns =
      subscription.columns.length === 0
        ? columns
        : [...new Set([...subscription.columns, ...columns])].sort();
    if (subscription.instances.at(-1) !== unit) subscription.instances.push(unit);
  }
  return unit;
}
