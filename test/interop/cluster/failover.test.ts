import { describe, expect, it } from 'vitest';
import { post, startReceiver } from '../../alarms/receiver.js';
import { eventually, startController } from '../../support/cli.js';
import { Repo } from '../../support/folders.js';
import { hasServers, NAMES, noticesOf, playing, portsRule, startDevices, useServers } from './harness.js';

describe.runIf(hasServers)('three replicas', () => {
  const { servers, clusterOn } = useServers();

  it(
    'poll each device once, and lose no alarm, account or report when the leader is killed',
    { timeout: 240_000 },
    async () => {
      const [{ devices, yaml, pollers }, hook] = await Promise.all([startDevices(12), startReceiver()]);
      const repo = Repo.create({ 'all.yaml': yaml + portsRule() + playing('ports') + hook.destination() });
      const cluster = clusterOn(repo);
      await Promise.all(NAMES.map((name) => cluster.start(name)));
      const leader = await cluster.settled();
      const owners = await pollers();
      expect(new Set(owners)).toEqual(new Set(NAMES));

      for (const device of devices) device.ports.a = 0;
      const raises = devices.map(({ name }) => `raised ${name} a`).sort();
      await eventually(() => expect(noticesOf(hook).sort()).toEqual(raises));
      const survivor = cluster.running.get(NAMES.find((name) => name !== leader));
      for (const { id } of (await survivor.get('alarms')).items)
        expect(await post(survivor, `alarms/${id}/acknowledge`, { comment: 'seen' })).toMatchObject({
          code: 200,
        });
      const viewer = await survivor.token('viewer');
      const report = await post(survivor, 'reports', {});
      await post(survivor, 'suspend', { reason: 'at night' });
      const { items: alarms } = await survivor.get('alarms');
      const lost = devices.filter((_, index) => owners[index] === leader);

      await cluster.stop(leader, 'SIGKILL');
      const killedAt = Date.now();
      // One fault ends, and one begins, while nobody polls.
      lost[0].ports.a = 1;
      lost[1].ports.b = 0;
      await cluster.settled();
      const heirs = await pollers();
      for (const [index, { polls }] of devices.entries()) {
        const since = polls.filter(({ at }) => at > killedAt);
        expect(new Set(since.map(({ by }) => by))).toEqual(new Set([heirs[index]]));
        if (owners[index] !== leader) expect(heirs[index]).toBe(owners[index]);
      }
      const news = [`cleared ${lost[0].name} a`, `raised ${lost[1].name} b`];
      await eventually(() => expect(noticesOf(hook).sort()).toEqual([...raises, ...news].sort()));
      const stillDown = ({ device, keys }) => device !== lost[0].name && keys.name === 'a';
      await eventually(async () =>
        expect((await survivor.get('alarms')).items.filter(stillDown)).toEqual(alarms.filter(stillDown)),
      );
      const { events } = await survivor.get(
        `alarms/${alarms.find(({ device }) => device === lost[1].name).id}`,
      );
      expect(events).toMatchObject([{ event: 'raised' }, { event: 'acknowledged', text: 'seen' }]);
      const asViewer = await fetch(`${survivor.url}/api/v1/reports/${report.id}`, {
        headers: { authorization: `Bearer ${viewer}` },
      });
      expect([asViewer.status, (await survivor.condition('Suspended')).status]).toEqual([200, 'True']);
      await eventually(() =>
        expect(repo.statusFile('status.yaml').health).toMatchObject({ red: 12, gray: 0 }),
      );

      // What the dead replica collected is still there.
      await eventually(async () => {
        await servers.victoria.flush();
        const { items } = await survivor.get(`history/rows?device=${lost[0].name}&limit=1`);
        expect(Date.parse(items[0].time)).toBeLessThan(killedAt);
      });

      // It comes back with an empty disk, and gets the same devices. Their holders let go first.
      const backAt = Date.now();
      await cluster.start(leader);
      await cluster.settled();
      expect(await pollers()).toEqual(owners);
      for (const { polls } of lost) {
        const order = polls.filter(({ at }) => at > backAt).map(({ by }) => by);
        expect(new Set(order.slice(order.indexOf(leader)))).toEqual(new Set([leader]));
      }
      expect(noticesOf(hook).sort()).toEqual([...raises, ...news].sort());
    },
  );

  it(
    'go on from the state of a controller that ran alone, and hand over when told to stop',
    { timeout: 180_000 },
    async () => {
      const [{ devices, yaml, pollers }, hook] = await Promise.all([startDevices(4), startReceiver()]);
      const repo = Repo.create({ 'all.yaml': yaml + portsRule() + playing('ports') + hook.destination() });
      devices[0].ports.a = 0;
      const lone = await startController(repo.folder, [], undefined, { PLUMBLINE_SECRET_POLLER: 'lone' });
      await eventually(async () =>
        expect((await lone.get('destinations')).items[0].deliveredAt).not.toBeNull(),
      );
      const [{ id }] = (await lone.get('alarms')).items;
      await post(lone, `alarms/${id}/acknowledge`);
      await lone.token('viewer');
      const [alarm, tokens] = [await lone.get(`alarms/${id}`), await lone.get('tokens')];
      await lone.stop();

      // With Leases this long, only a handover can move anything before the test ends.
      const cluster = clusterOn(repo, ['--lease-duration=2m']);
      repo.commit({ 'broken.yaml': 'kind: Device\n' });
      await cluster.start('r1', lone.state);
      await cluster.settled();
      await cluster.start('r2');
      await cluster.settled();
      expect(await cluster.stop('r1')).toBe(0);
      expect(await cluster.settled()).toBe('r2');
      expect(await pollers()).toEqual(['r2', 'r2', 'r2', 'r2']);
      expect([await cluster.any.get(`alarms/${id}`), await cluster.any.get('tokens')]).toEqual([
        alarm,
        tokens,
      ]);
      expect(noticesOf(hook)).toEqual(['raised d0 a', 'raised  reconcile']);
    },
  );
});
