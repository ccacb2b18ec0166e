import { expect, it } from 'vitest';
import { readAudit } from '../../src/audit/audit.js';
import { auditText } from '../../src/cli/audit-text.js';
import { discoverRepository } from '../../src/source/git/discover.js';
import { eventually, labDevice, plumbline, startController } from '../support/cli.js';
import { device, doc, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder, writeFiles } from '../support/folders.js';
import { fakeApi } from './fake-api.js';

const GROUP = 'DeviceGroup team/edge';
const DEVICE = 'Device team/r1';
const groupSpec = (playbook = 'links', devices = ['r1']) => ({ devices, playbooks: [{ name: playbook }] });
const BOTH = ['r1 et-0 green', 'r1 xe-1 red'];

async function world(files = {}) {
  const [api, lab] = await Promise.all([fakeApi(), labDevice()]);
  const repo = Repo.create({ 'rule.yaml': linkRule('200ms'), ...files });
  api.apply(DEVICE, { host: '127.0.0.1', snmp: { port: lab.port, community: { secret: 'lab' } } });
  api.apply(GROUP, groupSpec());
  const state = tempFolder();
  const start = (flags = ['--kube']) => startController(repo.folder, flags, state, api.env);
  const untilReason = (id: string, reason: string) =>
    eventually(() => expect(api.condition(id, 'Ready')?.reason).toBe(reason));
  return { api, lab, repo, start, untilReason };
}

const untilColors = (controller, colors: string[]) =>
  eventually(async () => expect(await controller.colors()).toEqual(colors));
const untilCondition = (controller, type: string, wanted: object) =>
  eventually(async () => expect(await controller.condition(type)).toMatchObject(wanted));

it('runs objects beside git, keeps a last good version through an outage and a restart, and audits it all', async () => {
  const { api, repo, start, untilReason } = await world();
  const first = await start();
  await eventually(() => expect(api.status(GROUP)?.health).toEqual({ red: 1, yellow: 0, green: 1, gray: 0 }));
  expect(api.status(GROUP)).toMatchObject({ observedGeneration: 1, devices: 1, members: ['r1'] });
  await eventually(() => expect(api.status(DEVICE).red).toEqual(['interfaces/link-state link xe-1']));
  await eventually(() => expect(repo.statusFile('status.yaml').health.red).toBe(1));
  const writes = () => [api.count('PATCH'), repo.statusLog().length];
  const before = writes();
  await first.waitPolls(5);
  expect(writes()).toEqual(before);

  api.apply(GROUP, groupSpec('link'));
  await untilReason(GROUP, 'ValidationFailed');
  expect(api.status(GROUP)).toMatchObject({
    observedGeneration: 2,
    lastAppliedGeneration: 1,
    health: { red: 1 },
  });
  expect(api.condition(GROUP, 'Stalled').message).toMatch(
    /^spec.playbooks\[0\].name: .* last good version runs on/,
  );
  expect(await first.get('status')).toMatchObject({
    revision: repo.head,
    conditions: [{ status: 'True' }, { reason: 'ObjectsStalled' }, {}],
  });
  await first.stop();

  api.goAway();
  const commit = repo.commit({ 'more.yaml': doc('Playbook', 'link', { rules: ['interfaces/link-state'] }) });
  const second = await start();
  await untilColors(second, BOTH);
  await untilCondition(second, 'ObjectsReady', { status: 'Unknown', reason: 'KubernetesUnavailable' });
  await eventually(() => expect(repo.statusFile('status.yaml').revision).toBe(commit));

  api.refuse = undefined;
  await untilReason(GROUP, 'ReconciliationSucceeded');
  expect(api.condition(GROUP, 'Stalled')).toBeUndefined();
  api.delete(GROUP);
  api.delete(DEVICE);
  await untilColors(second, []);
  await untilCondition(second, 'Ready', { status: 'True' });
  const { items } = await eventually(async () => {
    const audit = await second.get('audit?resource=DeviceGroup/edge');
    expect(audit.items[0].changes[0].action).toBe('delete');
    return audit;
  });
  expect(auditText(items).filter((line) => line.startsWith('  '))).toEqual([
    '  delete DeviceGroup team/edge',
    '  recheck DeviceGroup team/edge, generation 2: applied',
    expect.stringMatching(
      /^ {2}update DeviceGroup team\/edge, generation 2, by helm at 2026-01-05T10:00:00Z: rejected: /,
    ),
    '  create DeviceGroup team/edge, generation 1, by helm at 2026-01-05T10:00:00Z: applied',
  ]);
  const all = await readAudit(discoverRepository(repo.folder), repo.head, { limit: 50 });
  expect(all.items.filter(({ type }) => type === 'change').map(({ outcome }) => outcome)).toEqual([
    'applied',
    'applied',
  ]);
  expect(repo.statusLog()[0].revision).toBe(commit);
});

it('lets neither git nor the objects hold the other back, and tells of monitoring that is lost', async () => {
  const grant = doc('Grant', 'team', { namespaces: ['team'], unrestricted: true });
  const { api, repo, start, untilReason } = await world({ 'grant.yaml': grant });
  const controller = await start();
  await untilColors(controller, BOTH);

  const plan = await plumbline(['plan', repo.folder, `--server=${controller.url}`, '--format=json']);
  expect(plan.json().changes).toEqual([]);

  repo.commit({}, ['grant.yaml']);
  await untilCondition(controller, 'Stalled', { message: expect.stringContaining('the last Grant') });
  api.apply(GROUP, groupSpec('links', []));
  await untilColors(controller, []);
  api.apply(GROUP, groupSpec());
  await untilColors(controller, BOTH);

  const commit = repo.commit({ 'grant.yaml': grant, 'r1.yaml': device('r1') }, ['rule.yaml']);
  await untilReason(GROUP, 'ValidationFailed');
  await untilReason(DEVICE, 'Conflict');
  await eventually(async () =>
    expect((await controller.get('alarms?state=open')).items).toMatchObject([
      { type: 'reconcile', message: expect.stringMatching(/^DeviceGroup team\/edge stopped running/) },
    ]),
  );
  expect(api.status(GROUP).health).toBeUndefined();
  expect(api.condition(GROUP, 'Healthy')).toMatchObject({ status: 'Unknown', reason: 'NotRunning' });
  expect(await controller.get('status')).toMatchObject({
    revision: commit,
    conditions: [{ status: 'True' }, { status: 'False' }, {}],
  });
});

it('holds objects while suspended or frozen, and runs them beside a canary', async () => {
  const other = await labDevice([{ name: 'et-0' }]);
  const rollout = (more = {}) => doc('Rollout', 'r', { canary: { percent: 100, duration: '1h' }, ...more });
  const { api, repo, start, untilReason } = await world({
    'rollout.yaml': rollout(),
    'core.yaml':
      device('core', { port: other.port }) + group('core', { selector: undefined, devices: ['core'] }),
  });
  const controller = await start();
  const withCore = (colors: string[]) => ['core et-0 green', ...colors];
  await untilColors(controller, withCore(BOTH));
  const intervene = (...args: string[]) => plumbline([...args, `--server=${controller.url}`]);

  expect((await intervene('suspend', '--reason=work')).code).toBe(0);
  api.apply(GROUP, groupSpec('links', []));
  await untilReason(GROUP, 'Suspended');
  expect([api.condition(GROUP, 'Ready').status, await controller.colors()]).toEqual([
    'Unknown',
    withCore(BOTH),
  ]);
  expect((await intervene('resume', '--reason=done')).code).toBe(0);
  await untilColors(controller, withCore([]));

  const good = repo.head;
  repo.commit({ 'rule.yaml': linkRule('300ms') });
  await untilCondition(controller, 'Ready', { reason: 'Canary' });
  api.apply(GROUP, groupSpec());
  await untilColors(controller, withCore(BOTH));
  await untilReason(GROUP, 'ReconciliationSucceeded');
  expect(await controller.get('status')).toMatchObject({
    revision: good,
    rollout: { state: 'canary', devices: ['core'] },
  });

  const freeze = rollout({ freeze: ['always'] }) + doc('Schedule', 'always', { start: '2020-01-01' });
  const frozen = repo.commit({ 'rule.yaml': linkRule('200ms'), 'rollout.yaml': freeze });
  await eventually(async () => expect((await controller.get('status')).revision).toBe(frozen));
  api.apply(GROUP, groupSpec('links', []));
  api.apply('Blackout team/work', { schedule: 'always' });
  await untilReason(GROUP, 'Frozen');
  await untilReason('Blackout team/work', 'ReconciliationSucceeded');
  expect(await controller.colors()).toEqual(withCore(BOTH));
});

it('keeps the objects of a namespace that is no longer watched, unless it is told to drop them', async () => {
  const { repo, start } = await world();
  let controller = await start();
  await untilColors(controller, BOTH);
  for (const [flags, advice] of [
    [['--kube', '--kube-namespace=taem'], 'Mend --kube-namespace'],
    [[], 'Run with --kube'],
  ] as const) {
    await controller.stop();
    const revision = repo.commit({});
    controller = await start([...flags]);
    const message = expect.stringContaining(
      `of team are no longer watched, and run on as they were. ${advice}`,
    );
    await untilCondition(controller, 'Ready', { status: 'False', reason: 'NamespaceNotWatched', message });
    await untilColors(controller, BOTH);
    expect((await controller.get('status')).revision).toBe(revision);
  }
  await eventually(async () => {
    const { items } = await controller.get('alarms?state=open');
    expect(items.map(({ type }) => type).sort()).toEqual(['reconcile', 'status']);
  });
  await controller.stop();
  controller = await start(['--allow-empty']);
  await untilCondition(controller, 'Ready', { status: 'True' });
  expect(await controller.colors()).toEqual([]);
});

it('warns in a plan of the objects that a commit would stall', async () => {
  const { repo, start, untilReason } = await world();
  const controller = await start();
  await untilReason(GROUP, 'ReconciliationSucceeded');
  writeFiles(repo.folder, { 'rule.yaml': linkRule('200ms').replace('name: links', 'name: ports') });
  const args = ['plan', repo.folder, `--server=${controller.url}`, '--format=markdown'];
  const { stdout, stderr } = await plumbline(args);
  for (const text of [stdout, stderr])
    expect(text).toContain('DeviceGroup team/edge in Kubernetes would stall');
});

it('runs once from Kubernetes alone, and says so when the CRDs are missing', async () => {
  const api = await fakeApi();
  api.apply(DEVICE, { host: '127.0.0.1' });
  const run = () => plumbline(['run', '--kube', '--once', `--state=${tempFolder()}`], api.env);
  expect((await run()).code).toBe(0);
  expect(api.condition(DEVICE, 'Ready').status).toBe('True');
  api.refuse = () => 404;
  expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining('kubectl apply -f crds/') });
});
