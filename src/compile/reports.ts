import { durationMs, formatDuration } from '../model/duration.js';
import {
  checkReportPeriod,
  CSV_NEEDS_SNAPSHOTS,
  DEFAULT_PERIOD,
  type ChartSpec,
  type ReportSpec,
  type SnapshotSpec,
} from '../model/kinds/report.js';
import type { Path } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import type { Catalog } from './catalog.js';
import type { Desired } from './desired.js';
import type { Report } from './report.js';
import type { CheckedRule } from './rules.js';

type Units = Pick<Desired, 'groups' | 'instances'>;

/** A chart or a snapshot, with where its parts stand in the spec. */
export interface Panel {
  spec: ChartSpec | SnapshotSpec;
  path: Path;
  fields: { name: string; path: Path }[];
}

export function panelsOf({ charts = [], snapshots = [] }: ReportSpec): Panel[] {
  return [
    ...charts.map((spec, index) => ({
      spec,
      path: ['charts', index],
      fields: [{ name: spec.field, path: ['charts', index, 'field'] }],
    })),
    ...snapshots.map((spec, index) => ({
      spec,
      path: ['snapshots', index],
      fields: (spec.fields ?? []).map((name, at) => ({ name, path: ['snapshots', index, 'fields', at] })),
    })),
  ];
}

/** Checks the resources of the kind `Report`. */
export function checkReports(
  catalog: Catalog,
  rules: ReadonlyMap<string, CheckedRule>,
  units: Units,
  report: Report,
): void {
  const resources = [...catalog.all('Report').values()];
  if (resources.length === 0) return;
  const groupsByRule = new Map<string, Set<string>>();
  for (const { rule, group } of units.instances.values())
    groupsByRule.set(rule, (groupsByRule.get(rule) ?? new Set<string>()).add(group));

  for (const resource of resources) {
    checkSettings(resource, catalog, units, report);
    for (const panel of panelsOf(resource.spec)) {
      const place = { resource, path: [...panel.path, 'rule'] };
      for (const [index, device] of (panel.spec.devices ?? []).entries())
        catalog.follow('Device', device, { resource, path: [...panel.path, 'devices', index] });
      const rule = catalog.follow('Rule', panel.spec.rule, place) && rules.get(panel.spec.rule);
      if (!rule) continue;
      checkNames(resource, panel, rule, report);
      const running = [...(groupsByRule.get(panel.spec.rule) ?? [])];
      const groups = running.filter((group) => resource.spec.groups?.includes(group) ?? true);
      if (groups.length === 0 && !catalog.hasBroken)
        report.warn('report', place, "this rule runs in none of the report's groups, so it shows nothing.");
      if ('field' in panel.spec) warnOfRetention(resource, groups, units, report);
    }
  }
}

function checkSettings(resource: Resource<'Report'>, catalog: Catalog, units: Units, report: Report): void {
  const {
    groups = [],
    period,
    formats = [],
    schedules = [],
    destinations = [],
    snapshots = [],
  } = resource.spec;
  for (const [index, name] of groups.entries()) {
    if (
      units.groups.has(name) ||
      catalog.isBroken('DeviceGroup', name) ||
      catalog.isBroken('NetworkGroup', name)
    )
      continue;
    const hint = report.suggest(name, units.groups.keys(), 'Add it, or remove it here.');
    report.error({ resource, path: ['groups', index] }, `group ${quote(name)} does not exist. ${hint}`);
  }
  const periodFault = period && checkReportPeriod(period);
  if (periodFault) report.error({ resource, path: ['period'] }, periodFault);
  if (formats.includes('csv') && snapshots.length === 0)
    report.error({ resource, path: ['formats', formats.indexOf('csv')] }, CSV_NEEDS_SNAPSHOTS);
  for (const [index, name] of schedules.entries())
    catalog.follow('Schedule', name, { resource, path: ['schedules', index] });
  for (const [index, name] of destinations.entries()) {
    const place = { resource, path: ['destinations', index] };
    const destination = catalog.follow('Destination', name, place);
    if (destination && !('email' in destination.spec))
      report.error(place, `reports go only by email, and ${quote(name)} has no "email". Name one that has.`);
  }
}

function checkNames(resource: Resource, panel: Panel, rule: CheckedRule, report: Report): void {
  const { outline, knownTags } = rule;
  const fields = new Set([...outline.fieldSlots.keys(), ...knownTags]);
  for (const { name, path } of panel.fields.filter((field) => !fields.has(field.name))) {
    const hint = report.suggest(name, fields, 'Add it to the rule, or remove it here.');
    report.error({ resource, path }, `${panel.spec.rule} has no field ${quote(name)}. ${hint}`);
  }
  const keys = new Set([...outline.keyNames, ...knownTags]);
  for (const name of Object.keys(panel.spec.keys ?? {}).filter((key) => !keys.has(key))) {
    const message = `${panel.spec.rule} has no key ${quote(name)}. ${report.suggest(name, keys, 'Remove it.')}`;
    report.error({ resource, path: [...panel.path, 'keys', name], within: 'key' }, message);
  }
}

function warnOfRetention(resource: Resource<'Report'>, groups: string[], units: Units, report: Report): void {
  const { period } = resource.spec;
  for (const group of groups) {
    const retentionMs = units.groups.get(group)?.retentionMs ?? Infinity;
    if (retentionMs >= durationMs(period ?? DEFAULT_PERIOD)) continue;
    const message = `group ${quote(group)} keeps history for ${formatDuration(retentionMs)}, so charts cover only that much. Raise its "retention", or shorten "period".`;
    report.warn('report', { resource, path: [period === undefined ? 'charts' : 'period'] }, message);
    return;
  }
}
