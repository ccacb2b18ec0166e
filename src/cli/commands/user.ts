import type { Command } from 'commander';
import type { Change, User } from '../../access/records.js';
import type { Shown } from '../../server/account-routes.js';
import { describeGroups, printList, warnOfUnknownGroups } from '../accounts.js';
import { alter, jsonOf, jsonRequest, reach, tell, unexpectedAnswer, type ClientOptions } from '../client.js';
import { print, printResult } from '../output.js';
import { readPasswords } from '../passwords.js';

const USERS = '/api/v1/users';
const SESSION = '/api/v1/session';

interface UserOptions extends ClientOptions {
  role?: string;
  group?: string[];
  allGroups?: boolean;
  description?: string;
  resetPassword?: boolean;
  disable?: boolean;
  enable?: boolean;
}

export async function add(name: string, options: UserOptions): Promise<number> {
  const { role, group: groups, description } = options;
  const [password] = await readPasswords(['Password']);
  const body = { name, role, groups, description, password };
  return printUser(options, 'Added', await tell<Shown<User>>(options, USERS, body, 'role'));
}

export async function set(name: string, options: UserOptions, command: Command): Promise<number> {
  const { role, description } = options;
  const [password] = options.resetPassword ? await readPasswords(['New password']) : [];
  const groups = options.allGroups ? null : options.group;
  const disabled = options.enable ? false : options.disable;
  const body = { role, groups, description, disabled, password };
  if (Object.values(body).every((value) => value === undefined)) command.error('error: name what to change');
  const user = await alter<Shown<User>>(options, `${USERS}/${name}`, { method: 'PATCH', body }, 'role');
  return printUser(options, 'Changed', user);
}

export async function remove(name: string, options: ClientOptions): Promise<number> {
  const user = await alter<User>(options, `${USERS}/${name}`, { method: 'DELETE' }, 'role');
  return printResult(options, user, `Removed ${user.name}.`);
}

export function list(options: ClientOptions): Promise<number> {
  return printList<User>(options, USERS, {
    NAME: ({ name }) => name,
    ROLE: ({ role }) => role,
    GROUPS: ({ groups }) => describeGroups(groups),
    STATE: ({ disabled }) => (disabled ? 'disabled' : 'active'),
    CHANGED: ({ changedAt }) => changedAt,
    BY: ({ changedBy }) => changedBy,
    DESCRIPTION: ({ description }) => description,
  });
}

export function log(options: ClientOptions): Promise<number> {
  return printList<Change>(options, '/api/v1/access-log', {
    TIME: ({ time }) => time,
    BY: ({ by }) => by,
    ACTION: ({ action }) => action,
    NAME: ({ name }) => name,
    DETAIL: ({ detail }) => detail,
  });
}

/** As a browser would: it signs in, changes the password, and signs out. */
export async function password(name: string, options: ClientOptions): Promise<number> {
  const [current, wanted] = await readPasswords(['Current password', 'New password']);
  let cookie = '';
  const call = async (method: string, path: string, body?: object): Promise<void> => {
    const headers = { cookie, 'x-plumbline-csrf': '1' };
    const response = await reach(options.server, path, jsonRequest(method, body, headers));
    const answer = await jsonOf(response);
    if (!response.ok) throw unexpectedAnswer(options, response, answer);
    const cookies = response.headers.getSetCookie().map((line) => line.replace(/;.*/, ''));
    cookie = cookies.join('; ');
  };
  await call('POST', SESSION, { name, password: current });
  try {
    await call('POST', `${SESSION}/password`, { current, password: wanted });
  } finally {
    await call('DELETE', SESSION).catch(() => undefined);
  }
  print(`Changed the password of ${name}.`);
  return 0;
}

function printUser(options: ClientOptions, done: string, user: Shown<User>): number {
  warnOfUnknownGroups(user);
  const state = user.disabled ? ', disabled' : '';
  return printResult(
    options,
    user,
    `${done} ${user.name}: ${user.role} of ${describeGroups(user.groups)}${state}.`,
  );
}
