import { join } from 'node:path';
import { expect, it } from 'vitest';
import { COMMUNITY, eventually, labDevice, plumbline, startController, TOKEN } from '../support/cli.js';
import { device, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';

const BOTH = ['a et-0 green', 'a xe-1 red', 'b et-0 green', 'b xe-1 red'];
const NARROWED = group('g', {
  playbooks: [{ name: 'links', deviceVariables: { a: { interfaces: '^et' } } }],
});

async function network(frequency: string) {
  const [a, b] = [await labDevice(), await labDevice()];
  const repo = Repo.create({
    'rule.yaml': linkRule(frequency),
    'a.yaml': device('a', { port: a.port }),
    'b.yaml': device('b', { port: b.port, timeoutSeconds: 0.5 }),
    'group.yaml': group('g'),
  });
  return { a, b, repo };
}

const untilCommitted = (repo: Repo, health: string) =>
  eventually(() => expect(repo.statusLog()[0]?.subject).toContain(health));

it('makes a narrowed variable live without a poll or a restart, in exactly one status commit', async () => {
  // Neither a poll nor an unprompted look comes during this test.
  const { repo } = await network('1w');
  const first = repo.head;
  const controller = await startController(repo.folder, ['--interval=1w']);
  await untilCommitted(repo, '2 red, 2 green');
  const before = { log: repo.statusLog(), b: await controller.get('health?device=b') };

  const revision = repo.commit({ 'group.yaml': NARROWED });
  await untilCommitted(repo, '1 red, 2 green');
  expect(await controller.colors()).toEqual(['a et-0 green', 'b et-0 green', 'b xe-1 red']);
  expect(await controller.get('health?device=b')).toEqual(before.b);
  expect(await controller.metric('subscription_starts_total')).toBe(2);

  expect(await controller.stop()).toBe(0);
  expect(repo.statusLog()).toEqual([
    { subject: `Apply ${revision.slice(0, 7)}: 1 red, 2 green`, revision },
    ...before.log,
  ]);
  expect(repo.git('show', '--format=', '--name-only', 'plumbline/status')).not.toContain('Device/b');
  expect(repo.statusFile('DeviceGroup/g.yaml').revision).toBe(revision);
  expect(repo.statusFile('Device/a.yaml').revision).toBe(first);
  expect(repo.git('status', '--porcelain', '--branch')).toBe('## main');
});

it('commits nothing in ten quiet intervals or for a restart, and once for a fault', async () => {
  const { a, repo } = await network('1s');
  const first = await startController(repo.folder, ['--interval=100ms']);
  await untilCommitted(repo, '2 red, 2 green');
  const [log, health] = [repo.statusLog(), await first.get('health')];
  await first.waitPolls(20);
  expect(repo.statusLog()).toEqual(log);
  expect(await first.get('health')).toEqual(health);

  a.setInterface('et-0', { oper: 'down' });
  await untilCommitted(repo, '3 red, 1 green');
  expect(repo.statusLog()).toEqual([{ subject: 'Health: 3 red, 1 green', revision: repo.head }, ...log]);
  await first.stop();

  for (const state of [first.state, tempFolder()]) {
    expect((await plumbline(['run', repo.folder, '--once', `--state=${state}`])).code).toBe(0);
  }
  expect(repo.statusLog()).toHaveLength(log.length + 1);
});

it('keeps since across a restart', async () => {
  const { repo } = await network('1h');
  const first = await startController(repo.folder);
  await untilCommitted(repo, '2 red, 2 green');
  const [log, health] = [repo.statusLog(), await first.get('health')];
  await first.stop();
  const second = await startController(repo.folder, [], first.state);
  await eventually(async () =>
    expect(await second.metric('batches_total{sensor="snmp",type="rows"}')).toBe(2),
  );
  expect(await second.get('health')).toEqual(health);
  await second.stop();
  expect(repo.statusLog()).toEqual(log);
});

it('turns only a dead device gray, with the reason, and prunes it when it is removed', async () => {
  const { b, repo } = await network('500ms');
  const controller = await startController(repo.folder);
  await eventually(async () => expect(await controller.colors()).toEqual(BOTH));
  b.setSilent(true);
  await eventually(async () => {
    expect(await controller.colors()).toEqual(['a et-0 green', 'a xe-1 red', 'b et-0 gray', 'b xe-1 gray']);
    expect(repo.statusFile('Device/b.yaml').notes).toEqual([
      expect.stringContaining('no reply from 127.0.0.1'),
    ]);
  });
  expect(repo.statusFile('Device/b.yaml').conditions[1]).toMatchObject({
    type: 'Healthy',
    status: 'Unknown',
  });
  b.setSilent(false);
  await eventually(async () => expect(await controller.colors()).toEqual(BOTH));

  repo.commit({}, ['b.yaml']);
  await untilCommitted(repo, '1 red, 1 green');
  expect(repo.git('ls-tree', '--name-only', 'plumbline/status', 'Device/')).toBe('Device/a.yaml');
  const requests = b.requests;
  await controller.waitPolls(3);
  expect(b.requests).toBe(requests);
  expect(controller.output.stderr + repo.git('log', '-p', 'plumbline/status')).not.toContain(COMMUNITY);
});

it('records which row is red, also when the counts stay the same', async () => {
  const { a, repo } = await network('200ms');
  await startController(repo.folder);
  await eventually(() =>
    expect(repo.statusFile('Device/a.yaml').red).toEqual(['interfaces/link-state link xe-1']),
  );
  a.setInterface('xe-1', { oper: 'up' });
  a.setInterface('et-0', { oper: 'down' });
  await eventually(() =>
    expect(repo.statusFile('Device/a.yaml').red).toEqual(['interfaces/link-state link et-0']),
  );
});

it('shows a wrong login at once, and keeps its colours through a new timeout', async () => {
  const { a, b, repo } = await network('1w');
  const controller = await startController(repo.folder);
  await untilCommitted(repo, '2 red, 2 green');
  const before = await controller.get('health?device=b');
  repo.commit({
    'a.yaml': device('a', { port: a.port, community: { secret: 'typo' } }),
    'b.yaml': device('b', { port: b.port, timeoutSeconds: 9 }),
  });
  await untilCommitted(repo, '1 red, 1 gray, 1 green');
  expect(await controller.get('health?device=b')).toEqual(before);
});

it('follows a bare repository from before its first push, and through packing', async () => {
  const { repo } = await network('1h');
  const bare = new Repo(join(tempFolder(), 'bare.git'));
  repo.git('init', '--bare', '--initial-branch=main', bare.folder);
  const controller = await startController(bare.folder, ['--interval=1w']);
  await eventually(async () =>
    expect((await controller.condition('Ready')).reason).toBe('SourceUnavailable'),
  );
  expect((await fetch(`${controller.url}/readyz`)).status).toBe(503);
  const headers = { authorization: `Bearer ${TOKEN}` };
  const early = await fetch(`${controller.url}/api/v1/ingest`, { method: 'POST', headers, body: '[]' });
  expect([early.status, early.headers.get('retry-after')]).toEqual([503, '1']);

  repo.git('push', bare.folder, 'main');
  await untilCommitted(bare, '2 red, 2 green');
  bare.git('gc', '--quiet');
  repo.commit({ 'group.yaml': NARROWED });
  repo.git('push', bare.folder, 'main');
  await untilCommitted(bare, '1 red, 2 green');
  expect((await fetch(`${controller.url}/readyz`)).status).toBe(200);
});

it('keeps to its branch when another is checked out', async () => {
  const { repo } = await network('1h');
  const controller = await startController(repo.folder, ['--interval=50ms']);
  await untilCommitted(repo, '2 red, 2 green');
  const main = repo.head;
  repo.git('checkout', '-b', 'draft');
  repo.commit({ 'group.yaml': NARROWED });
  const committedAt = Date.now() / 1000;
  await eventually(async () =>
    expect(await controller.metric('last_pass_timestamp_seconds')).toBeGreaterThan(committedAt + 0.2),
  );
  expect(await controller.get('status')).toMatchObject({ revision: main, attemptedRevision: main });
});

it('warns of a rate that is taken too often, and notes a rule that finds no rows', async () => {
  const { repo } = await network('1s');
  const rule = linkRule('1s').replace('$oper != 1', 'rate($ifInErrors) > 1').replace('".*"', 'nothing');
  repo.commit({ 'rule.yaml': rule });
  const { stderr } = await plumbline(['run', repo.folder, '--once', `--state=${tempFolder()}`]);
  expect(stderr.match(/a rate every 1s may swing/g)).toHaveLength(1);
  expect(repo.statusFile('Device/a.yaml').notes).toEqual([expect.stringContaining('no rows')]);
});

it('logs each group at its own level', async () => {
  const { repo } = await network('1h');
  repo.commit({
    'group.yaml':
      group('loud', { logLevel: 'debug' }) + group('quiet', { logLevel: 'error' }) + group('usual'),
  });
  const { stderr } = await plumbline(['run', repo.folder, '--once', `--state=${tempFolder()}`]);
  const lines = stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const levels = new Set(lines.filter((line) => line.group).map((line) => `${line.group} ${line.level}`));
  expect([...levels].sort()).toEqual(['loud debug', 'loud info', 'usual info']);
});
