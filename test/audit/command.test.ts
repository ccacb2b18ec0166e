import { join } from 'node:path';
import fastify from 'fastify';
import { expect, it, onTestFinished } from 'vitest';
import { addAuditRoute } from '../../src/server/audit-route.js';
import { discoverRepository } from '../../src/source/git/discover.js';
import { eventually, plumbline, startController } from '../support/cli.js';
import { device, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';
import { History, minute } from './history.js';

function monorepo() {
  const history = new History();
  const first = { 'net/rule.yaml': linkRule(), 'net/a.yaml': device('a'), 'net/g.yaml': group('g') };
  history.applied(history.commit('First', first));
  history.applied(history.commit('Second', { 'net/rule.yaml': linkRule('2s') }));
  history.applied(history.commit('Third', { 'net/rule.yaml': linkRule('3s') }));
  history.health();
  history.commit('Elsewhere', { 'other/b.yaml': device('b') });
  return history;
}

function cloneOf({ repo }: History, ...flags: string[]) {
  const clone = new Repo(tempFolder());
  clone.git('clone', '--quiet', ...flags, `file://${repo.folder}`, '.');
  return clone;
}

async function audit(...args: string[]) {
  const { items, notes } = (await plumbline(['audit', '--json', ...args])).json();
  return { lines: items.map(({ subject, outcome, liveAt }) => `${subject} ${outcome} ${liveAt}`), notes };
}

const WHOLE = {
  lines: [`Third applied ${minute(6)}`, `Second applied ${minute(4)}`, `First applied ${minute(2)}`],
  notes: [],
};

it('reads a subfolder of a clone, and of a bare repository with other branches', async () => {
  const history = monorepo();
  const clone = cloneOf(history);
  // A local copy that has fallen behind must not hide the news.
  clone.git('branch', 'plumbline/status', 'origin/plumbline/status~2');
  expect(await audit(join(clone.folder, 'net'))).toEqual(WHOLE);
  clone.git('checkout', '--quiet', '--detach', 'HEAD~2');
  clone.git('branch', '-D', 'main');
  expect(await audit(clone.folder, '--path=./net/', '--branch=main')).toEqual(WHOLE);

  const bare = cloneOf(history, '--bare');
  bare.git('branch', '--move', 'plumbline/status', 'lab-status');
  expect(await audit(bare.folder, '--path=net', '--status-branch=lab-status', '--until=2026-01-05')).toEqual(
    WHOLE,
  );
  expect(await plumbline(['audit', bare.folder, '--path=nett'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('has no folder "nett"'),
  });
});

it('says where a shallow clone ends, and invents no change or time there', async () => {
  const history = monorepo();
  expect(await audit(cloneOf(history, '--depth=3', '--no-single-branch').folder, '--path=net')).toEqual({
    lines: [WHOLE.lines[0]],
    notes: [
      expect.stringMatching(`History ends at \\w{7} of ${minute(3)}`),
      expect.stringContaining(`ends at ${minute(4)}`),
    ],
  });
  const clone = cloneOf(history, '--single-branch');
  clone.git('fetch', '--quiet', '--depth=1', 'origin', 'plumbline/status:plumbline/status');
  expect((await audit(clone.folder, '--path=net')).lines).toEqual(
    ['Third', 'Second', 'First'].map((subject) => `${subject} applied null`),
  );
});

it('gives the same from a server', async () => {
  const { repo } = monorepo();
  const server = fastify();
  server.setSerializerCompiler(() => (data) => JSON.stringify(data));
  const location = { ...discoverRepository(repo.folder), subfolder: 'net' };
  addAuditRoute(server, () => ({ location, head: repo.head }));
  const url = await server.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => server.close());
  const flags = ['--device=a', '--resource=interfaces/link-state', `--since=${minute(3)}`, '--fields'];
  const { stdout } = await plumbline(['audit', repo.folder, '--path=net', ...flags]);
  expect(stdout).toMatch(/Third[^]*"2s" -> "3s"[^]*Second[^F]*$/);
  expect(await plumbline(['audit', `--server=${url}`, ...flags])).toMatchObject({ code: 0, stdout });
});

it('reads what a real controller wrote', async () => {
  const repo = Repo.create({
    'rule.yaml': linkRule(),
    'a.yaml': device('a', { port: 9 }),
    'g.yaml': group('g'),
  });
  const controller = await startController(repo.folder);
  const until = (subject: RegExp) =>
    eventually(() =>
      expect(
        repo
          .statusLog()
          .map((each) => each.subject)
          .join('\n'),
      ).toMatch(subject),
    );
  const intervene = (action: string) =>
    plumbline([action, `--server=${controller.url}`, '--by=ops', '--reason=storm']);
  await until(/^Apply/m);
  repo.commit({ 'rule.yaml': 'a: [' });
  await until(/^Reject/m);
  await intervene('suspend');
  const head = repo.commit({ 'rule.yaml': linkRule('1m') });
  await until(new RegExp(`^Hold ${head.slice(0, 7)}`, 'm'));
  await intervene('resume');
  await until(/^Resume, by token:admin for ops/m);
  await controller.stop();

  const { items, notes } = (await plumbline(['audit', repo.folder, '--json'])).json();
  const outcomes = items
    .filter(({ type }) => type === 'change')
    .map(({ events }) => events.map(({ outcome }) => outcome));
  expect(outcomes).toEqual([['held', 'applied'], ['rejected', 'applied'], ['applied']]);
  expect(items.filter(({ type }) => type !== 'change')).toMatchObject([
    { type: 'resume', by: 'token:admin for ops', reason: 'storm' },
    { type: 'suspend', by: 'token:admin for ops', reason: 'storm' },
  ]);
  expect(notes).toEqual([]);
});

it.each([
  ['--since=2026-02-30', 2],
  ['--since=2026-01-05T10:00', 2],
  ['--since=1d --until=2d', 2],
  ['--limit=0', 2],
  ['--server=127.0.0.1:1 --branch=main', 2],
  ['--path=../x', 1],
  ['--branch=nowhere', 1],
])('refuses %s', async (flags, code) => {
  const result = await plumbline(['audit', Repo.create({ 'a.yaml': '' }).folder, ...flags.split(' ')]);
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(/^error: /) });
});
