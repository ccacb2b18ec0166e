import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Archive } from '../../src/reports/archive.js';
import { doc } from '../support/documents.js';
import { memoryLog, NETWORK, running } from './harness.js';

vi.mock('node:fs/promises', async (original) => {
  const real = await original<typeof import('node:fs/promises')>();
  return { ...real, writeFile: vi.fn(real.writeFile) };
});

const FILES = {
  ...NETWORK,
  'reports.yaml':
    doc('Schedule', 's', { start: '2099-01-01' }) +
    doc('Report', 'of-edge', { groups: ['edge'], keep: 2, schedules: ['s'] }) +
    doc('Report', 'of-core', { groups: ['core', 'edge'], schedules: ['s'] }) +
    doc('Report', 'of-all', { schedules: ['s'] }),
};

it('stores, pages, prunes, serves and removes reports', async () => {
  const { call, state } = await running(FILES);
  const ids = [];
  for (const report of ['of-all', 'of-edge', 'of-edge', 'of-edge'])
    ids.push((await call('POST', '', { report })).json().id);
  const first = (await call('GET', '?limit=2')).json();
  const second = (await call('GET', `?limit=2&cursor=${first.next}`)).json();
  expect([...first.items, ...second.items].map(({ id }) => id)).toEqual([ids[3], ids[2], ids[0]]);
  expect([first.items[0], second.next]).toMatchObject([
    { by: 'ann', formats: ['html'], scope: ['edge'] },
    null,
  ]);
  expect(readdirSync(join(state, 'reports', ids[3]))).toEqual(['entry.json', 'report.html', 'report.json']);
  expect((await call('GET', '?group=core')).json().items).toMatchObject([{ id: ids[0] }]);

  const page = await call('GET', `/${ids[3]}?format=html`);
  expect(page.headers).toMatchObject({
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': expect.stringMatching(/^default-src 'none'.*; sandbox$/),
    'x-content-type-options': 'nosniff',
  });
  expect((await call('GET', `/${ids[3]}?format=csv`)).json().error).toContain('holds only snapshots');
  expect((await call('GET', `/diff?before=${ids[0]}&after=${ids[3]}`)).json().devices).toMatchObject([
    { change: 'removed', name: 'core1' },
  ]);
  expect((await call('DELETE', `/${ids[3]}`)).statusCode).toBe(200);
  for (const id of [ids[3], ids[1], '..%2Fstate.db'])
    expect((await call('GET', `/${id}`)).statusCode).toBe(404);
  expect(readdirSync(join(state, 'reports'))).toEqual([ids[0], ids[2]].sort());
});

it('shows a caller who is limited to groups nothing of others', async () => {
  const { call, feed, reports } = await running(FILES);
  reports.start();
  feed('core1', { a: 95 });
  feed('edge1', { a: 95 });
  const [own, ...foreign] = [
    (await call('POST', '', {}, 'edge')).json().id,
    (await call('POST', '', { report: 'of-core' })).json().id,
    (await call('POST', '', { report: 'of-all' })).json().id,
  ];
  await vi.waitFor(() => expect(reports.planned()).toHaveLength(3), 20_000);
  const list = await call('GET', '', undefined, 'edge');
  expect(list.json()).toMatchObject({
    items: [{ id: own, scope: ['edge'] }],
    scheduled: [{ report: 'of-edge' }],
  });
  const panels = { charts: [{ rule: 't/ports', field: 'load' }], snapshots: [{ rule: 't/ports' }] };
  const made = await call('POST', '/render', panels, 'edge');
  expect(made.json().charts[0].lines.items).toHaveLength(1);
  expect(list.body + made.body).not.toContain('core');

  for (const id of foreign) {
    for (const path of [`/${id}`, `/diff?before=${own}&after=${id}`, `/diff?before=${id}&after=${own}`])
      expect((await call('GET', path, undefined, 'edge')).statusCode).toBe(404);
    expect((await call('DELETE', `/${id}`, undefined, 'edge')).statusCode).toBe(404);
  }
  // What exists is refused in the same words as what does not.
  const wishes = (name: string) => [
    { report: `of-${name}` },
    { groups: ['edge', name] },
    { snapshots: [{ rule: 't/ports', devices: [`${name}1`] }] },
  ];
  const refusals = async (name: string, path: string) => {
    const answers = [];
    for (const wish of wishes(name)) answers.push(await call('POST', path, wish, 'edge'));
    return answers.map(({ statusCode, body }) => `${statusCode} ${body.replace(name, 'X')}`);
  };
  for (const path of ['', '/render']) {
    expect((await refusals('core', path)).map((text) => parseInt(text))).toEqual([400, 403, 400]);
    expect(await refusals('core', path)).toEqual(await refusals('cora', path));
  }
  expect((await call('POST', '/render', {}, 'gone')).statusCode).toBe(403);
});

it('says what is wrong with a request', async () => {
  const { call } = await running(FILES);
  const faults: [object, string][] = [
    [{ grups: [] }, 'unknown key "grups" in the body. Did you mean "groups"?'],
    [{ groups: [] }, '"groups" must not be empty.'],
    [{ groups: ['edeg'] }, 'Did you mean "edge"?'],
    [{ period: 'long' }, '"period" must be a duration'],
    [{ period: '400d' }, 'from 1m to 366d'],
    [{ report: 'of-egde' }, 'Did you mean "of-edge"?'],
    [{ report: 'of-edge', groups: ['core'] }, 'has its own groups'],
    [{ report: 'of-edge', send: true }, 'no destination'],
    [{ destinations: ['noc'] }, 'no Destination "noc"'],
    [{ formats: ['csv'] }, 'only snapshots'],
    [{ charts: [{ rule: 't/ports', field: 'laod' }] }, 'Did you mean "load"?'],
    [{ snapshots: Array(21).fill({ rule: 't/ports' }) }, '20 items at most'],
  ];
  for (const [body, message] of faults) {
    const answer = await call('POST', '', body);
    expect([answer.statusCode, answer.json().error]).toEqual([400, expect.stringContaining(message)]);
  }
});

it('says that the disk is full, leaves no part behind, and still renders', async () => {
  const { call, state, lines } = await running(FILES);
  const real = vi.mocked(writeFile).getMockImplementation();
  onTestFinished(() => void vi.mocked(writeFile).mockImplementation(real));
  vi.mocked(writeFile).mockImplementation((file, content) =>
    String(content).startsWith('<!doctype')
      ? Promise.reject(Object.assign(new Error(), { code: 'ENOSPC' }))
      : real(file, content),
  );
  const answer = await call('POST', '', {});
  expect([answer.statusCode, answer.json().error]).toEqual([507, expect.stringContaining('is full')]);
  expect(lines).toContain(answer.json().error);
  expect([readdirSync(join(state, 'reports')), (await call('GET', '')).json().items]).toEqual([[], []]);
  expect((await call('POST', '/render', { format: 'html' })).statusCode).toBe(200);
});

it('clears away what a crash left half written, and passes over what is damaged', async () => {
  const { call, state } = await running(FILES);
  const entry = (await call('POST', '', {})).json();
  const folder = join(state, 'reports');
  for (const name of ['half.partial', 'damaged']) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, 'entry.json'), '{}');
  }
  const { lines, log } = memoryLog();
  const archive = new Archive(folder, log);
  await archive.load();
  expect([archive.entries(), readdirSync(folder)]).toEqual([[entry], [entry.id, 'damaged']]);
  expect(lines).toEqual([expect.stringContaining('damaged is passed over')]);
});
