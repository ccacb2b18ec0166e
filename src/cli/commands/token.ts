import type { Token } from '../../access/records.js';
import type { Shown } from '../../server/account-routes.js';
import type { CallerBody } from '../../server/session-routes.js';
import { describeGroups, printList, warnOfUnknownGroups } from '../accounts.js';
import { alter, ask, tell, type ClientOptions } from '../client.js';
import { printResult } from '../output.js';

const TOKENS = '/api/v1/tokens';

interface CreateOptions extends ClientOptions {
  role: string;
  group?: string[];
  expires?: number;
}

export async function create(name: string, options: CreateOptions): Promise<number> {
  const { role, group: groups, expires } = options;
  const body = { name, role, groups, expiresInSeconds: expires && expires / 1000 };
  const created = await tell<Shown<Token & { token: string }>>(options, TOKENS, body, 'token');
  warnOfUnknownGroups(created);
  console.error('Keep this token now: it cannot be shown again.');
  return printResult(options, created, created.token);
}

export function list(options: ClientOptions): Promise<number> {
  return printList<Token>(options, TOKENS, {
    NAME: ({ name }) => name,
    ROLE: ({ role }) => role,
    GROUPS: ({ groups }) => describeGroups(groups),
    EXPIRES: ({ expiresAt }) => describeExpiry(expiresAt),
    CREATED: ({ createdAt }) => createdAt,
    BY: ({ createdBy }) => createdBy,
  });
}

export async function revoke(name: string, options: ClientOptions): Promise<number> {
  const token = await alter<Token>(options, `${TOKENS}/${name}`, { method: 'DELETE' }, 'role');
  return printResult(options, token, `Revoked ${token.name}.`);
}

export async function whoami(options: ClientOptions): Promise<number> {
  const caller = await ask<CallerBody>(options, '/api/v1/session', 'role');
  return printResult(options, caller, `${caller.name}: ${caller.role} of ${describeGroups(caller.groups)}`);
}

function describeExpiry(time: string | null): string {
  if (time === null) return 'never';
  return Date.parse(time) > Date.now() ? time : `${time} (expired)`;
}
