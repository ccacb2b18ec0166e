import type { Connection } from '../model/connection.js';
import { durationMs } from '../model/duration.js';
import { canonicalJson, getOrCreate } from '../model/objects.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import type { BoundRule } from './binding.js';
import type { Catalog } from './catalog.js';
import { connectionOf } from './connections.js';
import type { Desired, GroupUnit, InstanceUnit, SubscriptionUnit } from './desired.js';
import { Membership } from './members.js';
import type { Playbooks, RuleUse } from './playbooks.js';
import type { Report } from './report.js';
import type { CheckedRule } from './rules.js';

type Device = Resource<'Device'>;

export const DEFAULT_RETENTION_MS = durationMs('7d');
const SHORTEST_RETENTION_MS = durationMs('1m');

interface ExpandedGroup {
  resource: Resource<'DeviceGroup'>;
  uses: RuleUse[];
}

/** Expands groups to one instance for each rule and member, and one subscription for each target and device. */
export function expandGroups(catalog: Catalog, playbooks: Playbooks, report: Report): Desired {
  const membership = new Membership(catalog, report);
  const groups = new Map<string, GroupUnit>();
  const groupsByDevice = new Map<Device, ExpandedGroup[]>();
  for (const resource of catalog.all('DeviceGroup').values()) {
    const members = membership.membersOf(resource);
    const group = { resource, uses: playbooks.usesOf(resource, members) };
    for (const device of members) getOrCreate(groupsByDevice, device, () => []).push(group);
    groups.set(resource.name, {
      members: [...members].map((device) => device.name).sort(),
      retentionMs: retentionOf(resource, report),
      logLevel: resource.spec.logLevel,
    });
  }

  const subscriptions = new Map<string, SubscriptionUnit>();
  const instances = new Map<string, InstanceUnit>();
  for (const [device, deviceGroups] of groupsByDevice) {
    for (const subscription of subscriptionsOf(device, deviceGroups, report)) {
      subscriptions.set(subscription.id, subscription);
      for (const instance of subscription.instances) instances.set(instance.id, instance);
    }
  }
  return { resources: catalog.byId, groups, subscriptions, instances };
}

function retentionOf(resource: Resource<'DeviceGroup'>, report: Report): number {
  const { retention } = resource.spec;
  const retentionMs = retention === undefined ? DEFAULT_RETENTION_MS : durationMs(retention);
  if (retentionMs < SHORTEST_RETENTION_MS)
    report.error({ resource, path: ['retention'] }, '"retention" must be 1m or more.');
  return retentionMs;
}

function subscriptionsOf(
  device: Device,
  groups: readonly ExpandedGroup[],
  report: Report,
): SubscriptionUnit[] {
  const resources = groups.map((group) => group.resource);
  const connection = connectionOf(device, resources, report);
  const subscriptions: SubscriptionUnit[] = [];
  for (const group of groups) {
    for (const use of group.uses) {
      const bound = use.boundFor(device);
      if (!bound) continue;
      const { type, target } = use.rule;
      let subscription = subscriptions.find((each) => each.type === type && each.target.name === target.name);
      if (!subscription) {
        subscription = createSubscription(device, connection, use.rule, report);
        subscriptions.push(subscription);
      }
      addInstance(subscription, group.resource.name, use, bound);
    }
  }
  for (const subscription of subscriptions) {
    const { target, periodMs = '', columns } = subscription;
    subscription.hash = `${canonicalJson(target.settingsOf(connection))} ${target.definition} ${periodMs} ${columns.join()}`;
  }
  return subscriptions;
}

function createSubscription(
  device: Device,
  connection: Connection,
  rule: CheckedRule,
  report: Report,
): SubscriptionUnit {
  const { type, target } = rule;
  const problem = target.checkConnection(connection);
  if (problem !== undefined) {
    report.warn(
      'connection',
      { resource: device, path: [type], within: 'key' },
      `device ${quote(device.name)} will be gray: ${problem}`,
    );
  }
  const port = type === 'ingest' ? undefined : connection[type]?.port;
  return {
    id: `${device.name} ${type} ${target.name}`,
    hash: '',
    device: device.name,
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
