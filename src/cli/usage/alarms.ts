import { InvalidArgumentError, Option, type Command } from 'commander';
import { ALARM_STATES, ALARM_TYPES, SEVERITIES } from '../../model/alarm.js';
import { parseDuration } from '../../model/duration.js';
import { addClient, addCommand, lazily } from './command.js';

const ID = '3f9c2a7be01d4c55';

type Commands = typeof import('../commands/alarms.js');

function load(name: keyof Commands): ReturnType<typeof lazily> {
  return lazily(async () => (await import('../commands/alarms.js'))[name]);
}

function parseLength(text: string): string {
  if (parseDuration(text)) return text;
  throw new InvalidArgumentError('Write a duration, such as 30m, 4h or 2d.');
}

function parseTime(text: string): string {
  const time = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/.test(text) ? Date.parse(text) : NaN;
  if (!Number.isNaN(time)) return new Date(time).toISOString();
  throw new InvalidArgumentError(
    'Write a time such as 2026-01-05T22:00, which is local, or 2026-01-05T22:00Z.',
  );
}

export function addAlarmCommands(program: Command): void {
  addClient(program, 'alarms', "list a running controller's alarms", 'alarms --group edge --severity major')
    .option('--json', 'print JSON')
    .option('--all', 'closed ones too, and in text the folded ones')
    .addOption(new Option('--only <state>', 'only this state').choices(ALARM_STATES))
    .addOption(new Option('--severity <severity>', 'only this severity').choices(SEVERITIES))
    .addOption(new Option('--type <type>', 'only this type').choices(ALARM_TYPES))
    .option('--device <name>', 'only this device')
    .option('--group <name>', 'only this group')
    .option('--rule <topic/name>', 'only this rule')
    .option('--caused-by <id>', 'only those folded under this alarm')
    .option('--search <text>', 'only those with this text in their names or message')
    .action(load('listAlarms'));

  const alarm = addCommand(program, 'alarm', 'show or act on an alarm', `alarm acknowledge ${ID}`);
  const addAction = (name: string, description: string, example: string): Command =>
    addClient(alarm, name, description, `alarm ${name} ${ID} ${example}`.trim())
      .argument('<id...>', 'from "plumbline alarms"')
      .option('--json', 'print JSON');
  const commentOption = (): Option => new Option('--comment <text>', 'for the record');
  addAction('show', 'show an alarm and what has happened to it', '').action(load('showAlarms'));
  addAction('acknowledge', 'say that you are on it', '--comment "ticket 4711"')
    .alias('ack')
    .addOption(commentOption())
    .action(load('actOnAlarms'));
  addAction('shelve', 'keep it quiet for a time, even if it clears and comes back', '--for 4h')
    .addOption(new Option('--for <duration>', 'for this long').argParser(parseLength).conflicts('until'))
    .addOption(new Option('--until <time>', 'until then').argParser(parseTime))
    .addOption(commentOption())
    .action(load('actOnAlarms'));
  addAction('close', 'close it until its fault ends and comes back, or gets worse', '')
    .addOption(commentOption())
    .action(load('actOnAlarms'));
  addAction('reopen', 'undo an acknowledgement, a shelving or a close', '')
    .addOption(commentOption())
    .action(load('actOnAlarms'));
  addAction('comment', 'add a comment', '--comment "optic is on its way"')
    .addOption(commentOption().makeOptionMandatory())
    .action(load('actOnAlarms'));
}
