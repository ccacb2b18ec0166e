import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { expect, it } from 'vitest';
import { eventually, labDevice, plumbline, startController } from '../support/cli.js';
import { device, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder, writeFiles } from '../support/folders.js';

const LIVE = ['a et-0 green', 'a xe-1 red'];

async function files() {
  const { port } = await labDevice();
  return { 'rule.yaml': linkRule('1h'), 'a.yaml': device('a', { port }), 'group.yaml': group('g') };
}

async function running(folder: string, flags: string[] = [], state?: string) {
  const controller = await startController(folder, flags, state);
  await eventually(async () => expect(await controller.colors()).toEqual(LIVE));
  return controller;
}

const untilReason = (controller, reason: string) =>
  eventually(async () => expect((await controller.condition('Ready')).reason).toBe(reason));

it('runs the last good revision after an invalid commit, and after a kill', async () => {
  const repo = Repo.create(await files());
  const good = repo.head;
  const first = await running(repo.folder);
  const bad = repo.commit({
    'group.yaml': group('g', { playbooks: [{ name: 'link' }] }),
    'b.yaml': device('b'),
  });
  await eventually(() =>
    expect(repo.statusLog()[0]).toEqual({
      subject: `Reject ${bad.slice(0, 7)}: ValidationFailed`,
      revision: bad,
    }),
  );
  const problems = [
    { file: 'group.yaml', line: 9, column: 13, message: expect.stringContaining('"link" does not exist') },
  ];
  expect(repo.statusFile('status.yaml')).toMatchObject({ revision: good, attemptedRevision: bad, problems });
  expect(await first.colors()).toEqual(LIVE);
  await first.stop('SIGKILL');

  const second = await running(repo.folder, [], first.state);
  await untilReason(second, 'ValidationFailed');
  expect(await second.get('status')).toMatchObject({ revision: good, attemptedRevision: bad, problems });
  expect(await second.condition('Stalled')).toMatchObject({ status: 'True' });

  const fixed = repo.commit({ 'group.yaml': group('g') }, ['b.yaml']);
  await eventually(() =>
    expect(repo.statusFile('status.yaml')).toMatchObject({ revision: fixed, problems: [] }),
  );
  expect(await second.condition('Stalled')).toBeUndefined();
});

it('removes every device only with --allow-empty', async () => {
  const repo = Repo.create(await files());
  const state = tempFolder();
  const once = (...flags: string[]) =>
    plumbline(['run', repo.folder, '--once', '--json', `--state=${state}`, ...flags]);
  await once();
  repo.commit({}, ['a.yaml']);
  const refused = await once();
  expect([refused.code, refused.json().items.length]).toEqual([1, 2]);
  expect(refused.stderr).toContain('--allow-empty');
  const allowed = await once('--allow-empty');
  expect([allowed.code, allowed.json().items]).toEqual([0, []]);
});

it('prunes nothing while the source is away, even at a restart, and recovers', async () => {
  const repo = Repo.create(await files());
  const flags = ['--interval=100ms', '--allow-empty'];
  const first = await running(repo.folder, flags);
  await eventually(() => expect(repo.statusLog()[0]?.subject).toContain('1 red, 1 green'));
  const away = join(tempFolder(), 'away');
  renameSync(repo.folder, away);
  await untilReason(first, 'SourceUnavailable');
  expect(await first.colors()).toEqual(LIVE);
  await first.stop();

  const second = await running(repo.folder, flags, first.state);
  renameSync(away, repo.folder);
  await untilReason(second, 'ReconciliationSucceeded');
});

it('does not take a commit with a lost object for one without that file', async () => {
  const repo = Repo.create(await files());
  const state = tempFolder();
  const once = () => plumbline(['run', repo.folder, '--once', '--json', `--state=${state}`]);
  await once();
  repo.commit({ 'group.yaml': group('other') });
  const blob = repo.git('rev-parse', 'HEAD:group.yaml');
  rmSync(join(repo.folder, '.git/objects', blob.slice(0, 2), blob.slice(2)));
  const result = await once();
  expect(result.code).toBe(1);
  expect(result.json().items).toMatchObject([{ group: 'g' }, { group: 'g' }]);
});

it('follows saved files: holds on to one that is empty, and sees one replaced by rename', async () => {
  const folder = tempFolder(await files());
  const controller = await running(folder, ['--worktree', '--interval=1w']);
  writeFiles(folder, { 'group.yaml': '' });
  await untilReason(controller, 'ValidationFailed');
  expect(await controller.colors()).toEqual(LIVE);

  for (const [interfaces, expected] of [
    ['^et', LIVE[0]],
    ['^xe', LIVE[1]],
  ]) {
    writeFiles(folder, {
      'group.tmp': group('g', { playbooks: [{ name: 'links', variables: { interfaces } }] }),
    });
    renameSync(join(folder, 'group.tmp'), join(folder, 'group.yaml'));
    await eventually(async () => expect(await controller.colors()).toEqual([expected]));
  }
  rmSync(join(folder, 'group.yaml'));
  await eventually(async () => expect(await controller.colors()).toEqual([]));
});

it('goes on monitoring when the status branch cannot be written, and catches up', async () => {
  const repo = Repo.create(await files());
  repo.git('branch', 'plumbline');
  const controller = await running(repo.folder);
  await eventually(async () =>
    expect((await controller.get('status')).statusBranchError).toContain('Rename that branch'),
  );
  repo.git('branch', '--delete', 'plumbline');
  await eventually(() => expect(repo.statusLog()[0]?.revision).toBe(repo.head));
});

it('refuses a second controller on the same state', async () => {
  const repo = Repo.create(await files());
  const { state } = await running(repo.folder);
  const second = await plumbline(['run', repo.folder, '--once', `--state=${state}`]);
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining('another controller is using') });
});

it('survives kill -9 at any point of applying and reporting', async () => {
  const repo = Repo.create(await files());
  const state = tempFolder();
  const spares = (round: number) =>
    Array.from({ length: 150 }, (_, number) => device(`spare-${round}-${number}`)).join('');
  repo.commit({ 'group.yaml': group('g', { selector: undefined, devices: ['a'] }) });
  for (const [round, waitMs] of [0, 30, 80, 150, 250, 350, 450].entries()) {
    const controller = await startController(repo.folder, [], state);
    const applied = repo.head;
    await eventually(async () => expect((await controller.get('status')).attemptedRevision).toBe(applied));
    const next = repo.commit({ 'spares.yaml': spares(round) });
    await delay(waitMs);
    await controller.stop('SIGKILL');

    expect(() => repo.git('fsck', '--strict', '--no-dangling')).not.toThrow();
    const database = new Sqlite(join(state, 'state.db'));
    const value = (sql: string) => database.prepare(sql).pluck().get();
    const revision = value("SELECT value FROM settings WHERE name = 'revision'");
    expect(value('PRAGMA integrity_check')).toBe('ok');
    expect([applied, next]).toContain(revision);
    const stored = value("SELECT id FROM applied_files WHERE path = 'spares.yaml'") ?? '';
    expect(stored).toBe(repo.git('ls-tree', revision, 'spares.yaml').slice(12, 52));
    database.close();
  }
  await running(repo.folder, [], state);
  await eventually(() => expect(repo.statusFile('status.yaml').revision).toBe(repo.head));
});
