import { Option, type Command } from 'commander';
import { addClient, addCommand, lazily } from './command.js';

export function addUpkeepCommands(program: Command): void {
  addClient(program, 'backup', "save a running controller's state in one file", 'backup monday.backup')
    .argument('<file>', 'the file to write')
    .option('--no-history', 'leave out rows, fields and summaries')
    .addOption(
      new Option('--offline', 'read the folder of --state, and ask no controller').conflicts('server'),
    )
    .option('--force', 'overwrite the file')
    .option('--json', 'print JSON')
    .action(lazily(async () => (await import('../commands/backup.js')).backup));
  addCommand(
    program,
    'restore',
    'put a backup into a state folder',
    'restore monday.backup --state /var/lib/plumbline',
  )
    .argument('<file>', 'the backup')
    .requiredOption('--state <dir>', 'the state folder, which no controller may be using')
    .option('--force', 'put aside the state that it holds')
    .option('--json', 'print JSON')
    .action(lazily(async () => (await import('../commands/restore.js')).restore));
  addCommand(
    program,
    'doctor',
    'test this installation; it contacts no device',
    'doctor --state /var/lib/plumbline',
  )
    .option('--state <dir>', 'the state folder (default: that of "run ." here)')
    .option('--secrets <dir>', 'the folder of secrets')
    .option('--tls-cert <file>', 'the certificate of the API')
    .option('--tls-key <file>', 'its private key')
    .option('--allow-functions', 'fail without Python, and not only warn')
    .option('--json', 'print JSON')
    .action(lazily(async () => (await import('../commands/doctor.js')).doctor));
}
