import { shortRevision } from '../../controller/status/status.js';
import { COLORS, describeColors, type ColorCounts } from '../../model/health.js';
import { own } from '../../model/objects.js';
import { listSome } from '../../model/text.js';
import type {
  AlarmCount,
  Chart,
  Commit,
  Device,
  Health,
  Line,
  ReportDocument,
  Snapshot,
  SnapshotRow,
  Some,
} from '../document.js';
import { totalOf } from '../limits.js';
import { chartSvg, swatch } from './chart-svg.js';
import { markup, type Content, type Markup } from './markup.js';
import { badge, facts, faint, notes, page, table, type Column } from './page.js';
import {
  countName,
  describeHealth,
  describeKeys,
  describeValue,
  rowName,
  shortTime,
  titleOf,
} from './phrases.js';

type Judged = Pick<Health, 'color' | 'statuses'>;
type Section = [id: string, heading: string, parts: () => Iterable<Markup>];

export function reportHtml(report: ReportDocument): Generator<string> {
  return page(titleOf(report), partsOf(report));
}

function* partsOf(report: ReportDocument): Generator<Markup> {
  const { description, from, to, time, scope, revision, charts, snapshots } = report;
  const all: (Section | false)[] = [
    ['health', 'Health', () => healthParts(report)],
    ['alarms', 'Alarms', () => alarmParts(report)],
    charts.length > 0 && ['charts', 'Charts', () => each(charts, (chart) => chartPart(chart, report))],
    snapshots.length > 0 && ['fields', 'Fields', () => each(snapshots, snapshotPart)],
    ['changes', 'Changes in git', () => changeParts(report)],
    ['devices', 'Devices', () => [deviceTable(report.devices)]],
  ];
  const sections = all.filter((section) => section !== false);
  if (description !== null) yield markup`<p>${description.replace(/\s+/g, ' ')}</p>`;
  yield facts([
    ['Period (all times are UTC)', `${shortTime(from)} to ${shortTime(to)}`],
    ['Groups', scope ? listSome(scope) : 'all'],
    ['Made', shortTime(time)],
    ['Revision', shortRevision(revision)],
  ]);
  yield tiles(report);
  yield notes(report.notes);
  yield markup`<nav>${sections.map(([id, heading]) => markup`<a href="#${id}">${heading}</a>`)}</nav>`;
  for (const [id, heading, parts] of sections) {
    yield markup`<h2 id="${id}">${heading}</h2>`;
    yield* parts();
  }
}

function* each<Item>(items: readonly Item[], partOf: (item: Item) => Markup): Generator<Markup> {
  for (const item of items) yield partOf(item);
}

function hasStatuses(statuses: ColorCounts): boolean {
  return COLORS.some((color) => statuses[color] > 0);
}

function healthBadge({ color, statuses }: Judged): Markup {
  return hasStatuses(statuses) ? badge(color) : badge('gray', 'no statuses');
}

function tiles({ health, alarms, changes }: ReportDocument): Markup {
  const tile = (name: string, figure: Content, detail: string): Markup =>
    markup`<div><small>${name}</small><b>${figure}</b><small>${detail}</small></div>`;
  const { major, minor } = alarms.raised;
  const commits = changes.known ? totalOf(changes.commits) : '?';
  return markup`<div class="tiles">${[
    tile('Health', healthBadge(health), describeColors(health.statuses)),
    tile('Devices', health.devices, `${health.devicesWithoutStatus} without status`),
    tile('Alarms raised', major + minor, `${major} major, ${minor} minor`),
    tile('Alarms still open', totalOf(alarms.open), `${alarms.closed} closed in the period`),
    tile('Commits', commits, changes.known ? 'in the period' : 'not known'),
  ]}</div>`;
}

function colorColumns<Item extends Judged>(): Column<Item>[] {
  return COLORS.map((color) => [
    color.replace(/^./, (first) => first.toUpperCase()),
    (item) => item.statuses[color],
    'number',
  ]);
}

function withGroup({ device, group }: { device: string; group: string }): Content {
  return device && group ? markup`${device} <small>${group}</small>` : device || group || '-';
}

function* healthParts({ health, groups, notGreen }: ReportDocument): Generator<Markup> {
  yield table(
    groups,
    [
      ['Health', healthBadge, 'tight'],
      ['Group', (group) => group.name],
      ['Devices', (group) => group.devices, 'number'],
      ['Without status', (group) => group.devicesWithoutStatus, 'number'],
      ...colorColumns(),
    ],
    'There are no groups.',
  );
  yield markup`<h3>Not green <small>Gray means not known.</small></h3>`;
  yield table(
    notGreen,
    [
      ['Colour', (status) => badge(status.color), 'tight'],
      ['Device', withGroup],
      ['Rule', (status) => markup`${status.rule} <small>${status.trigger}</small>`],
      ['Keys', (status) => Object.values(status.keys).join(', '), 'text'],
      ['Message', (status) => status.message, 'text'],
      ['Since', (status) => shortTime(status.since), 'tight'],
    ],
    health.color === 'green'
      ? 'Every status is green.'
      : `Nothing is listed, but not all is known: ${describeHealth(health)}.`,
  );
}

function* alarmParts({ alarms }: ReportDocument): Generator<Markup> {
  const counts = (heading: string, list: Some<AlarmCount>): Markup => {
    const columns: Column<AlarmCount>[] = [
      [heading, (count) => countName(count.name)],
      ['Major', (count) => count.major, 'number'],
      ['Minor', (count) => count.minor, 'number'],
    ];
    return markup`<div><h3>Raised, by ${heading.toLowerCase()}</h3>${table(list, columns, 'None in the period.')}</div>`;
  };
  yield markup`<h3>Still open</h3>`;
  yield table(
    alarms.open,
    [
      ['Severity', (alarm) => badge(alarm.severity), 'tight'],
      ['Device', withGroup],
      [
        'Cause',
        ({ rule, type, trigger }) => markup`${type === 'status' ? rule : type} <small>${trigger}</small>`,
      ],
      ['Message', ({ message, keys }) => markup`${message} <small>${describeKeys(keys)}</small>`, 'text'],
      ['State', (alarm) => (alarm.stale ? `${alarm.state}, no data` : alarm.state)],
      ['Count', (alarm) => alarm.count, 'number'],
      ['Since', (alarm) => shortTime(alarm.since), 'tight'],
    ],
    'No alarm is open.',
  );
  yield markup`<div class="pair">${counts('Device', alarms.byDevice)}${counts('Rule', alarms.byRule)}</div>`;
}

function chartPart(chart: Chart, { from, to }: ReportDocument): Markup {
  const { title, lines } = chart;
  const figures = (['min', 'mean', 'max', 'latest'] as const).map((name): Column<Line> => [
    name,
    (line) => describeValue(line[name]),
    'number',
  ]);
  const columns: Column<Line>[] = [
    ['', (line) => swatch(lines.items.indexOf(line)), 'tight'],
    [lines.more > 0 ? `${chart.field}, highest peaks` : chart.field, (line) => rowName(line), 'text'],
    ...figures,
  ];
  const drawing = lines.items.length > 0 && [
    chartSvg(chart, Date.parse(from), Date.parse(to)),
    table(lines, columns, ''),
  ];
  return markup`<figure><h3>${title}</h3>${notes(chart.notes)}${drawing}</figure>`;
}

function snapshotPart({ title, fields, rows }: Snapshot): Markup {
  const valueColumn = (name: string): Column<SnapshotRow> => {
    const isText = rows.items.some((row) => typeof own(row.fields, name) === 'string');
    return [name, (row) => describeValue(own(row.fields, name)), isText ? undefined : 'number'];
  };
  const keysOf = ({ keys, unknown }: SnapshotRow): Content => [
    Object.values(keys).join(', '),
    unknown !== null && markup` ${badge('gray', 'unknown')} <small>${unknown}</small>`,
  ];
  const columns: Column<SnapshotRow>[] = [
    ['Device', withGroup],
    ['Keys', keysOf, 'text'],
    ...fields.map(valueColumn),
    ['Sampled', (row) => (row.time === null ? '-' : shortTime(row.time)), 'tight'],
  ];
  return markup`<h3>${title}</h3>${table(rows, columns, 'There are no such rows.')}`;
}

function changedBy({ resources, files }: Commit): Content {
  const lines = [
    ...resources.items.map(({ action, kind, name }) => `${action} ${kind}/${name}`),
    ...files.items,
  ];
  const shown = lines.slice(0, 10);
  const more = totalOf(resources) + totalOf(files) - shown.length;
  return [shown.map((line) => markup`<div>${line}</div>`), more > 0 && faint(`and ${more} more`)];
}

function* changeParts({ changes }: ReportDocument): Generator<Markup> {
  yield notes(changes.notes);
  if (!changes.known) return;
  yield table(
    changes.commits,
    [
      ['Committed', (commit) => shortTime(commit.time), 'tight'],
      ['Commit', (commit) => shortRevision(commit.commit), 'tight'],
      [
        'Subject',
        (commit) => commit.subject ?? markup`<small>Not shown: it reaches beyond these groups.</small>`,
        'text',
      ],
      ['By', (commit) => listSome(commit.authors, 3)],
      ['Changed', changedBy, 'text'],
      ['Outcome', (commit) => commit.outcome, 'tight'],
    ],
    'Nothing changed in the period.',
  );
}

function deviceTable(devices: Some<Device>): Markup {
  return table(
    devices,
    [
      ['Health', healthBadge, 'tight'],
      ['Device', (device) => device.name],
      ['Address', ({ host, platform }) => markup`${host} <small>${platform}</small>`],
      ['Groups', (device) => listSome(device.groups)],
      ['Labels', (device) => describeKeys(device.labels), 'text'],
      ...colorColumns(),
    ],
    'There are no devices.',
  );
}
