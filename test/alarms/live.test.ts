import { describe, expect, it } from 'vitest';
import { eventually, labDevice, plumbline, startController } from '../support/cli.js';
import { device, doc, group, linkRule } from '../support/documents.js';
import { Repo } from '../support/folders.js';
import { rule } from '../support/world.js';
import { post, startReceiver } from './receiver.js';

/** On a busy machine, polls this fast are missed now and then. So the webhook hears nothing of unreachable devices. */
async function network(extra: Record<string, string> = {}) {
  const [lab, hook] = await Promise.all([labDevice(), startReceiver()]);
  const repo = Repo.create({
    'rule.yaml': linkRule('200ms'),
    'fleet.yaml': device('a', { port: lab.port }) + group('g'),
    'hook.yaml': hook.destination({ alarms: { types: ['status', 'reconcile'] } }),
    ...extra,
  });
  const start = (state?: string) => startController(repo.folder, ['--interval=100ms'], state);
  const hears = (...news: string[]) => eventually(() => expect(hook.news()).toEqual(news));
  return { lab, hook, repo, start, hears };
}

function applied(controller, revision: string) {
  return eventually(async () => expect((await controller.get('status')).revision).toBe(revision));
}

describe('alarms of a running controller', () => {
  it('closes those of a removed rule as removed, and leaves them alone at other commits', async () => {
    const { lab, repo, start, hears } = await network();
    const ofRule = repo.head;
    repo.commit({ 'later.yaml': doc('Schedule', 'later', { start: '2030-01-01' }) });
    const controller = await start();
    await hears('raised xe-1');
    const { items } = await controller.get('alarms?state=open&type=status');
    await eventually(async () => {
      const [status] = (await controller.get('health?color=red')).items;
      expect(items).toMatchObject([{ ...status, color: status.color, since: expect.any(String) }]);
    });
    expect(items[0]).toMatchObject({ severity: 'major', count: 1, revision: ofRule, closedReason: null });
    const before = { ...(await post(controller, `alarms/${items[0].id}/acknowledge`)), stale: false };

    for (const files of [
      {
        'other.yaml': device('b', { port: lab.port }, { spare: 'yes' }),
        'fleet.yaml': device('a', { port: lab.port }) + group('g', { selector: undefined, devices: ['a'] }),
      },
      { 'rule.yaml': linkRule('300ms') },
    ]) {
      await applied(controller, repo.commit(files));
      await controller.waitPolls(3);
      await eventually(async () =>
        expect({ code: 200, ...(await controller.get(`alarms/${items[0].id}`)) }).toEqual(before),
      );
    }

    repo.commit({ 'fleet.yaml': device('a', { port: lab.port }) }, ['rule.yaml']);
    await hears('raised xe-1', 'cleared xe-1 removed');
    expect((await controller.get('alarms?state=open,acknowledged&type=status')).items).toEqual([]);
  });

  it('sends one clear and one raise for what changed while it was stopped, and nothing else', async () => {
    const { lab, hook, start } = await network();
    for (const name of ['stays', 'goes']) lab.setInterface(name, { oper: 'down' });
    const first = await start();
    await eventually(() => expect(hook.news()).toHaveLength(3));
    await eventually(async () => expect((await first.get('destinations')).items[0].waiting).toBe(0));
    await first.stop();
    lab.setInterface('xe-1', { oper: 'up' });
    lab.setInterface('et-0', { oper: 'down' });
    lab.removeInterface('goes');
    const second = await start(first.state);
    const news = ['cleared goes removed', 'cleared xe-1 recovered', 'raised et-0'];
    await eventually(() => expect(hook.news().slice(3).sort()).toEqual(news));
    await second.waitPolls(4);
    expect(hook.news()).toHaveLength(6);
  });

  it('raises one alarm for a dead device, and keeps its others open through a restart', async () => {
    const { lab, hook, start, hears } = await network({
      'second.yaml': group('h', { playbooks: [{ name: 'links', variables: { interfaces: 'et' } }] }),
    });
    const unreachable = async (controller) => (await controller.get('alarms?type=unreachable')).items;
    const first = await start();
    await hears('raised xe-1');
    await eventually(async () => expect((await first.get('destinations')).items[0].waiting).toBe(0));
    lab.setSilent(true);
    const { count } = await eventually(async () => {
      const [alarm] = await unreachable(first);
      expect(alarm).toMatchObject({ state: 'open', message: expect.stringMatching(/^a is unreachable: /) });
      return alarm;
    });
    await first.stop();
    const second = await start(first.state);
    await eventually(async () => {
      expect(await second.metric('batches_total{sensor="snmp",type="failed"}')).toBeGreaterThan(0);
      expect((await second.get('alarms?type=status')).items).toMatchObject([{ state: 'open', stale: true }]);
    });
    expect(await unreachable(second)).toMatchObject([
      { state: 'open', count, device: 'a', groups: ['g', 'h'], color: 'gray', severity: 'major' },
    ]);
    lab.setSilent(false);
    await eventually(async () => {
      expect(await unreachable(second)).toMatchObject([{ closedReason: 'recovered' }]);
      expect((await second.get('alarms?type=status')).items).toMatchObject([{ state: 'open', stale: false }]);
    });
    expect(hook.news()).toEqual(['raised xe-1']);
  });

  it('raises a minor alarm where only one protocol fails', async () => {
    const { start } = await network({
      'more.yaml':
        rule('x', {
          sensors: { s: { ingest: { topic: 'x' }, frequency: '100ms' } },
          fields: { v: { path: 'v' } },
        }) +
        doc('Playbook', 'x', { rules: ['t/x'] }) +
        group('h', { playbooks: [{ name: 'x' }] }),
    });
    const controller = await start();
    await eventually(async () =>
      expect((await controller.get('alarms?type=unreachable')).items).toMatchObject([
        { severity: 'minor', message: expect.stringContaining('a gives no data by ingest') },
      ]),
    );
  });

  it('raises one alarm for rejected commits, and counts them', async () => {
    const { repo, start, hears } = await network();
    const controller = await start();
    await hears('raised xe-1');
    for (const count of [1, 2]) {
      const revision = repo.commit({ 'bad.yaml': doc('Playbook', 'bad', { rules: [`no/such-${count}`] }) });
      await eventually(async () =>
        expect((await controller.get('alarms?type=reconcile')).items).toMatchObject([
          { count, revision, severity: 'major', message: expect.stringContaining(`no/such-${count}`) },
        ]),
      );
    }
    repo.commit({}, ['bad.yaml']);
    await hears('raised xe-1', 'raised reconcile', 'cleared reconcile recovered');
  });

  it('counts each event of a fault, and keeps its alarm through a kill', async () => {
    const terms = [
      { name: 'bad', when: '$up == 0', then: { color: 'red' } },
      { name: 'good', then: { color: 'green' } },
    ];
    const spec = {
      keys: ['name'],
      sensors: { s: { ingest: { topic: 'fans' } } },
      fields: { name: { path: 'name' }, up: { path: 'up', type: 'integer' } },
      triggers: { fan: { frequency: '100ms', terms } },
    };
    const { start, hook } = await network({
      'rule.yaml': rule('fans', spec) + doc('Playbook', 'links', { rules: ['t/fans'] }),
    });
    let controller = await start();
    const row = (up: number) => ({ device: 'a', target: 'fans', values: { name: 'fan', up } });
    const send = (...ups: number[]) => post(controller, 'ingest', ups.map(row));
    const shows = (alarm: object) =>
      eventually(async () => expect((await controller.get('alarms')).items).toMatchObject([alarm]));
    await eventually(async () => expect((await send(0)).accepted).toBe(1));
    await shows({ count: 1 });
    await send(0, 1, 1, 0);
    await shows({ count: 3, state: 'open' });
    await post(controller, `alarms/${(await controller.get('alarms')).items[0].id}/comment`, {
      comment: 'seen',
    });
    await controller.stop('SIGKILL');
    controller = await start(controller.state);
    await eventually(async () => expect(await controller.colors()).toEqual(['a fan red']));
    await shows({ count: 3, state: 'open' });
    await send(1);
    await shows({ count: 3, closedReason: 'recovered' });
    await eventually(() =>
      expect([...new Set(hook.news())]).toEqual(['raised fan', 'cleared fan recovered']),
    );
    await send(0);
    await controller.stop();
    controller = await start(controller.state);
    await shows({ count: 4, state: 'open' });
  });

  it('keeps a fault that has not met its clear condition through an edit and a restart', async () => {
    const sticky = (frequency: string) =>
      linkRule(frequency).replace('      terms:', '      clear: $admin == 2\n      terms:');
    const { lab, repo, start, hears } = await network({ 'rule.yaml': sticky('200ms') });
    const first = await start();
    await hears('raised xe-1');
    lab.setInterface('xe-1', { oper: 'up' });
    await first.waitPolls(8);
    await applied(first, repo.commit({ 'rule.yaml': sticky('250ms') }));
    await first.waitPolls(3);
    lab.setSilent(true);
    await eventually(async () => expect((await first.get('alarms?type=status')).items[0].stale).toBe(true));
    await first.stop();
    lab.setSilent(false);
    const second = await start(first.state);
    await second.waitPolls(4);
    await eventually(async () => expect(await second.colors('color=red')).toEqual(['a xe-1 red']));
    await hears('raised xe-1');
    lab.setInterface('xe-1', { admin: 'down' });
    await hears('raised xe-1', 'cleared xe-1 recovered');
  });

  it('stays major and acknowledged while the window of its red term fills again', async () => {
    const rules = linkRule('200ms').replace(
      '          when: $oper != 1\n          then: {color: red, message: $name is down}\n',
      '          when: $oper != 1 for 1s\n          then: {color: red}\n        - {name: just, when: $oper != 1, then: {color: yellow}}\n',
    );
    const { lab, start } = await network({ 'rule.yaml': rules });
    const controller = await start();
    const shows = (alarm: object) =>
      eventually(async () => {
        const { items } = await controller.get('alarms?type=status');
        expect(items).toMatchObject([alarm]);
        return items[0];
      });
    const { id } = await shows({ severity: 'major' });
    const { events } = await post(controller, `alarms/${id}/acknowledge`);
    lab.setSilent(true);
    await shows({ stale: true });
    lab.setSilent(false);
    await shows({ stale: false });
    expect(await controller.get(`alarms/${id}`)).toMatchObject({ state: 'acknowledged', events });
  });

  it('shows a failing destination in the status', async () => {
    const { hook, start, hears } = await network();
    hook.answer = (response) => !response.writeHead(500).end();
    const controller = await start();
    await eventually(async () =>
      expect((await controller.condition('NotificationsFailing')).message).toMatch(/^hook: .*500/),
    );
    hook.answer = (response) => Boolean(response.end());
    await hears('raised xe-1');
    await eventually(async () => expect(await controller.condition('NotificationsFailing')).toBeUndefined());
  });

  it('makes one notification of a dead card that a slower poll finds', async () => {
    const card = `${linkRule('2s').split('---')[0]}`
      .replace('link-state', 'card')
      .replace('default: ".*"', 'default: "^fpc"');
    const ports = linkRule('200ms')
      .replace('default: ".*"', 'default: "^xe"')
      .replace('  keys: [name]', '  keys: [name]\n  dependsOn: [{rule: interfaces/card}]')
      .replace('- interfaces/link-state', '- interfaces/link-state\n    - interfaces/card');
    const { lab, hook, start, hears } = await network({ 'rule.yaml': ports, 'card.yaml': card });
    const names = ['fpc', 'xe-1', 'xe-2', 'xe-3'];
    for (const name of names) lab.setInterface(name, { oper: 'up' });
    const controller = await start();
    await eventually(async () => expect(await controller.colors('color=green')).toHaveLength(4));
    for (const name of names) lab.setInterface(name, { oper: 'down' });
    await hears('raised fpc');
    const { id } = hook.taken[0].notices[0].alarm;
    await eventually(async () => expect((await controller.get(`alarms/${id}`)).folded).toBe(3));
    const { stdout } = await plumbline(['alarms', '--type=status', `--server=${controller.url}`]);
    expect(stdout).toContain('fpc is down [3 folded under it]\n\n1 alarm, and 3 folded under them');
  });

  it('takes what people do by command, with who and when, and keeps text as text', async () => {
    const { lab, start, hears } = await network();
    lab.removeInterface('xe-1');
    lab.setInterface('x\u001b[2J', { oper: 'down' });
    const controller = await start();
    await hears('raised x\u001b[2J');
    const run = (...args: string[]) => plumbline([...args, `--server=${controller.url}`]);
    const [{ id }] = (await run('alarms', '--json', '--search=IS DOWN')).json().items;
    expect((await run('alarm', 'ack', id, '--comment=mine\u001b[2J')).stdout).toMatch(
      /is acknowledged by \S+\n$/,
    );
    expect((await run('alarm', 'shelve', id, '--for=1h')).stdout).toContain('is shelved until 20');
    expect(await run('alarm', 'close', 'nope', id)).toMatchObject({
      code: 1,
      stdout: `${id} is closed (manual)\n`,
      stderr: expect.stringContaining('there is no alarm "nope"'),
    });
    expect((await run('alarms', '--type=status')).stdout).toBe('no alarms\n');
    expect(await post(controller, `alarms/${id}/acknowledge`)).toMatchObject({ code: 400 });
    expect(await post(controller, `alarms/${id}/shelve`, { until: '2020-01-01T00:00:00Z' })).toMatchObject({
      code: 400,
    });
    expect(await post(controller, `alarms/${id}/reopen`)).toMatchObject({
      state: 'open',
      shelvedUntil: null,
    });
    const { stdout } = await run('alarm', 'show', id);
    expect(stdout).toMatch(/Z +acknowledged +\S+ +mine\\u001b\[2J\n.*shelved.*\n.*closed.*\n.*reopened/);
    expect(stdout + (await run('alarms')).stdout).not.toContain('\u001b');
    await eventually(async () =>
      expect(await controller.metric('alarms{state="open",severity="major"}')).toBe(1),
    );
  });
});
