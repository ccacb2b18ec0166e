import type { Connection } from '../model/connection.js';
import { canonicalJson, getOrCreate } from '../model/objects.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import type { BoundRule } from './binding.js';
import { connectionOf, type Clash } from './connections.js';
import type { SubscriptionUnit } from './desired.js';
import type { RuleUse } from './playbooks.js';
import type { Report } from './report.js';
import type { CheckedRule } from './rules.js';

type Device = Resource<'Device'>;

export interface ExpandedGroup {
  resource: Resource<'DeviceGroup'>;
  uses: RuleUse[];
}

/** One device's part of the desired state. It holds no positions, so it outlives edits elsewhere in a file. */
export interface DeviceUnits {
  subscriptions: SubscriptionUnit[];
  clashes: Clash[];
}

export function expandDevice(device: Device, groups: readonly ExpandedGroup[]): DeviceUnits {
  const resources = groups.map((group) => group.resource);
  const { connection, clashes } = connectionOf(device, resources);
  const subscriptions: SubscriptionUnit[] = [];
  for (const group of groups) {
    for (const use of group.uses) {
      const bound = use.boundFor(device);
      if (!bound) continue;
      const { type, target } = use.rule;
      let subscription = subscriptions.find((each) => each.type === type && each.target.name === target.name);
      if (!subscription) {
        subscription = createSubscription(device.name, connection, use.rule);
        subscriptions.push(subscription);
      }
      addInstance(subscription, group.resource.name, use, bound);
    }
  }
  const settingsByType = new Map<string, string>();
  for (const subscription of subscriptions) {
    const { type, target, periodMs = '', columns } = subscription;
    const settings = getOrCreate(settingsByType, type, () => canonicalJson(target.settingsOf(connection)));
    subscription.hash = `${settings} ${target.definition} ${periodMs} ${columns.join()}`;
  }
  return { subscriptions, clashes };
}

export function reportDevice(
  device: Device,
  groups: readonly ExpandedGroup[],
  units: DeviceUnits,
  report: Report,
): void {
  for (const { group, otherGroup, section, key } of units.clashes) {
    const resource = groups.find((each) => each.resource.name === group)?.resource ?? device;
    const message = `group ${quote(otherGroup)} shares devices with this one, and gives them another ${section}.${key}. Make the two agree, or set it on those devices.`;
    report.error({ resource, path: ['defaults', section, key], within: 'key' }, message);
  }
  for (const { type, target, connection } of units.subscriptions) {
    const problem = target.checkConnection(connection);
    if (problem === undefined) continue;
    const message = `device ${quote(device.name)} will be gray: ${problem}`;
    report.warn('connection', { resource: device, path: [type], within: 'key' }, message);
  }
}

function createSubscription(
  device: string,
  connection: Connection,
  { type, target }: CheckedRule,
): SubscriptionUnit {
  const port = type === 'ingest' ? undefined : connection[type]?.port;
  return {
    id: `${device} ${type} ${target.name}`,
    hash: '',
    device,
    type,
    target,
    connection,
    endpoint: `${connection.host} ${port ?? ''}`,
    periodMs: undefined,
    columns: [],
    instances: [],
  };
}

function addInstance(
  subscription: SubscriptionUnit,
  group: string,
  use: RuleUse,
  { hash, program, variables }: BoundRule,
): void {
  const { device, columns } = subscription;
  const rule = use.rule.resource.name;
  if (program.periodMs !== undefined)
    subscription.periodMs = Math.min(subscription.periodMs ?? Infinity, program.periodMs);
  subscription.columns =
    columns.length === 0 ? program.columns : [...new Set([...columns, ...program.columns])].sort();
  subscription.instances.push({
    id: `${device} ${group} ${use.instance} ${rule}`,
    hash: `${hash} ${subscription.endpoint}`,
    group,
    instance: use.instance,
    device,
    rule,
    playbook: use.playbook,
    program,
    variables,
    subscription,
  });
}
