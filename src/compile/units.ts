import { durationMs } from '../model/duration.js';
import type { Memo } from '../model/memo.js';
import { contentHash, getOrCreate } from '../model/objects.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import type { Catalog } from './catalog.js';
import type { Desired, GroupUnit, InstanceUnit, SubscriptionUnit } from './desired.js';
import {
  createInstance,
  expandDevice,
  reportDevice,
  type DeviceUnits,
  type ExpandedGroup,
} from './device-units.js';
import type { Grants } from './grants.js';
import { Membership } from './members.js';
import type { Group, Playbooks } from './playbooks.js';
import type { Report } from './report.js';
import { summarizationsOf } from './summaries.js';

type Device = Resource<'Device'>;

export const DEFAULT_RETENTION_MS = durationMs('7d');
const SHORTEST_RETENTION_MS = durationMs('1m');

/** By device name. `inputs` is all that its units were made from. */
export type DeviceCache = Memo<{ inputs?: string[]; units?: DeviceUnits }>;

/** Expands groups to one instance for each rule and member, and one subscription for each target and device. */
export function expandGroups(
  catalog: Catalog,
  playbooks: Playbooks,
  cache: DeviceCache,
  grants: Grants,
  report: Report,
): Pick<Desired, 'groups' | 'subscriptions' | 'instances'> {
  const membership = new Membership(catalog, grants, report);
  const groups = new Map<string, GroupUnit>();
  const deviceGroups = new Map<Device, { groups: ExpandedGroup[]; inputs: string[] }>();
  for (const resource of catalog.all('DeviceGroup').values()) {
    const members = membership.membersOf(resource);
    const whole = { resource, uses: playbooks.usesOf(resource, members), digests: new Map<string, string>() };
    const withoutDefaults = {
      resource: { ...resource, spec: { ...resource.spec, defaults: undefined } },
      uses: whole.uses,
      digests: new Map<string, string>(),
    };
    for (const device of members) {
      const group = grants.givesDefaults(resource, device) ? whole : withoutDefaults;
      const entry = getOrCreate(deviceGroups, device, () => ({ groups: [], inputs: [device.hash] }));
      entry.groups.push(group);
      entry.inputs.push(digestFor(device, group, group.digests));
    }
    groups.set(resource.name, groupUnit(resource, members, catalog, report));
  }

  const subscriptions = new Map<string, SubscriptionUnit>();
  const instances = new Map<string, InstanceUnit>();
  for (const [device, { groups: ownGroups, inputs }] of deviceGroups) {
    const cached = cache.get(device.name, () => ({}));
    if (!cached.units || !isSameList(cached.inputs ?? [], inputs)) {
      cached.units = expandDevice(device, ownGroups);
      cached.inputs = inputs;
    }
    reportDevice(device, ownGroups, cached.units, report);
    for (const subscription of cached.units.subscriptions) subscriptions.set(subscription.id, subscription);
    for (const instance of cached.units.instances) instances.set(instance.id, instance);
  }

  for (const resource of catalog.all('NetworkGroup').values()) {
    if (groups.has(resource.name)) {
      report.error(
        { resource, path: [], within: 'key' },
        `a DeviceGroup is also named ${quote(resource.name)}. Rename one.`,
      );
    }
    groups.set(resource.name, groupUnit(resource, new Set(), catalog, report));
    for (const use of playbooks.usesOf(resource, new Set())) {
      const bound = use.boundFor(undefined);
      const unit =
        bound && createInstance({ group: resource.name, device: '', connection: undefined }, use, bound, []);
      if (unit) instances.set(unit.id, unit);
    }
  }
  return { groups, subscriptions, instances };
}

function isSameList(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((item, position) => item === right[position]);
}

/** A hash of all that a group gives one member. Members with the same variables and profiles share one. */
function digestFor(device: Device, { resource, uses }: ExpandedGroup, digests: Map<string, string>): string {
  const profiles = device.spec.taggingProfiles?.join() ?? '';
  const key = uses.some((use) => use.hasOwnVariables(device)) ? device.name : ` ${profiles}`;
  return getOrCreate(digests, key, () => {
    const rules = uses.map((use) => [
      use.instance,
      use.playbook,
      use.rule.resource.name,
      use.boundFor(device)?.hash,
      use.schedule?.name,
      use.schedule?.hash,
    ]);
    return contentHash([resource.name, resource.spec.defaults, rules]);
  });
}

function groupUnit(
  resource: Group,
  members: ReadonlySet<Device>,
  catalog: Catalog,
  report: Report,
): GroupUnit {
  const { retention, logLevel, playbooks = [] } = resource.spec;
  const retentionMs = retention === undefined ? DEFAULT_RETENTION_MS : durationMs(retention);
  if (retentionMs < SHORTEST_RETENTION_MS)
    report.error({ resource, path: ['retention'] }, '"retention" must be 1m or more.');
  const suspended = playbooks.filter(({ suspend }) => suspend).map(({ name, instance }) => instance ?? name);
  const summarizations = summarizationsOf(resource, retentionMs, catalog, report);
  return { members: [...members].map(({ name }) => name), suspended, retentionMs, summarizations, logLevel };
}
