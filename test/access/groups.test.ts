import { expect, it } from 'vitest';
import { eventually, plumbline } from '../support/cli.js';
import { doc } from '../support/documents.js';
import { bearer, started, TWO_GROUPS } from './harness.js';

const ROWS = [
  'levels,device=edge1,name=a level=1',
  'levels,device=shared,name=b level=1',
  'hidden-topic,device=shared,name=hidden-key level=9',
  'hidden-topic,device=hidden1,name=hidden-key level=9',
  'levels,device=hidden-stranger,name=x level=9',
].join('\n');

it('shows a limited caller its own groups, and nothing of another', async () => {
  const controller = await started();
  const { call, repo } = controller;
  expect((await call('POST', 'ingest', ROWS)).json()).toMatchObject({ accepted: 4 });
  await eventually(async () =>
    expect((await controller.get('status')).health).toMatchObject({ red: 2, green: 2 }),
  );
  repo.commit({ 'theirs.yaml': TWO_GROUPS['theirs.yaml'] + doc('Device', 'hidden2', { hots: 'x' }) });
  await eventually(async () => expect(await controller.condition('Stalled')).toBeDefined());
  await call('POST', 'suspend', { reason: 'hidden1 is on fire' });
  const token = await controller.token('viewer', ['mine']);
  const get = (path: string) => call('GET', path, undefined, bearer(token));

  for (const path of [
    'health',
    'health?device=shared',
    'history/rows',
    'history/fields',
    'history/export',
    'explain?device=shared',
    'explain?device=hiden1',
    'status',
  ]) {
    expect((await call('GET', path)).text, path).toContain('hidden');
    expect((await get(path)).text, path).not.toContain('hidden');
  }
  const wish = { charts: [{ rule: 't/levels', field: 'level' }], snapshots: [{ rule: 't/levels' }] };
  expect((await call('POST', 'reports/render', wish)).text).toContain('hidden');
  const report = await call('POST', 'reports/render', wish, bearer(token));
  expect(report.json().health).toMatchObject({ color: 'green', devices: 2 });
  expect(report.text).not.toContain('hidden');
  for (const path of ['health', 'history/rows', 'history/fields']) {
    const { items } = (await get(path)).json();
    expect(new Set(items.map(({ device }) => device))).toEqual(new Set(['edge1', 'shared']));
    expect((await get(`${path}?device=hidden1`)).json().items).toEqual([]);
  }
  expect((await get('history/export')).text.match(/"level":\d/g)).toEqual(['"level":1', '"level":1']);
  expect((await get('explain?device=hidden1')).text.replace('hidden1', 'absent1')).toBe(
    (await get('explain?device=absent1')).text,
  );
  expect((await get('explain?device=edge2')).json().error).toContain('Did you mean "edge1"?');
  expect((await get('status')).json()).toMatchObject({ health: { red: 0, green: 2 }, problems: [] });

  const run = (...args: string[]) =>
    plumbline([...args, `--server=${controller.url}`], { PLUMBLINE_TOKEN: token });
  expect((await run('status')).stdout).toMatch(/Stalled +True[^]*Healthy +True +Green .* 2 green/);
  expect(await run('explain', 'shared')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('t/levels'),
  });
});

it("takes a limited token's rows only for its own groups, as they are now", async () => {
  const controller = await started();
  const headers = bearer(await controller.token('ingest', ['mine']));
  const post = async () => (await controller.call('POST', 'ingest', ROWS, headers)).json();
  expect(await post()).toMatchObject({ accepted: 2, ignored: 3 });
  expect((await controller.call('GET', 'history/rows')).text).not.toContain('hidden-key');

  controller.repo.commit({ 'mine.yaml': TWO_GROUPS['mine.yaml'].replace('    - edge1\n', '') });
  await eventually(async () => expect(await post()).toMatchObject({ accepted: 1 }));
});
