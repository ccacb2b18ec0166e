import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { flowDatagram, flowPreamble } from '../../../src/lab/flow/traffic.js';
import { encodeTrap, linkTrap } from '../../../src/lab/trap/sender.js';
import { post, startReceiver } from '../../alarms/receiver.js';
import { eventually } from '../../support/cli.js';
import { doc } from '../../support/documents.js';
import { Repo } from '../../support/folders.js';
import { freePorts } from '../processes.js';
import {
  addressOf,
  hasServers,
  NAMES,
  noticesOf,
  playing,
  portsRule,
  startDevices,
  useServers,
} from './harness.js';

const RELAY = '127.0.3.1';

function eventRule(name: string, sensor: object, key: string) {
  return doc('Rule', name, {
    topic: 't',
    keys: ['name'],
    sensors: { s: { ...sensor, expire: '1h' } },
    fields: { name: { path: key } },
    triggers: { seen: { terms: [{ name: 'any', then: { color: 'green' } }] } },
  });
}

const COUNTING =
  doc('Rule', 'count', {
    topic: 't',
    network: true,
    frequency: '1s',
    vectors: { ups: { paths: [{ rule: 't/ports', field: 'up' }] } },
    fields: { total: { formula: 'sum(@ups)', type: 'integer' } },
    triggers: {
      all: {
        terms: [
          { name: 'short', when: '$total < 12', then: { color: 'yellow', message: '$total are up' } },
          { name: 'whole', then: { color: 'green', message: '$total are up' } },
        ],
      },
    },
  }) +
  doc('Playbook', 'n', { rules: ['t/count'] }) +
  doc('NetworkGroup', 'net', { playbooks: [{ name: 'n' }] });

async function socketOn(address: string) {
  const socket = createSocket('udp4');
  await once(socket.bind(0, address), 'listening');
  onTestFinished(() => void socket.close());
  return socket;
}

describe.runIf(hasServers)('three replicas', () => {
  const { clusterOn } = useServers();

  it('judge, fold, list and roll out as one controller does', { timeout: 240_000 }, async () => {
    const [{ devices, yaml, pollers }, hook] = await Promise.all([startDevices(6), startReceiver()]);
    const more = { dependsOn: [{ rule: 't/ports', device: '$peer', keys: { name: '$name' } }] };
    const guard = doc('Rollout', 'guard', { canary: { percent: 100, duration: '2s', maxNewRed: 11 } });
    const rest = playing('ports') + COUNTING + guard + hook.destination({ alarms: { rules: ['t/ports'] } });
    const repo = Repo.create({ 'devices.yaml': yaml, 'rule.yaml': portsRule({ more }), 'rest.yaml': rest });
    const cluster = clusterOn(repo);
    const replicas = await Promise.all(NAMES.map((name) => cluster.start(name)));
    const leader = await cluster.settled();
    const owners = await pollers();
    const [replica] = replicas.filter((_, index) => NAMES[index] !== leader);
    const total = async () => (await replica.get('health?group=net')).items[0].message;
    expect(await total()).toBe('12 are up');

    const { items: all } = await replica.get('health');
    expect(all.map(({ device }) => device).join('')).toBe('d0d0d1d1d2d2d3d3d4d4d5d5');
    for (const each of replicas) {
      const paged = [];
      for (let cursor = ''; cursor !== null;) {
        const { items, next } = await each.get(`health?limit=5${cursor && `&cursor=${cursor}`}`);
        paged.push(...items);
        cursor = next;
      }
      expect(paged).toEqual(all);
    }
    const report = await post(replica, 'reports/render', { snapshots: [{ rule: 't/ports' }] });
    expect(report.snapshots[0].rows.items.map(({ fields }) => fields.up)).toEqual(Array(12).fill(1));
    for (const { name } of devices) {
      const { instances, commits } = await replica.get(`explain?device=${name}`);
      expect([instances[0].health.green, Object.keys(commits)]).toEqual([2, [repo.head]]);
    }

    // Only all replicas together see more harm than the Rollout allows.
    const good = repo.head;
    repo.commit({ 'rule.yaml': portsRule({ more, when: '$up == 1' }) });
    await eventually(async () => expect((await replica.condition('Ready')).reason).toBe('RolledBack'));
    await eventually(async () =>
      expect(await replica.get('status')).toMatchObject({ revision: good, health: { red: 0 } }),
    );
    const mended = repo.commit({ 'rule.yaml': portsRule({ more, when: '$up < 1' }) });
    await eventually(async () => expect((await replica.get('status')).revision).toBe(mended));
    await eventually(async () => expect((await replica.get('alarms?state=open')).items).toEqual([]));

    const [cause, effect] = [devices[0], devices.find((_, index) => owners[index] !== owners[0])];
    const earlier = await eventually(async () => {
      expect((await replica.get('destinations')).items[0].waiting).toBe(0);
      return noticesOf(hook).length;
    });
    effect.peer = cause.name;
    cause.ports.a = 0;
    await eventually(() => expect(noticesOf(hook).slice(earlier)).toEqual([`raised ${cause.name} a`]));
    effect.ports.a = 0;
    await eventually(async () => expect(await total()).toBe('10 are up'));
    await eventually(async () =>
      expect((await replica.get(`alarms?state=open&device=${cause.name}`)).items).toMatchObject([
        { folded: 1 },
      ]),
    );
    expect(noticesOf(hook).slice(earlier)).toEqual([`raised ${cause.name} a`]);
    expect((await replica.request('/api/v1/backup')).status).toBe(409);
    expect((await post({ url: `${replica.url}/peer/v1/health?` }, '')).code).toBe(404);

    // Before its devices have moved, none of them shows its last green.
    const victim = NAMES.find((name, index) => name !== leader && replicas[index] !== replica);
    await cluster.stop(victim, 'SIGKILL');
    const gray = (await replica.get('health?color=gray&group=all')).items.map(({ device }) => device);
    expect(gray).toEqual(devices.filter((_, index) => owners[index] === victim).map(({ name }) => name));
  });

  it('take what a device sends to any of them, once', { timeout: 180_000 }, async () => {
    const [udp, tcp, flow, trap] = await freePorts(4);
    const devices = Array.from({ length: 6 }, (_, index) => ({
      name: `d${index}`,
      host: `127.0.1.${index + 1}`,
    }));
    const settings = (index: number) => ({
      syslog: index % 2 === 0 ? { port: udp } : { port: tcp, transport: 'tcp' },
      flow: { port: flow },
      trap: { port: trap, community: 'public' },
      sender: { relays: [RELAY] },
    });
    const repo = Repo.create({
      'all.yaml':
        devices.map(({ name, host }, index) => doc('Device', name, { host, ...settings(index) })).join('') +
        eventRule('logs', { syslog: {} }, '__log_message_payload__') +
        eventRule('flows', { flow: {} }, 'protocolIdentifier') +
        eventRule('traps', { trap: {} }, 'ifName') +
        eventRule('posts', { ingest: { topic: 'posts' } }, 'name') +
        playing('logs', 'flows', 'traps', 'posts'),
    });
    const cluster = clusterOn(repo);
    const replicas = await Promise.all(NAMES.map((name) => cluster.start(name)));
    await eventually(async () => {
      const { items } = await replicas[0].get('replicas');
      expect([items.length, (await replicas[0].get('health')).items]).toEqual([3, []]);
    });

    const token = await replicas[0].token('ingest');
    const line = (device: string, text: string) => `<14>1 - ${device} app - - - ${text}\n`;
    for (const [position, replica] of NAMES.entries()) {
      const to = addressOf(replica);
      for (const [index, { name, host }] of devices.entries()) {
        for (const [from, text] of [
          [host, replica],
          [RELAY, `${replica}-relayed`],
        ]) {
          if (index % 2 === 0) (await socketOn(from)).send(line(name, text), udp, to);
          else connect({ host: to, port: tcp, localAddress: from }).end(line(name, text));
        }
        const socket = await socketOn(host);
        socket.send(encodeTrap({ ...linkTrap('public', 1, replica, true), informId: 7 }), trap, to);
        const [, answeredBy] = await once(socket, 'message');
        expect(answeredBy.address).toBe(to);
        // The template goes to one replica, and the records to the others.
        socket.send(position === 0 ? flowPreamble(10) : flowDatagram(10, position), flow, to);
      }
      const response = await fetch(`${replicas[position].url}/api/v1/ingest`, {
        method: 'POST',
        headers: { authorization: `Bearer ${token}` },
        body: JSON.stringify(
          devices.map(({ host }) => ({ device: host, target: 'posts', values: { name: replica } })),
        ),
      });
      expect(await response.json()).toMatchObject({ accepted: 6 });
    }

    const seen = async (rule: string) => {
      const { items } = await replicas[0].get(`health?rule=t/${rule}`);
      return items.map(({ device, keys }) => `${device} ${keys.name}`).sort();
    };
    const fromAll = (keys: string[]) =>
      devices.flatMap(({ name }) => keys.map((key) => `${name} ${key}`)).sort();
    await eventually(async () => {
      expect(await seen('logs')).toEqual(fromAll([...NAMES, ...NAMES.map((name) => `${name}-relayed`)]));
      expect([await seen('traps'), await seen('posts')]).toEqual([fromAll(NAMES), fromAll(NAMES)]);
      expect(new Set((await seen('flows')).map((each) => each.split(' ')[0])).size).toBe(6);
    });
    await eventually(async () =>
      expect(
        (await replicas[1].get('history/rows?type=syslog')).items.filter(({ values }) => values),
      ).toHaveLength(36),
    );
    expect((await replicas[0].get('status')).unknownSenders).toEqual([]);
  });
});
