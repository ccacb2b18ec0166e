import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { bearer, PASSWORD, started, TWO_GROUPS } from '../access/harness.js';
import { GIT_TOKEN, serveHttp } from '../source/forge.js';
import { eventually, plumbline, startController, TOKEN } from '../support/cli.js';
import { device, doc } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';

async function listening(handle: Parameters<typeof createServer>[1]) {
  const server = createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

it('takes a running controller to another folder, with its alarms, outbox, users and suspension', async () => {
  const hook = { status: 503, bodies: [] };
  const url = await listening(async (request, response) => {
    hook.bodies.push(JSON.parse(Buffer.concat(await request.toArray()).toString()));
    response.writeHead(hook.status).end();
  });
  const repo = Repo.create({
    ...TWO_GROUPS,
    'plain.yaml': device('plain', { community: 'hunter2-community' }),
    'hook.yaml': doc('Destination', 'hook', { webhook: { url: `${url}/hunter2-path` }, groupWait: '0s' }),
  });
  const first = await started([], undefined, repo);
  const applied = repo.head;
  await first.call('POST', 'ingest', 'levels,device=edge1,name=a level=9');
  await eventually(() => expect(hook.bodies).not.toEqual([]));
  const [alarm] = (await first.get('alarms')).items;
  await first.addUser('ada', 'operator');
  const session = await first.signIn('ada');
  const token = await first.token('viewer');
  await first.call('POST', `alarms/${alarm.id}/acknowledge`, { comment: 'mine' }, session.headers);
  await first.call('POST', 'suspend', { reason: 'storm' });
  repo.commit({}, ['theirs.yaml']);

  const file = join(tempFolder(), 'backup');
  const backup = (...flags: string[]) => plumbline(['backup', file, `--server=${first.url}`, ...flags]);
  expect((await backup('--json')).json()).toMatchObject({ revision: applied, history: true });
  expect(await backup()).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const text = gunzipSync(readFileSync(file)).toString();
  for (const secret of ['hunter2', TOKEN, token, PASSWORD]) expect(text.includes(secret), secret).toBe(false);
  expect(await plumbline(['restore', file, `--state=${first.state}`, '--force'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('another controller is using'),
  });
  await first.stop();

  const state = tempFolder();
  expect((await plumbline(['restore', file, `--state=${state}`])).stdout).toContain('with history');
  const [undelivered] = hook.bodies.splice(0);
  hook.status = 200;
  const second = await started([], state, repo);
  expect(await second.get('status')).toMatchObject({ revision: applied, intervention: { reason: 'storm' } });
  expect((await second.get('explain?device=hidden1')).instances).toHaveLength(1);
  await eventually(() => expect(hook.bodies[0]).toMatchObject({ id: undelivered.id }));
  await eventually(async () => expect(await second.colors()).toContain('edge1 a red'));
  expect(await second.get(`alarms/${alarm.id}`)).toMatchObject({ state: 'acknowledged', count: 1 });
  expect((await second.call('GET', 'history/rows', undefined, bearer(token))).text).toContain('"level":9');
  expect((await second.call('GET', 'session', undefined, session.headers)).status).toBe(401);
  expect((await second.signIn('ada')).status).toBe(200);
});

it('backs up a stopped folder without history, and monitors even where git has lost the revision', async () => {
  const first = await started();
  await first.call('POST', 'ingest', 'levels,device=edge1,name=a level=9');
  await first.call('POST', 'suspend', { reason: 'storm' });
  await first.stop();
  const [file, state] = [join(tempFolder(), 'backup'), tempFolder()];
  await plumbline(['backup', file, '--offline', `--state=${first.state}`, '--no-history']);
  expect((await plumbline(['restore', file, `--state=${state}`, '--json'])).json()).toMatchObject({
    history: false,
  });

  const rewritten = Repo.create({ 'mine.yaml': TWO_GROUPS['mine.yaml'] });
  const second = await started([], state, rewritten);
  expect(await second.get('status')).toMatchObject({
    revision: rewritten.head,
    intervention: { action: 'suspend' },
  });
  expect(second.output.stderr).toContain('the restored revision cannot be read from git');
  expect((await second.call('GET', 'history/rows')).text).not.toContain('"level":9');
});

it("fetches the last good revision into a new mirror, while the remote's tip is rejected", async () => {
  const repo = Repo.create(TWO_GROUPS);
  const good = repo.head;
  const { url } = await serveHttp(repo);
  const login = { PLUMBLINE_SECRET_GIT_TOKEN: GIT_TOKEN };
  const [old, file, state] = [tempFolder(), join(tempFolder(), 'backup'), tempFolder()];
  await plumbline(['run', url, '--once', `--state=${old}`], login);
  repo.commit({ 'mine.yaml': doc('Device', 'a', { hots: 'x' }) });
  await plumbline(['backup', file, '--offline', `--state=${old}`]);
  await plumbline(['restore', file, `--state=${state}`]);
  const controller = await startController(url, [], state, login);
  await eventually(async () => expect(await controller.condition('Stalled')).toBeDefined());
  expect(await controller.get('explain?device=edge1')).toMatchObject({ revision: good, instances: [{}] });
});

it.each([
  ['broke off', (response) => response.write('x', () => response.destroy())],
  ['is not a backup', (response) => response.end('nonsense')],
])('keeps the last backup when the answer %s', async (message, answer) => {
  const url = await listening((_request, response) =>
    answer(response.setHeader('content-type', 'application/gzip')),
  );
  const folder = tempFolder({ backup: 'the last' });
  const result = await plumbline(['backup', join(folder, 'backup'), '--force', `--server=${url}`]);
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect([readdirSync(folder), readFileSync(join(folder, 'backup'), 'utf8')]).toEqual([
    ['backup'],
    'the last',
  ]);
});
