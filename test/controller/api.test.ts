import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, it } from 'vitest';
import { eventually, labDevice, plumbline, startController, TOKEN } from '../support/cli.js';
import { device, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';

async function repository() {
  const { port } = await labDevice([{ name: 'et-0' }, { name: 'xe-1\u001b[2J\nforged', oper: 'down' }]);
  const locked = device('c', { port, community: { secret: 'missing' } });
  return Repo.create({
    'all.yaml': linkRule('1h') + device('a', { port }) + device('b', { port }) + locked + group('g'),
  });
}

async function started() {
  const controller = await startController((await repository()).folder);
  await eventually(async () =>
    expect((await controller.get('status')).health).toEqual({ red: 2, yellow: 0, gray: 1, green: 2 }),
  );
  return controller;
}

it('needs the token for all but the two probes', async () => {
  const { url, request } = await started();
  for (const path of ['/healthz', '/readyz']) expect((await fetch(url + path)).status).toBe(200);
  for (const path of [
    '/metrics',
    '/api/v1/status',
    '/api/v1/health',
    '/api/v1/history/rows',
    '/api/v1/openapi.json',
  ]) {
    expect((await request(path)).status).toBe(200);
    for (const authorization of ['', 'Bearer ', `Bearer ${TOKEN}x`, TOKEN]) {
      expect((await fetch(url + path, { headers: { authorization } })).status).toBe(401);
    }
  }
});

it('filters and pages health, and refuses what it does not understand', async () => {
  const { get, colors, request, metric } = await started();
  expect(await colors('device=a&color=green&group=g&rule=interfaces/link-state')).toEqual(['a et-0 green']);
  expect((await get('health?trigger=link&device=c')).items).toMatchObject([
    { color: 'gray', keys: {}, message: expect.stringContaining('secret "missing" is missing') },
  ]);
  expect(await metric('statuses{group="g",color="red"}')).toBe(2);

  let page = await get('health?limit=1');
  const paged = [...page.items];
  while (page.next) {
    page = await get(`health?limit=3&cursor=${page.next}`);
    paged.push(...page.items);
  }
  expect(paged).toEqual((await get('health')).items);
  for (const query of [
    'health?colour=red',
    'health?color=blue',
    'health?limit=10001',
    'health?cursor=x',
    'history/rows?from=today',
  ]) {
    const response = await request(`/api/v1/${query}`);
    expect([response.status, await response.json()]).toEqual([400, { error: expect.any(String) }]);
  }
});

it('serves history, and every answer fits the OpenAPI description', async () => {
  const { get } = await started();
  expect((await get('history/rows?device=a&target=IF-MIB::ifTable')).items[0]).toMatchObject({
    type: 'snmp',
    values: { ifDescr: 'et-0', ifOperStatus: 1 },
  });
  expect((await get('history/fields?device=b')).items[0]).toMatchObject({
    group: 'g',
    keys: { name: 'et-0' },
    fields: { oper: 1 },
  });
  expect((await get('history/rows?device=c')).items[0]).toMatchObject({ event: 'failed' });

  const { paths } = await get('openapi.json');
  const ajv = new Ajv({ validateFormats: false });
  for (const route of ['status', 'health', 'history/rows', 'history/fields']) {
    const { schema } = paths[`/api/v1/${route}`].get.responses[200].content['application/json'];
    expect(ajv.validate(schema, await get(route)), ajv.errorsText()).toBe(true);
  }
});

it("prints status and health, with a device's text as text", async () => {
  const { url, stop, output } = await started();
  const health = await plumbline(['health', `--server=${url}`, '--device=a']);
  expect(health.stdout).toMatch(/^COLOR.*\nred .*xe-1.*forged is down\ngreen .*\n\n1 red, 1 green\n$/);
  expect(health.stdout + output.stderr).not.toContain('\u001b');
  expect(
    (await plumbline(['health', `--server=${url}`, '--json', '--color=gray'])).json().items,
  ).toHaveLength(1);
  expect((await plumbline(['status', `--server=${url}`])).stdout).toMatch(
    /Ready +True +ReconciliationSucceeded/,
  );
  expect(await plumbline(['status', `--server=${url}`], { PLUMBLINE_TOKEN: 'wrong' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('refused the token'),
  });
  await stop();
  expect(await plumbline(['status', `--server=${url}`])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('cannot reach'),
  });
});

it('generates a private token, and never logs it', async () => {
  const noToken = { PLUMBLINE_TOKEN: '' };
  const { url, state, output } = await startController(
    (await repository()).folder,
    [],
    tempFolder(),
    noToken,
  );
  expect(statSync(join(state, 'token')).mode & 0o777).toBe(0o600);
  expect((await plumbline(['status', `--server=${url}`, `--state=${state}`], noToken)).code).toBe(0);
  expect(output.stderr).not.toContain(readFileSync(join(state, 'token'), 'utf8').trim());
});
