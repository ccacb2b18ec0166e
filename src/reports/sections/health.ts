import { formatTime } from '../../model/duration.js';
import { addColors, COLORS, noColors, rankOf, type Color, type ColorCounts } from '../../model/health.js';
import { getOrCreate } from '../../model/objects.js';
import type { Resource } from '../../model/resource.js';
import { compareText } from '../../model/text.js';
import type { Device, Group, Health, ReportDocument, Status } from '../document.js';
import { clip, firstOf, MOST_ITEMS } from '../limits.js';
import type { Scope } from '../scope.js';

type HealthSections = Pick<ReportDocument, 'health' | 'groups' | 'devices' | 'notGreen'>;

const NOT_GREEN = COLORS.filter((color) => color !== 'green');

function totalOf(counts: ColorCounts | undefined): number {
  return COLORS.reduce((sum, color) => sum + (counts?.[color] ?? 0), 0);
}

/** What has no status is not known to be well, and neither is that which it is part of. */
function colorOf(counts: ColorCounts, hasUnknownPart = false): Color {
  const worst = COLORS.find((color) => counts[color] > 0) ?? 'gray';
  return worst === 'green' && hasUnknownPart ? 'gray' : worst;
}

function worstFirst(left: Device | Group, right: Device | Group): number {
  return rankOf(left.color) - rankOf(right.color) || compareText(left.name, right.name);
}

export async function healthOf(scope: Scope): Promise<HealthSections> {
  const statuses = noColors();
  const byGroup = new Map<string, { counts: ColorCounts; heard: Set<string> }>();
  const byDevice = new Map<string, ColorCounts>();
  const listed = new Map<Color, Status[]>(NOT_GREEN.map((color) => [color, []]));
  for (const live of scope.instances) {
    const { group, instance, device, rule } = live.unit;
    const { total } = live.tally;
    const ofGroup = getOrCreate(byGroup, group, () => ({ counts: noColors(), heard: new Set<string>() }));
    for (const sum of [statuses, ofGroup.counts, getOrCreate(byDevice, device, noColors)])
      addColors(sum, total);
    if (totalOf(total) > 0) ofGroup.heard.add(device);
    const hasNews = [...listed].some(([color, list]) => total[color] > 0 && list.length < MOST_ITEMS);
    for (const { trigger, keys, color, message, since } of hasNews ? live.notGreen() : []) {
      const list = listed.get(color);
      if (!list || list.length === MOST_ITEMS) continue;
      const said = { color, message: clip(message), since: formatTime(since) };
      list.push({ group, instance, device, rule, trigger, keys, ...said });
    }
    await scope.pause();
  }

  const groups = [...scope.groups].map((name): Group => {
    const { counts = noColors(), heard } = byGroup.get(name) ?? {};
    const members = scope.desired.groups.get(name)?.members ?? [];
    const silent = members.filter((member) => !heard?.has(member)).length;
    const color = colorOf(counts, silent > 0);
    return { name, color, statuses: counts, devices: members.length, devicesWithoutStatus: silent };
  });
  const devices = await devicesOf(scope, byDevice);
  const silent = devices.filter((device) => totalOf(device.statuses) === 0).length;
  const health: Health = {
    color: colorOf(statuses, silent > 0),
    statuses,
    devices: devices.length,
    devicesWithoutStatus: silent,
  };
  return {
    health,
    groups: firstOf(groups.sort(worstFirst)),
    devices: firstOf(devices.sort(worstFirst)),
    notGreen: firstOf([...listed.values()].flat(), MOST_ITEMS, totalOf(statuses) - statuses.green),
  };
}

async function devicesOf(scope: Scope, byDevice: ReadonlyMap<string, ColorCounts>): Promise<Device[]> {
  const { desired } = scope;
  const groupsOf = new Map<string, string[]>();
  for (const group of scope.groups) {
    for (const member of desired.groups.get(group)?.members ?? [])
      getOrCreate(groupsOf, member, () => []).push(group);
  }
  // In mid-rollout, a device of the canary may be in no group yet.
  for (const { unit } of scope.instances) {
    if (unit.device !== '' && !groupsOf.has(unit.device)) groupsOf.set(unit.device, [unit.group]);
  }
  for (const { kind, name } of scope.isEverything ? desired.resources.values() : []) {
    if (kind === 'Device' && !groupsOf.has(name)) groupsOf.set(name, []);
  }
  const devices: Device[] = [];
  for (const [name, groups] of groupsOf) {
    const id = `Device/${name}`;
    const resource = desired.resources.get(id) ?? desired.canary?.desired.resources.get(id);
    if (!resource) continue;
    const { spec, labels } = resource as Resource<'Device'>;
    const statuses = byDevice.get(name) ?? noColors();
    const platform = spec.platform ?? null;
    devices.push({ name, host: spec.host, platform, labels, groups, color: colorOf(statuses), statuses });
    await scope.pause();
  }
  return devices;
}
