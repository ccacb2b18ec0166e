import { describe, expect, it } from 'vitest';
import { chooseCanary } from '../../src/compile/canary.js';
import { eventually, labDevice, plumbline, startController } from '../support/cli.js';
import { compile, desiredOf, device, doc, group, linkRule } from '../support/documents.js';
import { Repo } from '../support/folders.js';

const NAMES = ['a', 'b', 'c', 'd'];

function cpuRule(limit: number, frequency = '200ms') {
  const terms = [
    { name: 'busy', when: '$load > $limit', then: { color: 'red', message: 'over $limit' } },
    { name: 'calm', then: { color: 'green', message: 'under $limit' } },
  ];
  const rule = {
    topic: 'system',
    keys: ['index'],
    sensors: { s: { snmp: { table: 'hrProcessorTable' }, frequency } },
    fields: { load: { path: 'hrProcessorLoad', type: 'integer' }, limit: { constant: limit } },
    triggers: { cpu: { terms } },
  };
  return doc('Rule', 'cpu', rule) + doc('Playbook', 'links', { rules: ['system/cpu'] });
}

/** Four devices at 5% CPU, of which `a` is the canary. Polls are a week apart, unless a test needs more. */
async function fleet(canary: object, { frequency = '1w', more = {} } = {}) {
  const labs = await Promise.all(NAMES.map(() => labDevice()));
  const files = NAMES.map((name, position) => [
    `${name}.yaml`,
    device(name, { port: labs[position].port }, { name }),
  ]);
  const repo = Repo.create({
    ...Object.fromEntries(files),
    'rule.yaml': cpuRule(80, frequency),
    'group.yaml': group('g'),
    'rollout.yaml': doc('Rollout', 'r', {
      canary: { percent: 25, selector: { matchLabels: { name: 'a' } }, ...canary },
    }),
    ...more,
  });
  const controller = await startController(repo.folder);
  await untilLimits(controller, [80, 80, 80, 80]);
  return { labs, repo, controller, good: repo.head };
}

async function limitsOf(controller) {
  const { items } = await controller.get('health');
  return NAMES.map((name) => Number(/\d+/.exec(items.find((item) => item.device === name)?.message)?.[0]));
}

const untilLimits = (controller, limits: number[]) =>
  eventually(async () => expect(await limitsOf(controller)).toEqual(limits));

const untilReason = (controller, reason: string, revision?: string) =>
  eventually(async () => {
    const status = await controller.get('status');
    expect(status.conditions[0].reason).toBe(reason);
    if (revision) expect(status.attemptedRevision).toBe(revision);
    return status;
  });

function outcomes(repo: Repo) {
  const format = '--format=%(trailers:key=Plumbline-Outcome,valueonly,separator=)';
  return repo.git('log', '--reverse', format, 'plumbline/status').split('\n').filter(Boolean);
}

const ask = (controller, ...args: string[]) => plumbline([...args, `--server=${controller.url}`]);

it('catches a bad threshold on the canary, and no other device ever runs it', async () => {
  const { repo, controller, good } = await fleet({ duration: '1h' }, { frequency: '1s' });
  const bad = repo.commit({ 'rule.yaml': cpuRule(1, '1s'), 'notes.txt': 'a note' });
  const branch = `plumbline/revert-${bad.slice(0, 7)}`;
  const status = await eventually(async () => {
    const seen = await controller.get('status');
    expect(seen.rollout).toMatchObject({
      revision: bad,
      state: 'rolledBack',
      devices: ['a'],
      revertBranch: branch,
    });
    return seen;
  });
  expect(status).toMatchObject({ revision: good, attemptedRevision: bad });
  expect(status.conditions[1]).toMatchObject({
    type: 'Stalled',
    reason: 'RolledBack',
    message: expect.stringMatching(
      /^it turned \d status(es)? red on the canary, and maxNewRed is 0: a system\/cpu cpu /,
    ),
  });
  await untilLimits(controller, [80, 80, 80, 80]);
  await controller.waitPolls(8);
  const { items } = await controller.get('history/fields?limit=10000');
  expect(items.filter(({ device, fields }) => device !== 'a' && fields.limit !== 80)).toEqual([]);
  expect(items.filter(({ device }) => device !== 'a')).not.toEqual([]);

  await controller.stop();
  const again = await startController(repo.folder, [], controller.state);
  await untilReason(again, 'RolledBack');
  await untilLimits(again, [80, 80, 80, 80]);
  expect(outcomes(repo).filter((outcome) => outcome !== 'canary')).toEqual(['applied', 'rolled-back']);

  expect(repo.git('diff', good, branch)).toBe('');
  repo.git('merge', '--ff-only', branch);
  expect(await untilReason(again, 'ReconciliationSucceeded', repo.head)).not.toHaveProperty('rollout');
});

it('takes a good change everywhere once the canary has run it for its time', async () => {
  const { repo, controller } = await fleet({ duration: '2s' });
  const revision = repo.commit({ 'rule.yaml': cpuRule(70, '1w') });
  await untilReason(controller, 'ReconciliationSucceeded', revision);
  expect(await limitsOf(controller)).toEqual([70, 70, 70, 70]);
  await eventually(() => expect(outcomes(repo)).toEqual(['applied', 'canary', 'applied']));
  const onCanary = repo.git('log', '-1', '--format=%H', '--grep=Outcome: canary', 'plumbline/status');
  expect(repo.git('show', `${onCanary}:status.yaml`)).toMatch(/state: canary\n {2}devices:\n {4}- a\n/);
  expect(repo.statusFile('Rule/system/cpu.yaml').revision).toBe(revision);
});

it('takes up a rollout after a kill, also behind a commit with an error, and still guards it', async () => {
  const { labs, repo, controller, good } = await fleet({ duration: '1h' }, { frequency: '1s' });
  const revision = repo.commit({ 'rule.yaml': cpuRule(40, '1s') });
  await untilReason(controller, 'Canary', revision);
  await untilLimits(controller, [40, 80, 80, 80]);
  expect((await ask(controller, 'explain', 'a')).stdout).toContain(
    `runs ${revision.slice(0, 7)}, as a canary`,
  );
  await controller.stop('SIGKILL');

  repo.commit({ 'broken.yaml': doc('Device', 'e', {}) });
  const again = await startController(repo.folder, [], controller.state);
  expect(await untilReason(again, 'ValidationFailed')).toMatchObject({
    revision: good,
    rollout: { revision, state: 'canary', devices: ['a'] },
  });
  await untilLimits(again, [40, 80, 80, 80]);
  labs[0].setCpu(50);
  await eventually(async () => expect((await again.get('status')).rollout.state).toBe('rolledBack'));
  await untilLimits(again, [80, 80, 80, 80]);
});

it('finishes a rollout after a restart', async () => {
  const { repo, controller } = await fleet({ duration: '4s' });
  const revision = repo.commit({ 'rule.yaml': cpuRule(70, '1w') });
  await eventually(() => expect(controller.output.stderr).toContain('Canary'));
  await controller.stop('SIGKILL');
  const again = await startController(repo.folder, [], controller.state);
  await untilReason(again, 'ReconciliationSucceeded', revision);
  expect(await limitsOf(again)).toEqual([70, 70, 70, 70]);
});

it('does not blame a change for a fault that the old rule shows too', async () => {
  const { labs, repo, controller } = await fleet({ duration: '1h' }, { frequency: '1s' });
  const revision = repo.commit({ 'rule.yaml': cpuRule(70, '1s') });
  await untilReason(controller, 'Canary', revision);
  labs[0].setCpu(99);
  await eventually(async () => expect(await controller.colors('color=red')).not.toEqual([]));
  await controller.waitPolls(12);
  expect((await controller.get('status')).rollout).toMatchObject({ revision, state: 'canary' });
});

it('rolls back a change that makes a sensor fail', async () => {
  const { labs, repo, controller } = await fleet({ duration: '1h' });
  const silent = { port: labs[1].port, community: { secret: 'absent' } };
  const status = await untilReason(controller, 'RolledBack', repo.commit({ 'b.yaml': device('b', silent) }));
  expect(status.rollout.message).toMatch(
    /^it made 1 sensor fail on the canary, .*: b HOST-RES.*secret "absent" is missing/,
  );
  await untilLimits(controller, [80, 80, 80, 80]);
});

it.each([
  [
    'a table that the device lacks',
    (rule: string) =>
      rule.replace('hrProcessorTable', 'hrStorageTable').replace('hrProcessorLoad', 'hrStorageUsed'),
  ],
  [
    'a filter that drops every row',
    (rule: string) => rule.replace(/ +frequency:/, '      where: $$index == 0\n$&'),
  ],
])('rolls back a change that leaves a rule without rows: %s', async (_cause, edit) => {
  const { repo, controller } = await fleet({ duration: '1h' }, { frequency: '1s' });
  const { rollout } = await untilReason(
    controller,
    'RolledBack',
    repo.commit({ 'rule.yaml': edit(cpuRule(80, '1s')) }),
  );
  expect(rollout.message).toContain('a system/cpu (it has no rows any more)');
});

it('lets a red trigger be renamed', async () => {
  const { labs, repo, controller } = await fleet({ duration: '1s' }, { frequency: '1s' });
  labs[0].setCpu(99);
  await eventually(async () => expect(await controller.colors('color=red')).not.toEqual([]));
  const renamed = cpuRule(80, '1s').replace('    cpu:', '    load:');
  await untilReason(controller, 'ReconciliationSucceeded', repo.commit({ 'rule.yaml': renamed }));
  expect((await controller.get('health?color=red')).items[0].trigger).toBe('load');
});

it('lets a wrong login be mended on a device that then shows a fault', async () => {
  const { labs, repo, controller } = await fleet({ duration: '1s' }, { frequency: '1s' });
  const wrong = repo.commit({
    'b.yaml': device('b', { port: labs[1].port, community: { secret: 'absent' } }),
  });
  await untilReason(controller, 'RolledBack', wrong);
  await ask(controller, 'resume', '--force', '--reason=x');
  await eventually(async () =>
    expect((await controller.get('health?color=gray')).items[0].message).toContain('absent'),
  );
  labs[1].setCpu(99);
  const mended = repo.commit({ 'b.yaml': device('b', { port: labs[1].port }) });
  await untilReason(controller, 'ReconciliationSucceeded', mended);
  expect((await controller.get('health?color=red')).items[0].device).toBe('b');
});

it('does not pass new connection settings that no poll has tried, however short its time', async () => {
  const { labs, repo, controller } = await fleet({ duration: '1ms' }, { frequency: '1s' });
  labs[1].setSilent(true);
  const hasty = device('b', { port: labs[1].port, timeoutSeconds: 0.2, retries: 0 });
  const { rollout } = await untilReason(controller, 'RolledBack', repo.commit({ 'b.yaml': hasty }));
  expect(rollout.message).toContain('it made 1 sensor fail');
});

it('holds changes in a freeze, by the Rollout that runs, until it ends or one is forced', async () => {
  const frozen = (end: number) =>
    doc('Schedule', 'holiday', { start: '2020-01-01', end: new Date(end).toISOString() });
  const more = {
    'rollout.yaml': doc('Rollout', 'r', { freeze: ['holiday'] }),
    'schedule.yaml': frozen(4e12),
  };
  const { repo, controller } = await fleet({}, { more });
  const unguarded = repo.commit({ 'rule.yaml': cpuRule(70, '1w'), 'schedule.yaml': frozen(1.6e12) });
  const { conditions } = await untilReason(controller, 'Frozen', unguarded);
  expect(conditions[0].message).toBe(
    'changes are frozen by the schedule "holiday" until 2096-10-02T07:06:40Z',
  );
  expect(await limitsOf(controller)).toEqual([80, 80, 80, 80]);

  await untilReason(controller, 'Frozen', repo.commit({ 'schedule.yaml': frozen(4e12) }));
  expect(await ask(controller, 'resume', '--reason=x')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not suspended'),
  });
  expect((await ask(controller, 'resume', '--force', '--reason=it is urgent')).code).toBe(0);
  expect(await limitsOf(controller)).toEqual([70, 70, 70, 70]);
  expect(repo.statusFile('status.yaml').intervention).toMatchObject({
    action: 'force',
    reason: 'it is urgent',
    revision: repo.head,
  });

  await untilReason(
    controller,
    'ReconciliationSucceeded',
    repo.commit({ 'schedule.yaml': frozen(Date.now() + 3000) }),
  );
  repo.commit({ 'rule.yaml': cpuRule(60, '1w') });
  await untilLimits(controller, [60, 60, 60, 60]);
});

it('applies nothing while suspended, also after a restart, and records who and why', async () => {
  const { repo, controller } = await fleet({}, { more: { 'rollout.yaml': '' } });
  const refused = await plumbline(['suspend', '--reason=x', `--server=${controller.url}`], {
    PLUMBLINE_TOKEN: await controller.token('viewer'),
  });
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('this needs operator or admin') });

  const suspended = await ask(
    controller,
    'suspend',
    '--by=noc',
    '--reason=outage\nPlumbline-Outcome: applied',
  );
  expect(suspended.stdout).toMatch(/Suspended +True .* by token:admin for noc: outage/);
  await untilReason(controller, 'Suspended', repo.commit({ 'rule.yaml': cpuRule(70, '1w') }));
  await controller.stop();
  const again = await startController(repo.folder, [], controller.state);
  await untilReason(again, 'Suspended');
  expect(await limitsOf(again)).toEqual([80, 80, 80, 80]);

  await ask(again, 'resume', '--by=noc', '--reason=over');
  expect(await limitsOf(again)).toEqual([70, 70, 70, 70]);
  expect(await again.condition('Suspended')).toBeUndefined();
  expect(outcomes(repo)).toEqual(['applied', 'suspended', 'held', 'resumed']);
  const { items } = (await ask(again, 'audit', '--json')).json();
  expect(items).toContainEqual(
    expect.objectContaining({ type: 'resume', by: 'token:admin for noc', reason: 'over' }),
  );
  expect(items).toContainEqual(expect.objectContaining({ commit: repo.head, outcome: 'applied' }));
  expect(repo.statusFile('status.yaml').intervention).toMatchObject({
    action: 'resume',
    by: 'token:admin for noc',
    reason: 'over',
  });
});

describe('the canary', () => {
  const POLICY = { percent: 10, selector: undefined, durationMs: 1, maxNewRed: 0, maxNewFailures: 0 };
  const site = (name: string, interfaces: string) =>
    group(name, {
      selector: { matchLabels: { site: name } },
      playbooks: [{ name: 'links', variables: { interfaces } }],
    });
  const devices = (name: string, count: number) =>
    Array.from({ length: count }, (_, number) => device(`${name}${number}`, {}, { site: name })).join('');
  const sites = (big: string, small: string, more = '') =>
    desiredOf({
      'a.yaml':
        linkRule() +
        devices('big', 19) +
        devices('small', 1) +
        site('big', big) +
        site('small', small) +
        more,
    });

  it('is a share of the devices that a change affects, with one for each sort of change', async () => {
    const before = await sites('x', 'x');
    expect(chooseCanary(before, await sites('x', 'y'), POLICY, () => true)).toEqual(['small0']);
    const both = chooseCanary(before, await sites('y', 'y'), POLICY, () => true);
    expect(both).toEqual([expect.stringMatching(/^big/), 'small0']);
  });

  it('has devices that answer, and no new one', async () => {
    const before = await sites('x', 'x');
    expect(chooseCanary(before, await sites('y', 'x'), POLICY, (name) => /^big[34]$/.test(name))).toEqual([
      'big3',
      'big4',
    ]);
    expect(
      chooseCanary(before, await sites('x', 'x', device('new', {}, { site: 'big' })), POLICY, () => true),
    ).toEqual([]);
  });
});

it.each([
  [doc('Rollout', 'r', { freeze: ['nights'] }), 'schedule "nights" does not exist'],
  [doc('Rollout', 'r', { canary: { duration: '0s' } }), '"duration" must be from 1ms to 30d'],
  [doc('Rollout', 'r', { canary: { duration: '1m', percent: 0 } }), 'percent'],
  [
    ['r', 's'].map((name) => doc('Rollout', name, { canary: { duration: '1m' } })).join(''),
    'already has the Rollout "r"',
  ],
])('refuses a faulty Rollout (%#)', async (text, message) => {
  expect(await compile({ 'r.yaml': text })).toMatchObject({
    desired: undefined,
    messages: [expect.stringContaining(message)],
  });
});
