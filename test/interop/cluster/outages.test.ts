import { describe, expect, it } from 'vitest';
import { post, startReceiver } from '../../alarms/receiver.js';
import { eventually } from '../../support/cli.js';
import { Repo } from '../../support/folders.js';
import { hasServers, noticesOf, playing, portsRule, startDevices, useServers } from './harness.js';

describe.runIf(hasServers)('replicas', () => {
  const { servers, clusterOn } = useServers();

  it('outlast the API server, PostgreSQL, and a leader that freezes', { timeout: 300_000 }, async () => {
    const [{ devices, yaml, pollers }, hook] = await Promise.all([startDevices(6), startReceiver()]);
    const rest = playing('ports') + hook.destination({ alarms: { types: ['status', 'unreachable'] } });
    const repo = Repo.create({ 'devices.yaml': yaml, 'rule.yaml': portsRule(), 'rest.yaml': rest });
    const cluster = clusterOn(repo, ['--lease-duration=6s']);
    await Promise.all([cluster.start('r1'), cluster.start('r2')]);
    const leader = await cluster.settled();
    const other = leader === 'r1' ? 'r2' : 'r1';
    const follower = cluster.running.get(other);
    const owners = await pollers();
    const far = devices[owners.indexOf(other)];
    const degraded = async () => (await follower.condition('ClusterDegraded'))?.message;
    const redOnBranch = () => repo.statusFile('status.yaml').health.red;

    // The leader's Lease runs out. It writes no status, and alarms still go out.
    await servers.kube.stopServer();
    expect(await pollers(8)).toEqual(owners);
    expect(await degraded()).toContain('the Leases cannot be renewed');
    const commits = repo.statusLog().length;
    far.ports.a = 0;
    await eventually(() => expect(noticesOf(hook)).toEqual([`raised ${far.name} a`]));
    expect(await pollers()).toEqual(owners);
    expect([repo.statusLog().length, (await follower.request('/readyz')).status]).toEqual([commits, 200]);
    await servers.kube.startServer();
    await eventually(() => expect(redOnBranch()).toBe(1));
    expect([await cluster.settled(), await pollers()]).toEqual([leader, owners]);

    // Alarms go on from memory. A revision waits, since only the leader would get it.
    await servers.postgres.stopServer();
    await eventually(async () => expect(await degraded()).toContain('PostgreSQL cannot be used'));
    const revision = repo.commit({ 'rule.yaml': portsRule({ when: '$up < 1' }) });
    far.ports.b = 0;
    await eventually(() => expect(noticesOf(hook)).toContain(`raised ${far.name} b`));
    expect((await follower.condition('Ready')).reason).toBe('DatabaseUnavailable');
    expect(await post(follower, 'tokens', { name: 'new', role: 'viewer' })).toMatchObject({ code: 503 });
    await servers.postgres.startServer();
    await eventually(async () => {
      expect(await degraded()).toBeUndefined();
      expect((await follower.get(`explain?device=${far.name}`)).revision).toBe(revision);
    });

    // It wakes in the belief that it leads.
    const frozen = cluster.running.get(leader);
    frozen.signal('SIGSTOP');
    await eventually(() => expect(follower.output.stderr).toContain('this replica leads'));
    await cluster.settled([other]);
    far.ports.a = 1;
    await eventually(() => expect(redOnBranch()).toBe(1));
    const written = frozen.output.stderr.split('status commit').length;
    frozen.signal('SIGCONT');
    await eventually(() => expect(frozen.output.stderr).toContain('this replica leads no more'));
    expect([await cluster.settled(), await pollers()]).toEqual([other, owners]);
    expect(frozen.output.stderr.split('status commit')).toHaveLength(written);
    expect(noticesOf(hook)).toEqual([
      `raised ${far.name} a`,
      `raised ${far.name} b`,
      `cleared ${far.name} a`,
    ]);
    for (const { output } of cluster.running.values())
      expect(output.stderr).not.toContain(new URL(servers.postgres.url).password);
  });

  it('take no rows, and are not ready, until a leader has dealt out the devices', async () => {
    const { yaml } = await startDevices(1);
    const cluster = clusterOn(Repo.create({ 'all.yaml': yaml + portsRule() + playing('ports') }));
    await cluster.start('r1');
    await cluster.settled();
    await cluster.stop('r1', 'SIGKILL');
    // The dead leader's Lease must outlast the start, however slow that is.
    const patch = ['--type=merge', '--patch={"spec":{"leaseDurationSeconds":3600}}'];
    await servers.kube.kubectl(['patch', 'lease', `${cluster.cluster}-leader`, ...patch]);
    const next = await cluster.start('r2');
    await eventually(() => expect(next.output.stderr).toContain('applied'));
    const codes = [(await next.request('/readyz')).status, (await post(next, 'ingest', [])).code];
    expect([...codes, (await next.request('/api/v1/status')).status]).toEqual([503, 503, 503]);
  });
});
