import type { PlaybookUse } from '../model/kinds/device-group.js';
import { own } from '../model/objects.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import { checkVariableNames, type Binder, type BoundRule, type VariableLayer } from './binding.js';
import type { Catalog } from './catalog.js';
import { periodOf, profilesOf } from './frequencies.js';
import type { Place, Report } from './report.js';
import type { CheckedRule } from './rules.js';

type Group = Resource<'DeviceGroup'>;
type Device = Resource<'Device'>;

/** One rule of one of a group's playbook entries. */
export interface RuleUse {
  instance: string;
  playbook: string;
  rule: CheckedRule;
  hasOwnVariables: (device: Device) => boolean;
  /** Undefined where the variables have a fault. */
  boundFor: (device: Device) => BoundRule | undefined;
}

/** Expands groups' playbook entries to rules. */
export class Playbooks {
  /** A playbook that names a faulty rule is not whole, and then its variables cannot be checked. */
  private readonly rulesByPlaybook = new Map<string, { rules: CheckedRule[]; isWhole: boolean }>();

  constructor(
    private readonly catalog: Catalog,
    rules: ReadonlyMap<string, CheckedRule>,
    private readonly binder: Binder,
    private readonly report: Report,
  ) {
    for (const resource of catalog.all('Playbook').values()) {
      const listed = new Set<string>();
      for (const [index, name] of resource.spec.rules.entries()) {
        const place = { resource, path: ['rules', index] };
        if (listed.has(name)) report.error(place, `rule ${quote(name)} is listed twice. Remove one.`);
        catalog.follow('Rule', name, place);
        listed.add(name);
      }
      const checked = [...listed].flatMap((name) => rules.get(name) ?? []);
      this.rulesByPlaybook.set(resource.name, { rules: checked, isWhole: checked.length === listed.size });
    }
  }

  usesOf(group: Group, members: ReadonlySet<Device>): RuleUse[] {
    const profiles = profilesOf(group, this.catalog);
    const instances = new Set<string>();
    return (group.spec.playbooks ?? []).flatMap((entry, index) => {
      const place = (...path: string[]): Place => ({ resource: group, path: ['playbooks', index, ...path] });
      const instance = entry.instance ?? entry.name;
      if (instances.has(instance)) {
        const message = `this group already has an instance ${quote(instance)}. Give each use its own "instance".`;
        this.report.error(place('instance'), message);
      }
      instances.add(instance);
      this.catalog.follow('Playbook', entry.name, place('name'));
      const { rules = [], isWhole = false } = this.rulesByPlaybook.get(entry.name) ?? {};

      const groupLayer = { values: entry.variables, place: place('variables') };
      const deviceLayers = this.deviceLayers(entry, members, place('deviceVariables'));
      if (isWhole) {
        for (const layer of [groupLayer, ...deviceLayers.values()])
          checkVariableNames(layer, rules, this.report);
      }
      if (entry.suspend) return [];
      const hasOwnVariables = (device: Device): boolean => deviceLayers.has(device.name);
      return rules.map((rule): RuleUse => {
        const periodMs = periodOf(rule, profiles);
        const bind = (...layers: VariableLayer[]): BoundRule | undefined =>
          this.binder.bind(rule, periodMs, layers, place('name'));
        let shared: { bound: BoundRule | undefined } | undefined;
        const boundFor = (device: Device): BoundRule | undefined => {
          const deviceLayer = deviceLayers.get(device.name);
          return deviceLayer ? bind(deviceLayer, groupLayer) : (shared ??= { bound: bind(groupLayer) }).bound;
        };
        return { instance, playbook: entry.name, rule, hasOwnVariables, boundFor };
      });
    });
  }

  private deviceLayers(
    entry: PlaybookUse,
    members: ReadonlySet<Device>,
    parent: Place,
  ): Map<string, VariableLayer> {
    const layers = new Map<string, VariableLayer>();
    for (const name of Object.keys(entry.deviceVariables ?? {})) {
      const place: Place = { resource: parent.resource, path: [...parent.path, name], within: 'key' };
      const device = this.catalog.follow('Device', name, place);
      if (device && !members.has(device)) {
        this.report.warn(
          'not a member',
          place,
          `device ${quote(name)} is not in this group, so these do nothing.`,
        );
      }
      layers.set(name, { values: own(entry.deviceVariables, name), place });
    }
    return layers;
  }
}
