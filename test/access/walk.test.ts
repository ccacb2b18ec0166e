import fastify from 'fastify';
import { expect, it, onTestFinished } from 'vitest';
import { Accounts } from '../../src/access/accounts.js';
import { addGuard, identifierOf } from '../../src/server/guard.js';
import { TOKEN } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { bearer, started } from './harness.js';

const ADMINS = ['admin'];
const OPERATORS = ['operator', ...ADMINS];
const VIEWERS = ['viewer', ...OPERATORS];
const ALL_ROLES = [...VIEWERS, 'ingest', 'backtest'];
const OPEN = undefined;
const BY_GROUP = true;

/** Who may call each route, and whether those limited to groups may. It is written apart from the server's own. */
const ROUTES: Record<string, [roles: string[] | typeof OPEN, byGroup?: boolean]> = {
  'GET /healthz': [OPEN],
  'GET /readyz': [OPEN],
  'POST /webhook': [OPEN],
  'GET /metrics': [VIEWERS],
  'GET /api/v1/openapi.json': [VIEWERS, BY_GROUP],
  'GET /api/v1/status': [VIEWERS, BY_GROUP],
  'GET /api/v1/health': [VIEWERS, BY_GROUP],
  'GET /api/v1/explain': [VIEWERS, BY_GROUP],
  'GET /api/v1/history/rows': [VIEWERS, BY_GROUP],
  'GET /api/v1/history/fields': [VIEWERS, BY_GROUP],
  'GET /api/v1/history/summaries': [VIEWERS, BY_GROUP],
  'GET /api/v1/history/export': [VIEWERS, BY_GROUP],
  'GET /api/v1/audit': [VIEWERS],
  'POST /api/v1/plan': [[...VIEWERS, 'backtest']],
  'POST /api/v1/ingest': [[...ADMINS, 'ingest'], BY_GROUP],
  'POST /api/v1/suspend': [OPERATORS],
  'POST /api/v1/resume': [OPERATORS],
  'GET /api/v1/alarms': [VIEWERS, BY_GROUP],
  'GET /api/v1/alarms/{id}': [VIEWERS, BY_GROUP],
  'POST /api/v1/alarms/{id}/acknowledge': [OPERATORS, BY_GROUP],
  'POST /api/v1/alarms/{id}/shelve': [OPERATORS, BY_GROUP],
  'POST /api/v1/alarms/{id}/close': [OPERATORS, BY_GROUP],
  'POST /api/v1/alarms/{id}/reopen': [OPERATORS, BY_GROUP],
  'POST /api/v1/alarms/{id}/comment': [OPERATORS, BY_GROUP],
  'GET /api/v1/destinations': [VIEWERS],
  'GET /api/v1/replicas': [VIEWERS],
  'GET /api/v1/reports': [VIEWERS, BY_GROUP],
  'POST /api/v1/reports': [OPERATORS, BY_GROUP],
  'POST /api/v1/reports/render': [VIEWERS, BY_GROUP],
  'GET /api/v1/reports/diff': [VIEWERS, BY_GROUP],
  'GET /api/v1/reports/{id}': [VIEWERS, BY_GROUP],
  'DELETE /api/v1/reports/{id}': [OPERATORS, BY_GROUP],
  'POST /api/v1/session': [OPEN],
  'GET /api/v1/session': [ALL_ROLES, BY_GROUP],
  'DELETE /api/v1/session': [ALL_ROLES, BY_GROUP],
  'POST /api/v1/session/password': [ALL_ROLES, BY_GROUP],
  'GET /api/v1/users': [ADMINS],
  'POST /api/v1/users': [ADMINS],
  'PATCH /api/v1/users/{name}': [ADMINS],
  'DELETE /api/v1/users/{name}': [ADMINS],
  'GET /api/v1/tokens': [ADMINS],
  'POST /api/v1/tokens': [ADMINS],
  'DELETE /api/v1/tokens/{name}': [ADMINS],
  'GET /api/v1/backup': [ADMINS],
  'GET /api/v1/access-log': [ADMINS],
};

it('lets each caller into just the routes of its role', async () => {
  const controller = await started();
  const callers: { name: string; headers: object; role?: string; isLimited?: boolean }[] = [
    { name: 'nobody', headers: {} },
    { name: 'a wrong token', headers: bearer(`${TOKEN}x`) },
    { name: 'a wrong session', headers: { cookie: `plumbline_session=${TOKEN}`, 'x-plumbline-csrf': '1' } },
    { name: 'the first token', headers: bearer(TOKEN), role: 'admin' },
  ];
  for (const role of ALL_ROLES) {
    callers.push({ name: `${role} token`, headers: bearer(await controller.token(role)), role });
    if (role === 'backtest') continue;
    const headers = bearer(await controller.token(role, ['mine']));
    callers.push({ name: `limited ${role} token`, headers, role, isLimited: true });
  }
  for (const [role, groups] of [['viewer'], ['operator'], ['admin'], ['operator', ['mine']]] as const) {
    const name = groups ? `limited-${role}` : role;
    await controller.addUser(name, role, groups && [...groups]);
    callers.push({
      name: `user ${name}`,
      headers: (await controller.signIn(name)).headers,
      role,
      isLimited: !!groups,
    });
  }

  const { paths } = await controller.get('openapi.json');
  const served = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ method: method.toUpperCase(), path, operation })),
  );
  expect(served.map(({ method, path }) => `${method} ${path}`).sort()).toEqual(Object.keys(ROUTES).sort());

  // Signing out comes last, as it ends the sessions.
  const isSignOut = ({ method, path }) => Number(`${method} ${path}` === 'DELETE /api/v1/session');
  for (const { method, path, operation } of served.sort(
    (left, right) => isSignOut(left) - isSignOut(right),
  )) {
    const route = `${method} ${path}`;
    const [roles, byGroup = false] = ROUTES[route];
    const stated = roles ? [operation['x-roles'].toSorted(), operation['x-by-group']] : operation.security;
    expect(stated, route).toEqual(roles ? [roles.toSorted(), byGroup] : []);

    for (const { name, headers, role, isLimited } of callers) {
      const mayCall = !roles || (roles.includes(role) && (byGroup || !isLimited));
      const refusal = role ? 403 : 401;
      for (const verb of method === 'GET' && !mayCall ? ['GET', 'HEAD'] : [method]) {
        const url = controller.url + path.replace(/\{\w+\}/g, 'nothing');
        const response = await fetch(url, { method: verb, headers: { ...headers } });
        await response.arrayBuffer();
        const { status } = response;
        const outcome = [401, 403, 500].includes(status) ? status : 'let in';
        // A route that streams has no HEAD.
        if (verb === 'HEAD') expect([refusal, 404], `HEAD ${path} by ${name}`).toContain(status);
        else expect.soft(outcome, `${route} by ${name}`).toBe(mayCall ? 'let in' : refusal);
      }
    }
  }
  expect((await fetch(`${controller.url}/api/v1/nothing`)).status).toBe(401);
  expect((await controller.request('/api/v1/nothing')).status).toBe(404);
});

it('refuses to add a route that does not say who may call it', () => {
  const accounts = new Accounts(tempFolder(), TOKEN, () => undefined);
  onTestFinished(() => accounts.close());
  const server = fastify();
  addGuard(server, identifierOf(accounts));
  expect(() => server.get('/new', () => 'secret')).toThrow('GET /new has no config.access');
});
