import { durationMs } from '../model/duration.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import type { Catalog } from './catalog.js';
import type { Report } from './report.js';
import { checkPeriod, type CheckedRule } from './rules.js';

type Profile = Resource<'FrequencyProfile'>;

function sensorId(rule: CheckedRule): string {
  return `${rule.resource.name}/${rule.sensorName}`;
}

function names(entry: string, rule: CheckedRule): boolean {
  return entry === sensorId(rule) || rule.target.isNamed(entry);
}

export function checkProfile(resource: Profile, rules: readonly CheckedRule[], report: Report): void {
  for (const [entry, frequency] of Object.entries(resource.spec.sensors ?? {})) {
    const path = ['sensors', entry];
    checkPeriod(frequency, { resource, path }, report);
    if (rules.some((rule) => names(entry, rule))) continue;
    const known = rules.flatMap((rule) => [rule.target.name, sensorId(rule)]);
    const hint = report.suggest(entry, known, 'Name a table or path exactly, or topic/rule/sensor.');
    report.warn(
      'profile',
      { resource, path, within: 'key' },
      `${quote(entry)} matches no rule's sensor. ${hint}`,
    );
  }
  for (const [entry, frequency] of Object.entries(resource.spec.rules ?? {})) {
    const path = ['rules', entry];
    checkPeriod(frequency, { resource, path }, report);
    const message = `${quote(entry)} matches no rule that has no sensor. Name a rule's sensor under "sensors".`;
    report.warn('profile', { resource, path, within: 'key' }, message);
  }
}

/** The profiles that a group or a test names. */
export function profilesOf(resource: Resource<'DeviceGroup' | 'RuleTest'>, catalog: Catalog): Profile[] {
  return (resource.spec.frequencyProfiles ?? []).flatMap(
    (name, index) =>
      catalog.follow('FrequencyProfile', name, { resource, path: ['frequencyProfiles', index] }) ?? [],
  );
}

/** A profile replaces the rule's own frequency, up or down. Of several, the shortest wins. */
export function periodOf(rule: CheckedRule, profiles: readonly Profile[]): number | undefined {
  if (rule.periodMs === undefined) return undefined;
  const periods = profiles
    .flatMap((profile) => Object.entries(profile.spec.sensors ?? {}))
    .filter(([entry]) => names(entry, rule))
    .map(([, frequency]) => durationMs(frequency));
  return periods.length > 0 ? Math.min(...periods) : rule.periodMs;
}
