import { shortRevision } from '../../controller/status/status.js';
import { own } from '../../model/objects.js';
import { listSome, printable } from '../../model/text.js';
import { DIFF_SECTIONS, type Difference, type DiffSection, type ReportDiff } from '../diff.js';
import { firstOf, MOST_SHOWN } from '../limits.js';
import { markup, type Markup } from './markup.js';
import { badge, faint, notes, page, table, type Column } from './page.js';
import { describeHealth, describeValue, shortTime } from './phrases.js';

const HEADINGS: Record<DiffSection, string> = {
  groups: 'Groups',
  devices: 'Devices',
  health: 'Statuses that are not green',
  alarms: 'Open alarms',
  alarmCounts: 'Alarms raised',
  fields: 'Fields',
  charts: 'Charts',
};
const SIGNS = { added: '+', removed: '-', changed: '~' };
const NO_DIFFERENCES = 'No differences.';

function detailsOf({ before, after }: Difference): string[] {
  const entries = Object.entries(after ?? before ?? {});
  if (!before || !after)
    return entries
      .filter(([, value]) => value !== null)
      .map(([name, value]) => `${name}: ${describeValue(value)}`);
  return entries.map(([name, value]) => {
    const [old, next] = [own(before, name), value].map(describeValue);
    // Rounding must not hide the change.
    return old === next
      ? `${name}: ${JSON.stringify(own(before, name))} → ${JSON.stringify(value)}`
      : `${name}: ${old ?? ''} → ${next ?? ''}`;
  });
}

function changedSections(diff: ReportDiff): DiffSection[] {
  return DIFF_SECTIONS.filter((section) => diff[section].length > 0);
}

export function* diffText(diff: ReportDiff): Generator<string> {
  const line = (text: string): string => `${printable(text)}\n`;
  for (const side of ['before', 'after'] as const) {
    const { time, revision, health } = diff[side];
    yield line(
      `${side.padEnd(6)}  ${shortTime(time)} UTC  ${shortRevision(revision)}  ${describeHealth(health)}`,
    );
  }
  for (const note of diff.notes) yield line(`note: ${note}`);
  for (const section of changedSections(diff)) {
    const { items, more } = firstOf(diff[section], MOST_SHOWN);
    yield `\n${HEADINGS[section]}\n`;
    for (const item of items)
      yield line(`  ${SIGNS[item.change]} ${item.name}  ${detailsOf(item).join('; ')}`.trimEnd());
    if (more > 0) yield line(`  and ${more} more`);
  }
  if (changedSections(diff).length === 0) yield `\n${NO_DIFFERENCES}\n`;
}

export function diffHtml(diff: ReportDiff): Generator<string> {
  return page('Difference of two Plumbline reports', partsOf(diff));
}

function* partsOf(diff: ReportDiff): Generator<Markup> {
  const sides = [
    { side: 'Before', ...diff.before },
    { side: 'After', ...diff.after },
  ];
  yield table(
    firstOf(sides),
    [
      ['', ({ side }) => markup`<b>${side}</b>`, 'tight'],
      ['Report', ({ report }) => report ?? '-'],
      ['Period (UTC)', ({ from, to }) => `${shortTime(from)} to ${shortTime(to)}`],
      ['Groups', ({ scope }) => (scope ? listSome(scope) : 'all')],
      ['Revision', ({ revision }) => shortRevision(revision)],
      ['Health', ({ health }) => markup`${badge(health.color)} ${describeHealth(health)}`],
    ],
    '',
  );
  yield notes(diff.notes);
  const columns: Column<Difference>[] = [
    ['Change', ({ change }) => badge(change), 'tight'],
    ['What', ({ name }) => name, 'text'],
    ['Values', (item) => detailsOf(item).map((detail) => markup`<div>${detail}</div>`), 'text'],
  ];
  for (const section of changedSections(diff))
    yield markup`<h2>${HEADINGS[section]}</h2><div class="differences">${table(firstOf(diff[section]), columns, '')}</div>`;
  if (changedSections(diff).length === 0) yield faint(NO_DIFFERENCES);
}
