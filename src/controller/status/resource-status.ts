import { observeHealth, type Observation } from '../../model/conditions.js';
import { addColors, noColors, type ColorCounts } from '../../model/health.js';
import { getOrCreate } from '../../model/objects.js';
import type { Kind } from '../../model/resource.js';
import type { AppliedState } from '../../store/applied.js';
import { observeLimits, totalColors } from '../health-query.js';
import type { InstanceView } from '../instance-view.js';
import type { Monitor } from '../monitor.js';

/** One resource's file on the status branch, before its conditions have their times. */
export interface ResourceStatus {
  kind: Kind;
  name: string;
  /** The revision that last changed it. */
  revision: string | null;
  conditions: Observation[];
  devices?: number;
  /** A group's playbook instances that have `suspend`. */
  suspended?: readonly string[];
  health?: ColorCounts;
  /** By rule, then by trigger. */
  rules?: Record<string, Record<string, ColorCounts>>;
  /** Which statuses have that colour. Their messages hold live values, which would tick. */
  red?: string[];
  yellow?: string[];
  /** Sensors that fail or give no rows, and warnings of instances. */
  notes?: string[];
}

const APPLIED: Observation = {
  type: 'Ready',
  status: 'True',
  reason: 'ReconciliationSucceeded',
  message: 'applied',
};
const UNMONITORED = 'no rule runs on this device: it is in no group with a playbook that is not suspended';
const MOST_FAULTS_LISTED = 200;
const KINDS_WITH_HEALTH = new Set<Kind>(['Device', 'DeviceGroup', 'NetworkGroup', 'Playbook', 'Rule']);

/** The status of each running resource, by its id. */
export function resourceStatuses(
  { desired, views }: Monitor,
  applied: AppliedState,
): Map<string, ResourceStatus> {
  const instancesOf = new Map<string, InstanceView[]>();
  for (const live of views.values()) {
    const { device, group, playbook, rule } = live.unit;
    const owners = device === '' ? [`NetworkGroup/${group}`] : [`Device/${device}`, `DeviceGroup/${group}`];
    for (const id of [...owners, `Playbook/${playbook}`, `Rule/${rule}`]) {
      getOrCreate(instancesOf, id, () => []).push(live);
    }
  }

  const statuses = new Map<string, ResourceStatus>();
  for (const [id, { kind, name }] of desired.resources) {
    const status: ResourceStatus = {
      kind,
      name,
      revision: applied.resources.get(id)?.revision ?? null,
      conditions: [APPLIED],
    };
    statuses.set(id, status);
    if (!KINDS_WITH_HEALTH.has(kind)) continue;
    const own = instancesOf.get(id) ?? [];
    const group = kind.endsWith('Group') ? desired.groups.get(name) : undefined;
    if (kind === 'DeviceGroup') status.devices = group?.members.length;
    if (group?.suspended.length) status.suspended = group.suspended;
    status.health = totalColors(own);
    status.conditions.push(observeHealth(status.health), ...observeLimits(own));
    status.rules = countsByRule(own);
    if (kind !== 'Device' && kind !== 'NetworkGroup') continue;
    status.red = faultsOf(own, 'red');
    status.yellow = faultsOf(own, 'yellow');
    status.notes = own.length === 0 && kind === 'Device' ? [UNMONITORED] : notesOf(own);
  }
  return statuses;
}

function countsByRule(instances: readonly InstanceView[]): ResourceStatus['rules'] {
  const rules = new Map<string, Map<string, ColorCounts>>();
  for (const { unit, tally } of instances) {
    for (const [trigger, counts] of tally.byTrigger) {
      if (trigger === '') continue;
      const triggers = getOrCreate(rules, unit.rule, () => new Map<string, ColorCounts>());
      addColors(getOrCreate(triggers, trigger, noColors), counts);
    }
  }
  if (rules.size === 0) return undefined;
  return Object.fromEntries(
    [...rules.keys()].sort().map((rule) => [rule, Object.fromEntries(rules.get(rule) ?? [])]),
  );
}

function faultsOf(instances: readonly InstanceView[], color: 'red' | 'yellow'): string[] | undefined {
  const faults = instances.flatMap((live) => {
    const statuses = live.faults().filter((status) => status.color === color);
    return statuses.map(({ trigger, keys }) => [live.unit.rule, trigger, ...Object.values(keys)].join(' '));
  });
  return faults.length > 0 ? [...new Set(faults)].sort().slice(0, MOST_FAULTS_LISTED) : undefined;
}

function notesOf(instances: readonly InstanceView[]): string[] | undefined {
  const notes = instances.flatMap(({ unit, notes }) => notes.map((note) => `${unit.rule}: ${note}`));
  return notes.length > 0 ? [...new Set(notes)].sort() : undefined;
}
