import type { Command } from 'commander';
import { addCommand, lazily } from './command.js';

export function addNotifyCommand(program: Command): void {
  const notify = addCommand(program, 'notify', 'try a destination of notifications', 'notify test on-call');
  addCommand(notify, 'test', 'send a test message to a Destination', 'notify test on-call --secrets secrets')
    .argument('<destination>', 'its name')
    .argument('[dir]', 'the repository', '.')
    .option('--secrets <dir>', 'a folder with one file for each secret')
    .action(lazily(async () => (await import('../commands/notify.js')).notifyTest));
}
