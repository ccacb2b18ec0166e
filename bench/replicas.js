// The load of each replica while N of them share one fleet, against a real API server, PostgreSQL and VictoriaMetrics.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { startKube } from '../test/interop/kube/servers.js';
import { startPostgres } from '../test/interop/postgres.js';
import { startVictoria } from '../test/interop/victoria.js';
import { CLI, cpuMsOf } from './measure.js';

const TOKEN = 'bench';
/** The slowest rule's period, so that each subscription polls a whole number of times. */
const WINDOW_MS = 60_000;
const LONGEST_START_MS = 600_000;

export async function startServers() {
  const [kube, postgres, victoria] = await Promise.all([startKube(), startPostgres(), startVictoria()]);
  return {
    kube,
    postgres,
    victoria,
    stop: () => Promise.all([kube.stop(), postgres.stop(), victoria.stop()]),
  };
}

async function startReplica(name, cluster, { fleet, scratch, servers }) {
  const flags = [
    `--cluster=${cluster}`,
    `--replica=${name}`,
    `--state=${join(scratch, cluster, name)}`,
    `--history=${servers.victoria.url}`,
    '--listen=127.0.0.1:0',
    '--peer-listen=127.0.0.1:0',
    '--receive-on=127.0.0.1',
  ];
  const env = {
    ...process.env,
    KUBECONFIG: servers.kube.kubeconfig,
    PLUMBLINE_TOKEN: TOKEN,
    PLUMBLINE_SECRET_BENCH: 'public',
    PLUMBLINE_SECRET_POSTGRES_URL: servers.postgres.url,
  };
  const child = spawn(process.execPath, [CLI, 'run', fleet.folder, ...flags], {
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(child, 'exit');
  const url = await new Promise((resolve, reject) => {
    createInterface(child.stderr).on('line', (line) => {
      if (line.includes('"listening"')) resolve(JSON.parse(line).url);
    });
    child.on('exit', () => reject(new Error(`${name} ended`)));
  });
  const get = (path) => globalThis.fetch(url + path, { headers: { authorization: `Bearer ${TOKEN}` } });
  return { pid: child.pid, get, stop: (signal) => child.kill(signal) && exited };
}

async function untilSettled([first], count) {
  for (const start = Date.now(); Date.now() - start < LONGEST_START_MS; await delay(500)) {
    const { items } = await (await first.get('/api/v1/replicas')).json();
    const { health } = await (await first.get('/api/v1/status')).json();
    if (items?.length === count && health?.gray === 0) return;
  }
  throw new Error('the replicas have not settled');
}

async function readingOf({ pid, get }) {
  const lines = (await (await get('/metrics')).text()).split('\n');
  const metric = (name) =>
    Number(lines.find((line) => line.startsWith(`plumbline_${name} `))?.split(' ')[1] ?? 0);
  return {
    at: performance.now(),
    cpuMs: cpuMsOf(pid).own,
    polls: metric('batches_total{sensor="snmp",type="rows"}'),
    missed: metric('dropped_total{cause="missed_poll"}'),
    isLeader: metric('leader') === 1,
    mebibytes: Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024,
  };
}

/** For each replica, over one window after all have polled everything once. */
export async function measureReplicas(count, cluster, setting) {
  const names = Array.from({ length: count }, (_, index) => `plumbline-${index}`);
  const replicas = await Promise.all(names.map((name) => startReplica(name, cluster, setting)));
  try {
    await untilSettled(replicas, count);
    await delay(WINDOW_MS / 2);
    const before = await Promise.all(replicas.map(readingOf));
    await delay(WINDOW_MS);
    const after = await Promise.all(replicas.map(readingOf));
    return after.map((end, index) => {
      const start = before[index];
      const perSecond = (key) => (1000 * (end[key] - start[key])) / (end.at - start.at);
      return {
        ...end,
        cpuMs: perSecond('cpuMs'),
        polls: perSecond('polls'),
        missed: end.missed - start.missed,
      };
    });
  } finally {
    await Promise.all(replicas.map(({ stop }) => stop()));
  }
}

/** From the kill of one of three replicas until no status is gray, and the other two run all devices. */
export async function measureFailover(killsLeader, cluster, setting) {
  const replicas = await Promise.all(['a', 'b', 'c'].map((name) => startReplica(name, cluster, setting)));
  try {
    await untilSettled(replicas, 3);
    const readings = await Promise.all(replicas.map(readingOf));
    const victim = replicas[readings.findIndex(({ isLeader }) => isLeader === killsLeader)];
    const survivors = replicas.filter((replica) => replica !== victim);
    const start = performance.now();
    await victim.stop('SIGKILL');
    await untilSettled(survivors, 2);
    return performance.now() - start;
  } finally {
    await Promise.all(replicas.map(({ stop }) => stop()));
  }
}
