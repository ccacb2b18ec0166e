import type { FastifyContextConfig, FastifyInstance, FastifyRequest, FastifySchema } from 'fastify';
import type { Accounts } from '../access/accounts.js';
import { hasRightsOf, ROLES, type Access, type KnownCaller } from '../access/caller.js';
import { Refusal } from '../access/refusal.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Who may call a route. One that does not say is refused when it is added. */
    access?: Access;
    /** It shows and changes only what `request.caller` may see, so callers who are limited to groups may use it. */
    byGroup?: boolean;
  }
  interface FastifyRequest {
    /** Not set on an open route. */
    caller: KnownCaller;
  }
}

export interface Credentials {
  token?: string;
  session?: string | undefined;
}

export type Identify = (
  credentials: Credentials,
) => KnownCaller | undefined | Promise<KnownCaller | undefined>;

export const SESSION_COOKIE = 'plumbline_session';
/** A page of another origin can send a header of its own only after a preflight, which is never granted. */
const CSRF_HEADER = 'x-plumbline-csrf';
const READING_METHODS = ['GET', 'HEAD'];
const NO_ROUTE: FastifyContextConfig = { access: 'any', byGroup: true };

/** Denies every request that its route does not allow. Call it before any route is added. */
export function addGuard(server: FastifyInstance, identify: Identify): void {
  server.decorateRequest('caller');
  server.addHook('onRoute', ({ method, url, config }) => {
    if (config?.access === undefined) throw new Error(`${String(method)} ${url} has no config.access`);
  });
  server.addHook('onRequest', async (request, reply) => {
    const { access = 'admin', byGroup = false } = request.is404 ? NO_ROUTE : request.routeOptions.config;
    void reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff');
    if (access === 'open') return;
    const refusal = admit(request, await identify(credentialsOf(request)), access, byGroup);
    if (refusal) throw refusal;
  });
}

export function identifierOf(accounts: Accounts): (credentials: Credentials) => KnownCaller | undefined {
  return ({ token, session }) =>
    token === undefined ? accounts.callerOfSession(session) : accounts.tokens.callerOf(token);
}

/** Ours hold only base64url, so there is nothing to decode. */
export function cookieOf({ headers }: FastifyRequest, name: string): string | undefined {
  const pairs = headers.cookie?.split(';').map((pair) => pair.trim());
  return pairs?.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1);
}

function admit(
  request: FastifyRequest,
  caller: KnownCaller | undefined,
  access: Access,
  byGroup: boolean,
): Refusal | undefined {
  if (!caller) {
    const advice = 'Send "Authorization: Bearer TOKEN", or sign in.';
    return new Refusal(401, `the token or session is missing, wrong, or has ended. ${advice}`);
  }
  request.caller = caller;
  const { name, role, kind, groups } = caller;
  if (kind === 'user' && !READING_METHODS.includes(request.method) && !request.headers[CSRF_HEADER])
    return new Refusal(403, 'with a session, a change needs the header "X-Plumbline-CSRF: 1".');
  if (!hasRightsOf(role, access))
    return new Refusal(403, `${name} has the role ${role}, and this needs ${rolesFor(access).join(' or ')}.`);
  if (groups && !byGroup)
    return new Refusal(403, `${name} is limited to some groups, and this is about the whole controller.`);
  return undefined;
}

function credentialsOf(request: FastifyRequest): Credentials {
  // Another scheme may be that of a proxy in front.
  const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
  return token === undefined ? { session: cookieOf(request, SESSION_COOKIE) } : { token };
}

function rolesFor(access: Access): string[] {
  return ROLES.filter((role) => hasRightsOf(role, access));
}

/** A route's part of the OpenAPI description, with who may call it. */
export function withAccess(
  schema: FastifySchema | undefined,
  config: FastifyContextConfig = {},
): FastifySchema {
  const { access = 'admin', byGroup = false } = config;
  if (access === 'open') return { ...schema, security: [] };
  const roles = rolesFor(access);
  const limited = byGroup
    ? 'Callers limited to groups get their part.'
    : 'Not for callers limited to groups.';
  const description = [schema?.description, `Roles: ${roles.join(', ')}. ${limited}`]
    .filter(Boolean)
    .join('\n\n');
  const extensions = { 'x-roles': roles, 'x-by-group': byGroup };
  return { ...schema, description, ...extensions };
}
