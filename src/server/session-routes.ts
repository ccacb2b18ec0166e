import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Accounts } from '../access/accounts.js';
import { ROLES, type KnownCaller } from '../access/caller.js';
import { LONGEST_PASSWORD } from '../access/passwords.js';
import { groupLimit } from '../access/records.js';
import { Refusal } from '../access/refusal.js';
import type { Logger } from '../controller/log.js';
import { UserError } from '../model/problem.js';
import { choice, closed } from '../model/schema.js';
import { cookieOf, SESSION_COOKIE } from './guard.js';

const SESSION_PATH = '/api/v1/session';
/** It opens nothing. It only gives a browser that has signed in before a count of failures of its own. */
const BROWSER_COOKIE = 'plumbline_browser';
const LARGEST_BODY_BYTES = 32 * 1024;

export const password = Type.String({ maxLength: LONGEST_PASSWORD, writeOnly: true });
const SignInBody = closed({ name: Type.String({ maxLength: 100 }), password });
const PasswordBody = closed({ current: password, password });
const CallerShape = Type.Object(
  {
    name: Type.String({ description: 'The user, or `token:NAME`.' }),
    kind: choice(['user', 'token'], 'A session is of a user.'),
    role: choice(ROLES, 'What the caller may do.'),
    groups: groupLimit,
  },
  { description: 'The caller.' },
);
export type CallerBody = Static<typeof CallerShape>;

export function addSessionRoutes(server: FastifyInstance, accounts: Accounts, log: Logger): void {
  const response = { 200: CallerShape };
  const config = { access: 'any', byGroup: true } as const;

  // Only JSON fits the schema, and no form of another site can send that.
  server.post<{ Body: Static<typeof SignInBody> }>(
    SESSION_PATH,
    {
      config: { access: 'open' },
      bodyLimit: LARGEST_BODY_BYTES,
      schema: { summary: 'Sign in, and get a session cookie', body: SignInBody, response },
    },
    async (request, reply) => {
      const { body, ip: address } = request;
      const browser = cookieOf(request, BROWSER_COOKIE);
      const caller = await accounts.signIn({ ...body, address, browser }).catch((error: unknown) => {
        // Not the name: people type their password there.
        if (error instanceof Refusal && error.statusCode === 401) log.warn({ address }, 'a sign-in failed');
        throw error;
      });
      log.info({ user: caller.name, address }, 'signed in');
      startSession(request, reply, accounts, caller.name);
      return describe(caller);
    },
  );
  server.get(SESSION_PATH, { config, schema: { summary: 'Who am I', response } }, ({ caller }) =>
    describe(caller),
  );
  server.delete(SESSION_PATH, { config, schema: { summary: 'Sign out', response } }, (request, reply) => {
    requireUser(request);
    accounts.sessions.end(cookieOf(request, SESSION_COOKIE) ?? '');
    setCookie(request, reply, { name: SESSION_COOKIE, value: '', path: '/', lifetimeMs: 0 });
    return describe(request.caller);
  });
  server.post<{ Body: Static<typeof PasswordBody> }>(
    `${SESSION_PATH}/password`,
    {
      config,
      bodyLimit: LARGEST_BODY_BYTES,
      schema: { summary: 'Change my password, and end my other sessions', body: PasswordBody, response },
    },
    async (request, reply) => {
      const { caller, body } = request;
      requireUser(request);
      await accounts.changePassword(caller.name, body.current, body.password);
      startSession(request, reply, accounts, caller.name);
      return describe(caller);
    },
  );
}

function describe({ name, kind, role, groups }: KnownCaller): CallerBody {
  return { name, kind, role, groups: groups ? [...groups] : null };
}

function requireUser({ caller }: FastifyRequest): void {
  if (caller.kind !== 'user') throw new UserError('this is for a user who has signed in, not for a token.');
}

function startSession(request: FastifyRequest, reply: FastifyReply, accounts: Accounts, user: string): void {
  const { sessions, browsers } = accounts;
  const session = { name: SESSION_COOKIE, value: sessions.issue(user), path: '/' };
  setCookie(request, reply, { ...session, lifetimeMs: sessions.lifetimeMs });
  if (browsers.userOf(cookieOf(request, BROWSER_COOKIE)) === user) return;
  const browser = { name: BROWSER_COOKIE, value: browsers.issue(user), path: SESSION_PATH };
  setCookie(request, reply, { ...browser, lifetimeMs: browsers.lifetimeMs });
}

function setCookie(
  { protocol, headers }: FastifyRequest,
  reply: FastifyReply,
  { name, value, path, lifetimeMs }: { name: string; value: string; path: string; lifetimeMs: number },
): void {
  // The origin tells of TLS that a proxy has ended.
  const secure = protocol === 'https' || headers.origin?.startsWith('https:') === true;
  const attributes = `Path=${path}; Max-Age=${lifetimeMs / 1000}; HttpOnly; SameSite=Strict`;
  void reply.header('set-cookie', `${name}=${value}; ${attributes}${secure ? '; Secure' : ''}`);
}
