import type { Pause } from '../audit/pause.js';
import { describeColors } from '../model/health.js';
import { canonicalJson, own } from '../model/objects.js';
import { plural } from '../model/text.js';
import { REPORT_VERSION, type AlarmCount, type ReportDocument, type Some } from './document.js';
import { alarmName, countName, rowName } from './formats/phrases.js';

export const DIFF_SECTIONS = [
  'groups',
  'devices',
  'health',
  'alarms',
  'alarmCounts',
  'fields',
  'charts',
] as const;
export type DiffSection = (typeof DIFF_SECTIONS)[number];

export type Values = Record<string, string | number | boolean | null>;

/** One thing that two reports do not agree on. For `changed`, both sides hold only the values that differ. */
export interface Difference {
  change: 'added' | 'removed' | 'changed';
  /** For people. */
  name: string;
  /** What tells it from the others of its section. */
  subject: object;
  before: Values | null;
  after: Values | null;
}

type Side = Pick<ReportDocument, 'report' | 'time' | 'from' | 'to' | 'revision' | 'scope' | 'health'>;

export type ReportDiff = Record<DiffSection, Difference[]> & {
  format: 'plumbline-report-diff';
  version: typeof REPORT_VERSION;
  before: Side;
  after: Side;
  notes: string[];
};

interface Fact extends Pick<Difference, 'name' | 'subject'> {
  values: Values;
}

/** The lists of one section, each under a name that is the same in any report. */
type Lists = [name: string, facts: Some<Fact>][];

/** By list, and then by subject. */
type Index = Map<string, { facts: Map<string, Fact>; isCut: boolean }>;

function factsOf<Item>({ items, more }: Some<Item>, factOf: (item: Item) => Fact): Some<Fact> {
  return { items: items.map(factOf), more };
}

function countsOf(by: 'device' | 'rule', counts: Some<AlarmCount>): Some<Fact> {
  return factsOf(counts, ({ name, major, minor }) => ({
    name: `${by} ${countName(name)}`,
    subject: { [by]: name },
    values: { major, minor },
  }));
}

const LISTS_OF: Record<DiffSection, (report: ReportDocument) => Lists> = {
  groups: ({ groups }) => {
    const facts = factsOf(groups, ({ name, color, statuses, devices, devicesWithoutStatus }) => ({
      name,
      subject: { group: name },
      values: { color, statuses: describeColors(statuses), devices, devicesWithoutStatus },
    }));
    return [['groups', facts]];
  },
  devices: ({ devices }) => {
    const facts = factsOf(devices, ({ name, color, statuses, host, platform, groups, labels }) => ({
      name,
      subject: { device: name },
      values: {
        color,
        statuses: describeColors(statuses),
        host,
        platform,
        groups: groups.join(', '),
        ...Object.fromEntries(Object.entries(labels).map(([key, value]) => [`labels.${key}`, value])),
      },
    }));
    return [['devices', facts]];
  },
  health: ({ notGreen }) => {
    const facts = factsOf(notGreen, ({ group, instance, device, rule, trigger, keys, color, message }) => ({
      name: rowName({ group, device, keys }, rule, trigger),
      subject: { group, instance, device, rule, trigger, keys },
      values: { color, message },
    }));
    return [['statuses', facts]];
  },
  alarms: ({ alarms }) => {
    const facts = factsOf(alarms.open, (alarm) => {
      const {
        id,
        type,
        group,
        instance,
        device,
        rule,
        trigger,
        keys,
        severity,
        state,
        stale,
        count,
        message,
      } = alarm;
      const subject = { id, type, group, instance, device, rule, trigger, keys };
      return { name: alarmName(alarm), subject, values: { severity, state, stale, count, message } };
    });
    return [['open alarms', facts]];
  },
  alarmCounts: ({ alarms: { raised, closed, byDevice, byRule } }) => [
    ['alarms', { items: [{ name: 'all', subject: {}, values: { ...raised, closed } }], more: 0 }],
    ['alarms by device', countsOf('device', byDevice)],
    ['alarms by rule', countsOf('rule', byRule)],
  ],
  fields: ({ snapshots }) =>
    snapshots.map(({ rule, rows }) => [
      `rows of ${rule}`,
      factsOf(rows, ({ group, instance, device, keys, fields, unknown }) => ({
        name: rowName({ group, device, keys }, rule),
        subject: { group, instance, device, rule, keys },
        values: unknown === null ? fields : { ...fields, '(unknown)': unknown },
      })),
    ]),
  charts: ({ charts }) =>
    charts.flatMap(({ title, rule, field, lines }): Lists => {
      const facts = factsOf(lines, ({ group, instance, device, keys, min, mean, max, latest }) => ({
        name: rowName({ group, device, keys }, rule, field),
        subject: { group, instance, device, rule, field, keys },
        values: { min, mean, max, latest },
      }));
      const chart = { name: `chart of ${rule} ${field}`, subject: { rule, field }, values: { title } };
      return [
        ['charts', { items: [chart], more: 0 }],
        [`lines of ${rule} ${field}`, facts],
      ];
    }),
};

/** Two snapshots of one rule make one list. */
async function indexOf(lists: Lists, pause: Pause): Promise<Index> {
  const index: Index = new Map();
  for (const [name, { items, more }] of lists) {
    const { facts = new Map<string, Fact>(), isCut = false } = index.get(name) ?? {};
    for (const fact of items) {
      const id = canonicalJson(fact.subject);
      const known = facts.get(id);
      facts.set(id, known ? { ...fact, values: { ...known.values, ...fact.values } } : fact);
      await pause();
    }
    index.set(name, { facts, isCut: isCut || more > 0 });
  }
  return index;
}

function changeOf({ values: before }: Fact, { name, subject, values: after }: Fact): Difference[] {
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  const differing = names.filter((key) => own(before, key) !== own(after, key));
  if (differing.length === 0) return [];
  const part = (values: Values): Values =>
    Object.fromEntries(differing.map((key) => [key, own(values, key) ?? null]));
  return [{ change: 'changed', name, subject, before: part(before), after: part(after) }];
}

/** What a list that was cut short lacks may still have been there, so it is never said to have come or gone. */
async function compare(earlier: Lists, later: Lists, notes: string[], pause: Pause): Promise<Difference[]> {
  const [before, after] = [await indexOf(earlier, pause), await indexOf(later, pause)];
  const differences: Difference[] = [];
  for (const list of new Set([...before.keys(), ...after.keys()])) {
    const [old, next] = [before.get(list), after.get(list)];
    for (const [id, fact] of next?.facts ?? []) {
      const { name, subject, values } = fact;
      const known = old?.facts.get(id);
      if (known) differences.push(...changeOf(known, fact));
      else if (!old?.isCut) differences.push({ change: 'added', name, subject, before: null, after: values });
      await pause();
    }
    for (const [id, { name, subject, values }] of old?.facts ?? []) {
      if (!next?.facts.has(id) && !next?.isCut)
        differences.push({ change: 'removed', name, subject, before: values, after: null });
    }
    const cut = [old, next].filter((side) => side?.isCut).length;
    if (cut > 0)
      notes.push(
        `The ${list} are cut short in ${plural(cut, 'report')}, so some differences may be missing.`,
      );
  }
  const order = ['added', 'changed', 'removed'];
  return differences.sort((left, right) => order.indexOf(left.change) - order.indexOf(right.change));
}

function sideOf({ report, time, from, to, revision, scope, health }: ReportDocument): Side {
  return { report, time, from, to, revision, scope, health };
}

export async function diffReports(
  before: ReportDocument,
  after: ReportDocument,
  pause: Pause,
): Promise<ReportDiff> {
  const notes: string[] = [];
  const lengthOf = ({ from, to }: ReportDocument): number => Date.parse(to) - Date.parse(from);
  if (Date.parse(before.time) > Date.parse(after.time)) notes.push('The first report is the newer one.');
  if (before.scope?.join() !== after.scope?.join()) notes.push('The reports cover different groups.');
  if (lengthOf(before) !== lengthOf(after)) notes.push('Their periods differ in length.');
  const sections: [DiffSection, Difference[]][] = [];
  for (const section of DIFF_SECTIONS) {
    const listsOf = LISTS_OF[section];
    sections.push([section, await compare(listsOf(before), listsOf(after), notes, pause)]);
  }
  return {
    format: 'plumbline-report-diff',
    version: REPORT_VERSION,
    before: sideOf(before),
    after: sideOf(after),
    notes,
    ...(Object.fromEntries(sections) as Record<DiffSection, Difference[]>),
  };
}
