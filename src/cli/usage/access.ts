import { InvalidArgumentError, Option, type Command } from 'commander';
import { ROLES, USER_ROLES } from '../../access/caller.js';
import { parseDuration } from '../../model/duration.js';
import { serverOption } from '../options.js';
import { addClient, addCommand, lazily } from './command.js';

const users = (): Promise<typeof import('../commands/user.js')> => import('../commands/user.js');
const tokens = (): Promise<typeof import('../commands/token.js')> => import('../commands/token.js');

function parseName(text: string): string {
  if (/^\w[\w.@-]{0,99}$/.test(text)) return text;
  throw new InvalidArgumentError('Write up to 100 letters, digits, ".", "_", "@" and "-".');
}

function parseLifetime(text: string): number {
  const ms = parseDuration(text);
  if (ms) return ms;
  throw new InvalidArgumentError('Write a duration, such as 90d.');
}

function groupOption(): Option {
  const description = 'only these groups, with commas or by repeating it (default: all)';
  return new Option('--group <names>', description).argParser((text, earlier: string[] | undefined) => {
    const names = text.split(',').map((name) => name.trim());
    if (names.every((name) => /^\w[\w.-]*$/.test(name))) return [...(earlier ?? []), ...names];
    throw new InvalidArgumentError('Write names of groups, such as edge,core.');
  });
}

function roleOption(roles: readonly string[]): Option {
  return new Option('--role <role>', 'what it may do').choices(roles);
}

function addAction(parent: Command, name: string, description: string, example: string): Command {
  return addClient(parent, name, description, example).option('--json', 'print JSON');
}

export function addAccessCommands(program: Command): void {
  addUserCommands(
    addCommand(program, 'user', 'manage those who may sign in', 'user add ada --role operator'),
  );
  addTokenCommands(
    addCommand(program, 'token', 'manage tokens for the API', 'token create ci --role backtest'),
  );
  addAction(program, 'whoami', 'show the name, role and groups of your token', 'whoami').action(
    lazily(async () => (await tokens()).whoami),
  );
}

function addUserCommands(user: Command): void {
  addAction(
    user,
    'add',
    'add a user; the password is asked for, or read from stdin',
    'user add ada --role operator',
  )
    .argument('<name>', 'the user', parseName)
    .addOption(roleOption(USER_ROLES).makeOptionMandatory())
    .addOption(groupOption())
    .option('--description <text>', 'free text, such as a full name')
    .action(lazily(async () => (await users()).add));
  addAction(user, 'list', 'list the users', 'user list').action(lazily(async () => (await users()).list));
  addAction(user, 'set', 'change a user', 'user set ada --role viewer --group edge')
    .argument('<name>', 'the user', parseName)
    .addOption(roleOption(USER_ROLES))
    .addOption(groupOption())
    .addOption(new Option('--all-groups', 'lift the limit to groups').conflicts('group'))
    .option('--description <text>', 'free text, such as a full name')
    .option('--reset-password', 'set a new password, which is asked for or read from stdin')
    .option('--disable', 'end their sessions, and let them sign in no more')
    .addOption(new Option('--enable', 'let them sign in again').conflicts('disable'))
    .action(lazily(async () => (await users()).set));
  addAction(user, 'remove', 'remove a user, and end their sessions', 'user remove ada')
    .argument('<name>', 'the user', parseName)
    .action(lazily(async () => (await users()).remove));
  addCommand(user, 'password', 'change your own password; it needs no token', 'user password ada')
    .argument('<name>', 'your user', parseName)
    .addOption(serverOption())
    .action(lazily(async () => (await users()).password));
  addAction(user, 'log', 'show who changed which user or token', 'user log').action(
    lazily(async () => (await users()).log),
  );
}

function addTokenCommands(token: Command): void {
  addAction(
    token,
    'create',
    'create a token, and print it once',
    'token create ci --role backtest --expires 90d',
  )
    .argument('<name>', 'what records call it', parseName)
    .addOption(roleOption(ROLES).makeOptionMandatory())
    .addOption(groupOption())
    .option('--expires <duration>', 'how long it holds (default: until it is revoked)', parseLifetime)
    .action(lazily(async () => (await tokens()).create));
  addAction(token, 'list', 'list the tokens, without their values', 'token list').action(
    lazily(async () => (await tokens()).list),
  );
  addAction(token, 'revoke', 'end a token at once', 'token revoke ci')
    .argument('<name>', 'its name', parseName)
    .action(lazily(async () => (await tokens()).revoke));
}
