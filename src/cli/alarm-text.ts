import { describeSubject, SEVERITIES, type AlarmDetail, type AlarmItem } from '../model/alarm.js';
import { compareText, plural, printable } from '../model/text.js';
import { paint, table } from './output.js';

export function stateText({ state, closedReason, acknowledgedBy, shelvedUntil }: AlarmItem): string {
  if (state === 'closed') return `closed (${closedReason ?? ''})`;
  if (state === 'shelved') return `shelved until ${shelvedUntil ?? ''}`;
  return state === 'acknowledged' ? `acknowledged by ${printable(acknowledgedBy ?? '')}` : state;
}

function notesOf({ stale, blackout, folded, causedBy }: AlarmItem): string[] {
  return [
    stale ? 'stale' : [],
    blackout === null ? [] : `blackout ${blackout}`,
    folded > 0 ? `${folded} folded under it` : [],
    causedBy === null ? [] : `caused by ${causedBy}`,
  ].flat();
}

/** Those that need someone come first, and then the newest. */
function compareUrgency(left: AlarmItem, right: AlarmItem): number {
  return (
    Number(left.state === 'closed') - Number(right.state === 'closed') ||
    Number(left.state !== 'open') - Number(right.state !== 'open') ||
    SEVERITIES.indexOf(left.severity) - SEVERITIES.indexOf(right.severity) ||
    compareText(right.since, left.since)
  );
}

export function alarmLines(items: readonly AlarmItem[], showsFolded: boolean): string[] {
  const ids = new Set(items.map(({ id }) => id));
  const shown = items.filter(({ causedBy }) => showsFolded || !ids.has(causedBy ?? '')).sort(compareUrgency);
  const [heading = '', ...lines] = table([
    ['SEVERITY', 'ID', 'STATE', 'SINCE', 'COUNT', 'ABOUT', 'MESSAGE'],
    ...shown.map((alarm) => [
      alarm.severity,
      alarm.id,
      alarm.closedReason ?? alarm.state,
      alarm.since.replace(/\.\d+Z$/, 'Z'),
      String(alarm.count),
      describeSubject(alarm),
      [alarm.message, ...notesOf(alarm).map((note) => `[${note}]`)].join(' '),
    ]),
  ]);
  const painted = lines.map((line) =>
    line.replace(/^\w+/, (word) => paint(word === 'major' ? 'red' : 'yellow', word)),
  );
  const hidden = items.length - shown.length;
  const total = plural(shown.length, 'alarm') + (hidden > 0 ? `, and ${hidden} folded under them` : '');
  return shown.length === 0 ? ['no alarms'] : [heading, ...painted, '', total];
}

export function detailLines(alarm: AlarmDetail): string[] {
  const facts = table([
    ['About', describeSubject(alarm)],
    ['Message', alarm.message],
    ['State', [`${alarm.severity}, ${stateText(alarm)}`, ...notesOf(alarm)].join(', ')],
    ['Groups', alarm.groups.join(', ') || '-'],
    ['Raised', `${plural(alarm.count, 'time')}, last at ${alarm.since}`],
    ['Revision', alarm.revision ?? '-'],
  ]);
  const events = alarm.events.map(({ time, event, by = '', text = '' }) => [time, event, by, text]);
  return [`Alarm ${alarm.id}`, ...facts, '', ...table(events)];
}
