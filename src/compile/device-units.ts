import { hash } from 'node:crypto';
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
  clashes: Clash[];
  /** Why the device cannot be read, for each type of sensor that cannot. */
  obstacles: { type: string; problem: string }[];
}

export function expandDevice(device: Device, groups: readonly ExpandedGroup[]): DeviceUnits {
  const resources = groups.map((group) => group.resource);
  const { connection, clashes } = connectionOf(device, resources);
  const subscriptions: SubscriptionUnit[] = [];
  const settingsByType = new Map<string, Settings>();
  const settingsOf = ({ type, target }: Pick<CheckedRule, 'type' | 'target'>): Settings =>
    getOrCreate(settingsByType, type, () => {
      const { identity, tuning } = target.settingsOf(connection);
      const text = canonicalJson(identity);
      return { text: text + canonicalJson(tuning), endpoint: hash('sha256', text).slice(0, ENDPOINT_DIGITS) };
    });
  for (const group of groups) {
    for (const use of group.uses) {
      const bound = use.boundFor(device);
      if (!bound) continue;
      const { type, target } = use.rule;
      let subscription = subscriptions.find((each) => each.type === type && each.target.name === target.name);
      if (!subscription) {
        subscription = createSubscription(device.name, connection, use.rule, settingsOf(use.rule).endpoint);
        subscriptions.push(subscription);
      }
      addInstance(subscription, group.resource.name, use, bound);
    }
  }
  for (const subscription of subscriptions) {
    const { target, periodMs = '', columns } = subscription;
    subscription.hash = `${settingsOf(subscription).text} ${target.definition} ${periodMs} ${columns.join()}`;
  }
  const obstacles = subscriptions.flatMap(({ type, target }) => {
    const problem = target.checkConnection(connection);
    return problem === undefined ? [] : [{ type, problem }];
  });
  return { subscriptions, clashes, obstacles };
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
  for (const { type, problem } of units.obstacles) {
    const message = `device ${quote(device.name)} will be gray: ${problem}`;
    report.warn('connection', { resource: device, path: [type], within: 'key' }, message);
  }
}

function createSubscription(
  device: string,
  connection: Connection,
  { type, target }: CheckedRule,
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

function addInstance(subscription: SubscriptionUnit, group: string, use: RuleUse, bound: BoundRule): void {
  const { device, columns } = subscription;
  const { program, variables } = bound;
  const rule = use.rule.resource.name;
  if (program.periodMs !== undefined)
    subscription.periodMs = Math.min(subscription.periodMs ?? Infinity, program.periodMs);
  subscription.columns =
    columns.length === 0 ? program.columns : [...new Set([...columns, ...program.columns])].sort();
  subscription.instances.push({
    id: `${device} ${group} ${use.instance} ${rule}`,
    hash: `${bound.hash} ${subscription.endpoint}`,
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
