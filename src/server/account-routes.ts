import { Type, type Static, type TObject } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import type { Accounts } from '../access/accounts.js';
import { accountName, Change, Token, User } from '../access/records.js';
import type { Monitor } from '../controller/monitor.js';
import { formatTime } from '../model/duration.js';
import { UserError } from '../model/problem.js';
import { closed } from '../model/schema.js';
import { compareText } from '../model/text.js';
import { decodeCursor, encodeCursor, pageOf, pageQuery } from './paging.js';
import { password } from './session-routes.js';

const LONGEST_LIFE_SECONDS = 100 * 365 * 86_400;

const config = { access: 'admin' } as const;
const querystring = closed(pageQuery);
const params = closed({ name: Type.String() });
type Listing = { Querystring: Static<typeof querystring> };
type Named = { Params: Static<typeof params> };

const UserChanges = closed({
  role: Type.Optional(User.properties.role),
  groups: Type.Optional(User.properties.groups),
  description: Type.Optional(User.properties.description),
  disabled: Type.Optional(User.properties.disabled),
  password: Type.Optional(password),
});
const NewUser = closed({
  ...UserChanges.properties,
  name: accountName,
  role: User.properties.role,
  password,
});
const NewToken = closed({
  name: accountName,
  role: Token.properties.role,
  groups: Type.Optional(Token.properties.groups),
  expiresInSeconds: Type.Optional(
    Type.Number({ exclusiveMinimum: 0, maximum: LONGEST_LIFE_SECONDS, description: 'Default: never.' }),
  ),
});

/** A user or a token as it is answered. */
export type Shown<Item> = Item & { unknownGroups: string[] };
type Show = <Item extends User | Token>(item: Item) => Shown<Item>;

function shapeOf({ properties }: TObject, description: string): TObject {
  const unknownGroups = Type.Array(Type.String(), { description: 'Those that the running revision lacks.' });
  return Type.Object({ ...properties, unknownGroups }, { description });
}

export function addAccountRoutes(server: FastifyInstance, accounts: Accounts, monitor: Monitor): void {
  // A group may be committed later, so one that is not known is no error.
  const show: Show = (item) => ({
    ...item,
    unknownGroups: item.groups?.filter((group) => !monitor.desired.groups.has(group)) ?? [],
  });
  addUserRoutes(server, accounts, show);
  addTokenRoutes(server, accounts, show);
  const response = { 200: pageOf(Change, 'Newest first.') };
  server.get<Listing>(
    '/api/v1/access-log',
    { config, schema: { summary: 'Who changed which user or token', querystring, response } },
    ({ query }) => {
      const { items, next } = accounts.changes.page(query.limit, decodeCursor(Type.Number(), query.cursor));
      return { items, next: encodeCursor(next) };
    },
  );
}

function addUserRoutes(server: FastifyInstance, { users, hasher }: Accounts, show: Show): void {
  const shape = shapeOf(User, 'The user.');
  server.get<Listing>(
    '/api/v1/users',
    { config, schema: { summary: 'Users', querystring, response: { 200: pageOf(shape, 'By name.') } } },
    ({ query }) => pageByName(users.list().map(show), query),
  );
  server.post<{ Body: Static<typeof NewUser> }>(
    '/api/v1/users',
    { config, schema: { summary: 'Add a user', body: NewUser, response: { 201: shape } } },
    async ({ caller, body: { name, password, ...settings } }, reply) => {
      const user = users.add(caller.name, name, settings, await hasher.hash(password));
      return reply.code(201).send(show(user));
    },
  );
  server.patch<Named & { Body: Static<typeof UserChanges> }>(
    '/api/v1/users/:name',
    { config, schema: { summary: 'Change a user', params, body: UserChanges, response: { 200: shape } } },
    async ({ caller, params, body }) => {
      if (Object.keys(body).length === 0) throw new UserError('nothing is to be changed. Give a setting.');
      const { password, ...settings } = body;
      const passwordHash = password === undefined ? undefined : await hasher.hash(password);
      return show(users.set(caller.name, params.name, settings, passwordHash));
    },
  );
  server.delete<Named>(
    '/api/v1/users/:name',
    { config, schema: { summary: 'Remove a user', params, response: { 200: shape } } },
    ({ caller, params }) => show(users.remove(caller.name, params.name)),
  );
}

function addTokenRoutes(server: FastifyInstance, { tokens }: Accounts, show: Show): void {
  const shape = shapeOf(Token, 'The token, without its value.');
  const withValue = Type.Object({ ...Token.properties, token: Type.String() });
  const created = shapeOf(withValue, 'The token. Its value is shown only now.');
  server.get<Listing>(
    '/api/v1/tokens',
    { config, schema: { summary: 'Tokens', querystring, response: { 200: pageOf(shape, 'By name.') } } },
    ({ query }) => pageByName(tokens.list().map(show), query),
  );
  server.post<{ Body: Static<typeof NewToken> }>(
    '/api/v1/tokens',
    { config, schema: { summary: 'Create a token', body: NewToken, response: { 201: created } } },
    ({ caller, body: { name, role, groups = null, expiresInSeconds } }, reply) => {
      const expiresAt =
        expiresInSeconds === undefined ? null : formatTime(Date.now() + expiresInSeconds * 1000);
      return reply.code(201).send(show(tokens.create(caller.name, { name, role, groups, expiresAt })));
    },
  );
  server.delete<Named>(
    '/api/v1/tokens/:name',
    { config, schema: { summary: 'Revoke a token', params, response: { 200: shape } } },
    ({ caller, params }) => show(tokens.revoke(caller.name, params.name)),
  );
}

function pageByName(all: { name: string }[], { limit, cursor }: Listing['Querystring']): object {
  const first = decodeCursor(Type.String(), cursor) ?? '';
  const rest = all
    .filter(({ name }) => name >= first)
    .sort((left, right) => compareText(left.name, right.name));
  return { items: rest.slice(0, limit), next: encodeCursor(rest[limit]?.name) };
}
