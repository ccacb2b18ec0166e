import { matchesGlob } from '../expression/pattern.js';
import type { AlarmSubject, Severity } from '../model/alarm.js';
import type { AlarmFilter } from '../model/kinds/alarm-filter.js';
import { getOrCreate, own } from '../model/objects.js';
import { quote } from '../model/text.js';
import type { Catalog } from './catalog.js';
import { checkSelector, testOf } from './members.js';
import type { Place, Report } from './report.js';

/** Those of the controller's own alarms. */
const OWN_KEYS = ['source', 'type', 'name'];

export type Filtered = AlarmSubject & { groups: readonly string[]; severity: Severity };
export type AlarmTest = (alarm: Filtered) => boolean;

export function compileFilter(
  filter: AlarmFilter,
  place: Place,
  catalog: Catalog,
  report: Report,
): AlarmTest {
  checkNames(filter, place, catalog, report);
  const { groups, triggers, severities, types } = filter;
  const devices = devicesOf(filter, catalog);
  const lack = catalog.hasBroken ? undefined : whyNoneMatch(filter, devices);
  if (lack)
    report.warn('alarm filter', { ...place, within: 'key' }, `no alarm can meet this filter: ${lack}`);
  const isRuleWanted = ruleTestOf(filter);
  const keys = Object.entries(filter.keys ?? {});
  const allows = (list: readonly string[] | undefined, item: string): boolean => list?.includes(item) ?? true;
  return (alarm) =>
    allows(types, alarm.type) &&
    allows(severities, alarm.severity) &&
    allows(triggers, alarm.trigger) &&
    (groups === undefined || alarm.groups.some((group) => groups.includes(group))) &&
    (devices?.has(alarm.device) ?? true) &&
    isRuleWanted(alarm.rule) &&
    keys.every(([name, pattern]) => {
      const value = own(alarm.keys, name);
      return value !== undefined && matchesGlob(pattern, value);
    });
}

function devicesOf({ devices, selector }: AlarmFilter, catalog: Catalog): Set<string> | undefined {
  if (!devices && !selector) return undefined;
  const selected = selector ? [...catalog.all('Device').values()].filter(testOf(selector)) : [];
  return new Set([...(devices ?? []), ...selected.map(({ name }) => name)]);
}

function whyNoneMatch(
  { types, rules, triggers, groups }: AlarmFilter,
  devices: Set<string> | undefined,
): string | undefined {
  if (devices?.size === 0) return 'its selector picks no device. Check the labels.';
  if (!types || types.includes('status')) return undefined;
  if (rules ?? triggers)
    return 'only those of the type "status" have a rule. Add that type, or remove "rules" and "triggers".';
  const isAboutDevices = groups !== undefined || devices !== undefined;
  return isAboutDevices && !types.includes('unreachable')
    ? 'those of these types have no group or device. Give them a filter of their own.'
    : undefined;
}

function ruleTestOf({ rules }: AlarmFilter): (rule: string) => boolean {
  if (!rules) return () => true;
  const answers = new Map([['', false]]);
  return (rule) => getOrCreate(answers, rule, () => rules.some((pattern) => matchesGlob(pattern, rule)));
}

/** A slip in a name would silently send nothing. */
function checkNames(filter: AlarmFilter, { resource, path }: Place, catalog: Catalog, report: Report): void {
  const at = (...rest: (string | number)[]): Place => ({ resource, path: [...path, ...rest] });
  for (const [index, name] of (filter.devices ?? []).entries())
    catalog.follow('Device', name, at('devices', index));
  for (const [index, name] of (filter.groups ?? []).entries()) {
    const isNetwork = catalog.all('NetworkGroup').has(name) || catalog.isBroken('NetworkGroup', name);
    if (!isNetwork) catalog.follow('DeviceGroup', name, at('groups', index));
  }
  if (filter.selector) checkSelector(filter.selector, at('selector'), report);
  if (catalog.hasBroken) return;

  const rules = [...catalog.all('Rule').values()];
  const warn = (place: Place, lack: string, word: string, known: Iterable<string>): void =>
    report.warn('alarm filter', place, `${lack} ${quote(word)}. ${report.suggest(word, known, 'Check it.')}`);
  for (const [index, pattern] of (filter.rules ?? []).entries()) {
    if (!rules.some(({ name }) => matchesGlob(pattern, name)))
      warn(at('rules', index), 'no rule matches', pattern, catalog.all('Rule').keys());
  }
  const keys = new Set(filter.keys && [...OWN_KEYS, ...keysIn(catalog)]);
  for (const name of Object.keys(filter.keys ?? {})) {
    if (!keys.has(name)) warn({ ...at('keys', name), within: 'key' }, 'no rule has the key', name, keys);
  }
  const triggers = new Set(filter.triggers && rules.flatMap(({ spec }) => Object.keys(spec.triggers ?? {})));
  for (const [index, name] of (filter.triggers ?? []).entries()) {
    if (!triggers.has(name)) warn(at('triggers', index), 'no rule has the trigger', name, triggers);
  }
}

function keysIn(catalog: Catalog): string[] {
  const terms = [...catalog.all('TaggingProfile').values()]
    .flatMap(({ spec }) => spec.policies)
    .flatMap((policy) => policy.terms);
  return [
    ...[...catalog.all('Rule').values()].flatMap(({ spec }) => spec.keys ?? []),
    ...terms.flatMap(({ then }) => Object.keys(then.addKeys ?? {})),
  ];
}
