import { listSome } from '../../model/text.js';
import type { ReportEntry } from '../entry.js';
import { describeHealth, shortTime, titleOf } from './phrases.js';

/** It has only counts and the names of resources, and nothing that a device said. */
export function mailText(entry: ReportEntry, hasFiles: boolean): { subject: string; text: string } {
  const { id, scope, from, to, health, alarms } = entry;
  const lines = [
    titleOf(entry),
    '',
    `Groups:  ${scope ? listSome(scope) : 'all'}`,
    `Period:  ${shortTime(from)} to ${shortTime(to)} UTC`,
    `Health:  ${describeHealth(health)}`,
    `Alarms:  ${alarms.raised} raised in the period, ${alarms.open} still open`,
    '',
    hasFiles
      ? 'The report is attached. To get it again:'
      : 'The report is too large for the mail server. To get it:',
    `plumbline report get ${id} --out report.html`,
  ];
  return { subject: `${titleOf(entry)} (${describeHealth(health)})`, text: `${lines.join('\n')}\n` };
}
