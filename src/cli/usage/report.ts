import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseDuration } from '../../model/duration.js';
import { REPORT_FORMATS, type ChartSpec, type SnapshotSpec } from '../../model/kinds/report.js';
import { addClient, addCommand, lazily } from './command.js';

const load = (): Promise<typeof import('../commands/report.js')> => import('../commands/report.js');

function addName(name: string, earlier: string[] = []): string[] {
  return [...earlier, ...name.split(',').map((each) => each.trim())];
}

/** A field's own name may hold slashes. */
function splitField(text: string): { rule: string | undefined; field: string | undefined } {
  const [, rule, field] = /^([^/]+\/[^/]+)(?:\/(.+))?$/.exec(text) ?? [];
  return { rule, field };
}

function addChart(text: string, earlier: ChartSpec[] = []): ChartSpec[] {
  const { rule, field } = splitField(text);
  if (rule && field) return [...earlier, { rule, field }];
  throw new InvalidArgumentError('Write topic/rule/field, such as system/cpu/load.');
}

/** Fields of one rule share a table. */
function addSnapshot(text: string, earlier: SnapshotSpec[] = []): SnapshotSpec[] {
  const { rule, field } = splitField(text);
  if (!rule) throw new InvalidArgumentError('Write topic/rule, or topic/rule/field.');
  const shared = earlier.find((snapshot) => snapshot.rule === rule)?.fields;
  if (!field || !shared) return [...earlier, { rule, fields: field ? [field] : undefined }];
  shared.push(field);
  return earlier;
}

function parsePeriod(text: string): string {
  if (parseDuration(text) !== undefined) return text;
  throw new InvalidArgumentError('Write a duration, such as 24h or 7d.');
}

function addOutput(command: Command, formats: readonly string[]): Command {
  const description = `the format (default: by the ending of --out, else ${formats[0] ?? ''})`;
  return command
    .addOption(new Option('--format <format>', description).choices(formats))
    .option('--out <file>', 'write to this file, in place of stdout');
}

export function addReportCommands(program: Command): void {
  const report = addCommand(
    program,
    'report',
    'make, list, download and compare reports',
    'report create --group edge --out edge.html',
  );
  const create = addClient(
    report,
    'create',
    'make a report now, of a Report or of what the flags say',
    'report create --group edge --period 7d --chart system/cpu/load --out edge.html',
  );
  addOutput(create, REPORT_FORMATS)
    .argument('[name]', 'a Report')
    .option('--group <names>', 'only these groups, with commas or by repeating it', addName)
    .option('--period <duration>', "how far it looks back (default: the Report's, else 24h)", parsePeriod)
    .option('--chart <topic/rule/field>', 'draw this field; may be repeated', addChart)
    .option(
      '--snapshot <topic/rule[/field]>',
      'list these fields as they are now; may be repeated',
      addSnapshot,
    )
    .option('--save', 'store it on the controller, and print its id')
    .option('--send', "store it, and mail it to the Report's destinations")
    .option('--to <destination>', 'store it, and mail it to this Destination; may be repeated', addName)
    .action(lazily(async () => (await load()).create));
  addClient(report, 'list', 'list stored reports and their mail, newest first', 'report list daily')
    .argument('[name]', 'only those of this Report')
    .option('--json', 'print JSON')
    .action(lazily(async () => (await load()).list));
  const get = addClient(report, 'get', 'download a stored report', 'report get daily --out daily.html');
  addOutput(get, REPORT_FORMATS)
    .argument('<id>', "its id, or a Report's name for its newest")
    .action(lazily(async () => (await load()).get));
  const diff = addClient(
    report,
    'diff',
    'show the difference between two reports',
    'report diff monday.json tuesday.json',
  );
  addOutput(diff, ['text', 'json', 'html'])
    .argument('<before>', "a JSON file, the id of a stored report, or a Report's name for its newest")
    .argument('<after>', 'another')
    .action(lazily(async () => (await load()).diff));
  addClient(report, 'delete', 'remove a stored report', 'report delete 20260105T060000Z-daily-9f2c41aa')
    .argument('<id>', 'its id')
    .action(lazily(async () => (await load()).remove));
}
