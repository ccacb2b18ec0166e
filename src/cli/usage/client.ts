import { InvalidArgumentError, Option, type Command } from 'commander';
import { COLORS } from '../../model/health.js';
import { addClient, lazily } from './command.js';

export function addClientCommands(program: Command): void {
  addClient(
    program,
    'status',
    "show a running controller's revision and conditions",
    'status --server http://127.0.0.1:8470',
  )
    .option('--json', 'print JSON')
    .action(lazily(async () => (await import('../commands/status.js')).status));
  addClient(program, 'health', "list a running controller's statuses", 'health --device edge1 --color red')
    .option('--json', 'print JSON')
    .option('--device <name>', 'only this device')
    .option('--group <name>', 'only this group')
    .option('--rule <topic/name>', 'only this rule')
    .addOption(new Option('--color <color>', 'only this colour').choices(COLORS))
    .action(lazily(async () => (await import('../commands/health.js')).health));
  addClient(
    program,
    'explain',
    'show what runs on a device, where each setting came from, and why it is red',
    'explain edge1',
  )
    .argument('<device>', 'a device, or a network group')
    .option('--json', 'print JSON')
    .action(lazily(async () => (await import('../commands/explain.js')).explain));
  addIntervention(
    program,
    'suspend',
    'apply no new commit, while monitoring goes on',
    'suspend --reason "core outage"',
  ).action(lazily(async () => (await import('../commands/intervene.js')).suspend));
  addIntervention(program, 'resume', 'apply new commits again', 'resume --reason "outage is over"')
    .option('--force', 'apply the latest valid commit everywhere now, past a freeze, a canary or a rollback')
    .action(lazily(async () => (await import('../commands/intervene.js')).resume));
}

function addIntervention(program: Command, name: string, description: string, example: string): Command {
  return addClient(program, name, description, example)
    .requiredOption('--reason <text>', 'why, for the audit', notBlank)
    .option('--by <name>', 'whom the token acts for, for the audit (default: your login)', notBlank)
    .option('--json', 'print JSON');
}

function notBlank(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('Write some words.');
  return text;
}
