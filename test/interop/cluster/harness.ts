import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, beforeAll, expect, onTestFinished, onTestFailed } from 'vitest';
import { eventually, startController } from '../../support/cli.js';
import { doc } from '../../support/documents.js';
import { tempFolder, type Repo } from '../../support/folders.js';
import { startKube } from '../kube/servers.js';
import { hasPeer } from '../peers.js';
import { startPostgres } from '../postgres.js';
import { startVictoria } from '../victoria.js';

export const hasServers = (['kube', 'postgres', 'victoria'] as const).every(hasPeer);
export const NAMES = ['r1', 'r2', 'r3'];
export type Replica = Awaited<ReturnType<typeof startController>>;

/** The rule `t/ports`, with a row for each port of a device. */
export function portsRule({ when = '$up == 0', more = {} } = {}) {
  const terms = [
    { name: 'down', when, then: { color: 'red', message: '$name is down' } },
    { name: 'up', then: { color: 'green', message: '$name is up' } },
  ];
  return doc('Rule', 'ports', {
    topic: 't',
    keys: ['name'],
    sensors: { page: { prometheus: { metrics: 'port' }, frequency: '1s' } },
    fields: { name: { path: 'name' }, up: { path: 'port_up', type: 'integer' }, peer: { path: 'peer' } },
    triggers: { link: { terms } },
    ...more,
  });
}

/** Devices that serve a page of metrics. Each replica has its own name as their token, so they see who polls. */
export async function startDevices(count: number, settings: object = {}) {
  const devices = Array.from({ length: count }, (_, index) => ({
    name: `d${index}`,
    host: `127.0.1.${index + 1}`,
    ports: { a: 1, b: 1 } as Record<string, number>,
    peer: 'none',
    polls: [] as { by: string; at: number }[],
  }));
  let yaml = '';
  for (const device of devices) {
    const server = createServer(({ headers }, response) => {
      device.polls.push({ by: headers.authorization.replace('Bearer ', ''), at: Date.now() });
      const lines = Object.entries(device.ports).map(
        ([name, up]) => `port_up{name="${name}",peer="${device.peer}"} ${up}\n`,
      );
      response.end(lines.join(''));
    });
    await once(server.listen(0, device.host), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    const prometheus = { port: (server.address() as AddressInfo).port, token: { secret: 'poller' } };
    yaml += doc('Device', device.name, { host: device.host, prometheus, ...settings });
  }
  return {
    devices,
    yaml,
    /** Waits for `count` more polls of each device. Gives who made them, by device. */
    async pollers(count = 2) {
      const before = devices.map(({ polls }) => polls.length);
      const fresh = () => devices.map(({ polls }, index) => polls.slice(before[index]));
      await eventually(() =>
        expect(Math.min(...fresh().map(({ length }) => length))).toBeGreaterThanOrEqual(count),
      );
      return fresh().map((polls) => [...new Set(polls.map(({ by }) => by))].join(' and '));
    },
  };
}

/** A real API server, PostgreSQL and VictoriaMetrics, for the tests of one file. */
export function useServers() {
  const servers = {} as { kube; postgres; victoria };
  let clusters = 0;
  beforeAll(async () => {
    [servers.kube, servers.postgres, servers.victoria] = await Promise.all([
      startKube(),
      startPostgres(),
      startVictoria(),
    ]);
  });
  afterAll(() => Promise.all(Object.values(servers).map((server) => server.stop())));

  /** Replicas are started by name. Each takes what devices send on an address of its own. */
  function clusterOn(repo: Repo, flags: string[] = []) {
    const cluster = `test-${++clusters}`;
    const running = new Map<string, Replica>();
    const self = {
      cluster,
      running,
      async start(name: string, state = tempFolder()) {
        const own = [`--replica=${name}`, '--peer-listen=127.0.0.1:0', `--receive-on=${addressOf(name)}`];
        const replica = await startController(
          repo.folder,
          [`--cluster=${cluster}`, `--history=${servers.victoria.url}`, ...own, ...flags],
          state,
          {
            KUBECONFIG: servers.kube.kubeconfig,
            PLUMBLINE_SECRET_POSTGRES_URL: servers.postgres.url,
            PLUMBLINE_SECRET_POLLER: name,
          },
        );
        onTestFailed(() => console.error(`The log of ${name}:\n${replica.output.stderr}`));
        running.set(name, replica);
        return replica;
      },
      async stop(name: string, signal?: NodeJS.Signals) {
        const replica = running.get(name);
        running.delete(name);
        return replica.stop(signal);
      },
      get any() {
        return [...running.values()].at(-1);
      },
      /** Waits until just these replicas run all devices, and nothing is gray. Gives the leader's name. */
      settled(names = [...running.keys()]): Promise<string> {
        const asked = running.get(names.at(-1));
        return eventually(async () => {
          const { items } = await asked.get('replicas');
          expect(items.map(({ name }) => name)).toEqual(names.toSorted());
          const { health } = await asked.get('status');
          expect([health.gray, health.green > 0]).toEqual([0, true]);
          return items.find(({ leader }) => leader).name;
        });
      },
    };
    return self;
  }
  return { servers, clusterOn };
}

export function addressOf(replica: string) {
  return `127.0.2.${replica.slice(1)}`;
}

export function playing(...rules: string[]) {
  return (
    doc('Playbook', 'p', { rules: rules.map((rule) => `t/${rule}`) }) +
    doc('DeviceGroup', 'all', { selector: {}, playbooks: [{ name: 'p' }] })
  );
}

/** Each notice that a webhook has taken, as "event device port". */
export function noticesOf({ taken }) {
  const once = new Map(taken.map((message) => [message.id, message.notices]));
  return [...once.values()]
    .flat()
    .map(({ event, alarm }) => `${event} ${alarm.device} ${alarm.keys.name ?? alarm.type}`);
}
