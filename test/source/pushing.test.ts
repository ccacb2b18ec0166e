import { randomBytes } from 'node:crypto';
import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { writeRevert } from '../../src/source/git/revert.js';
import { Repo, writeFiles } from '../support/folders.js';
import { follow, importCommits, serveHttp } from './forge.js';

const STATUS = 'plumbline/status';
const subjects = (repo: Repo) => repo.statusLog().map(({ subject }) => subject);
const AWAY = (_request, response) => response.writeHead(503).end();

async function world(options = {}) {
  const repo = Repo.create({ 'a.yaml': 'a: 1' });
  const forge = await serveHttp(repo);
  const follower = follow(forge.url, options);
  await follower.look();
  await follower.report('One');
  await follower.push();
  return { repo, forge, ...follower };
}

it('keeps every commit while the remote is away, over a restart, and makes them again on a new tip', async () => {
  const { repo, forge, report, push, pushes, stop, mirror } = await world({ limits: { refusedCommits: 1 } });
  forge.intercept = AWAY;
  const clock = vi.spyOn(Date, 'now');
  onTestFinished(() => clock.mockRestore());
  for (const [index, subject] of ['Two', 'Three'].entries()) {
    clock.mockReturnValue((1_600_000_000 + index) * 1000);
    await report(subject);
  }
  clock.mockRestore();
  await push();
  expect(pushes).toMatchObject({ fault: { reason: 'SourceUnavailable' }, dropped: 0 });
  await stop();

  const theirs = importCommits(repo, STATUS, [{ 'NOTES.md': 'mine', 'status.yaml': 'edited' }]);
  forge.intercept = undefined;
  const restarted = follow(forge.url, { mirrorFolder: mirror.folder });
  await restarted.look();
  await restarted.push();
  expect(subjects(repo)).toEqual(['Three', 'Two', 'Import', 'One']);
  expect(repo.git('log', '-2', '--format=%at %ct', STATUS)).toBe(
    '1600000001 1600000001\n1600000000 1600000000',
  );
  expect(repo.git('rev-parse', `${STATUS}~2`)).toBe(theirs);
  expect(repo.git('show', `${STATUS}:NOTES.md`, `${STATUS}~1:status.yaml`)).toBe('mineTwo');
  repo.git('fsck', '--strict');
});

it.each(['?service=git-receive-pack', '/git-receive-pack'])(
  'does not overwrite a push that comes just before its request for %s',
  async (step) => {
    const { repo, forge, report, push, pushes } = await world();
    forge.intercept = ({ url }) => {
      if (!url.endsWith(step)) return;
      importCommits(repo, STATUS, [{ 'NOTES.md': 'mine' }]);
      forge.intercept = undefined;
    };
    await report('Two');
    await push();
    expect([subjects(repo), pushes.fault]).toEqual([['Two', 'Import', 'One'], undefined]);
  },
);

it('does not repeat a push that arrived although its answer was lost', async () => {
  const { repo, forge, source, report, push } = await world();
  forge.intercept = (request, response) => {
    if (!request.url.endsWith('/git-receive-pack')) return false;
    response.write = () => true;
    response.end = () => {
      importCommits(repo, STATUS, [{ 'NOTES.md': 'mine' }]);
      return response.destroy();
    };
    forge.intercept = undefined;
    return false;
  };
  await report('Two');
  await source.statusRemote.idle();
  await report('Three');
  await push();
  expect(subjects(repo)).toEqual(['Three', 'Import', 'Two', 'One']);
});

it('continues the branch from a fresh state folder, and begins it again once it is deleted', async () => {
  const { repo, forge, stop } = await world();
  await stop();
  const { look, report, push } = follow(forge.url);
  await look();
  expect(await report('The same', 'One')).toBeUndefined();
  await report('Two');
  await push();
  expect(subjects(repo)).toEqual(['Two', 'One']);

  repo.git('branch', '--delete', '--force', STATUS);
  await look();
  await push();
  await report('Anew', 'Two');
  await push();
  expect(subjects(repo)).toEqual(['Anew']);
});

it('sends a backlog in several pushes', async () => {
  const { repo, forge, report, push } = await world();
  forge.intercept = AWAY;
  for (const subject of ['A', 'B', 'C', 'D']) await report(subject, randomBytes(300_000).toString('hex'));
  forge.intercept = undefined;
  await push();
  expect(subjects(repo)).toEqual(['D', 'C', 'B', 'A', 'One']);
  const sizes = forge.requests.map(({ headers }) => Number(headers['content-length'] ?? 0));
  expect(Math.max(...sizes)).toBeLessThan(2 ** 20);
});

it("gives a hook's reason for rejecting a push", async () => {
  const { repo, report, push, pushes } = await world();
  writeFiles(repo.folder, { '.git/hooks/pre-receive': '#!/bin/sh\necho "branch is protected"\nexit 1\n' });
  chmodSync(join(repo.folder, '.git/hooks/pre-receive'), 0o755);
  await report('Two');
  await push();
  expect(pushes.fault).toMatchObject({
    reason: 'PushRefused',
    message: expect.stringContaining('pre-receive hook declined. branch is protected'),
  });
});

it('keeps a bounded number of commits for a read-only remote, and pushes those once it may', async () => {
  const { repo, forge, look, report, push, pushes, mirror } = await world({ limits: { refusedCommits: 20 } });
  forge.isReadOnly = true;
  for (let number = 1; number <= 600; number += 1) {
    await report(`Health ${number}`);
    if (number % 50 === 0) await push();
  }
  await look();
  expect(pushes.fault).toMatchObject({ reason: 'PushRefused', message: expect.stringContaining('HTTP 403') });
  // Three objects to a commit, and up to two sweeps behind.
  const entries = readdirSync(join(mirror.folder, 'objects'), { recursive: true, withFileTypes: true });
  expect(entries.filter((entry) => entry.isFile()).length).toBeLessThan(900);

  forge.isReadOnly = false;
  await push();
  expect(subjects(repo)).toHaveLength(601 - pushes.dropped);
  expect(subjects(repo).length).toBeLessThanOrEqual(21);
  expect([subjects(repo)[0], subjects(repo).at(-1), pushes.fault]).toEqual(['Health 600', 'One', undefined]);
});

it('shares a new branch, and leaves one that the remote has', async () => {
  const { repo, source, look } = await world();
  const good = repo.head;
  const bad = repo.commit({ 'a.yaml': 'a: 2' });
  await look();
  await writeRevert(source.statusLocation, { branch: 'plumbline/revert-1', good, bad, message: 'Revert\n' });
  await source.share('plumbline/revert-1');
  expect(repo.git('rev-parse', 'plumbline/revert-1^')).toBe(bad);
  expect(repo.git('show', 'plumbline/revert-1:a.yaml')).toBe('a: 1');

  const edited = importCommits(repo, 'plumbline/revert-1', [{ 'b.yaml': 'b: 1' }]);
  await source.share('plumbline/revert-1');
  expect(repo.git('rev-parse', 'plumbline/revert-1')).toBe(edited);
});

it('pushes nothing once deposed, and later goes on from the commits of the writer in between', async () => {
  const { repo, forge, source, look, report, push, pushes } = await world();
  // It is deposed between its commit and its push.
  forge.intercept = ({ url }) => {
    if (url.endsWith('?service=git-receive-pack')) source.mayWrite = () => false;
  };
  await report('Stale');
  await push();
  expect([subjects(repo), pushes.fault]).toEqual([['One'], undefined]);

  forge.intercept = undefined;
  const other = follow(forge.url);
  await other.look();
  await other.report('Two');
  await other.push();

  source.statusRemote.forget();
  source.mayWrite = () => true;
  await look();
  expect(await report('The same', 'Two')).toBeUndefined();
  await report('Three');
  await push();
  expect(subjects(repo)).toEqual(['Three', 'Two', 'One']);
});
