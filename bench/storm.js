// The API's latency while 10,000 alarms are raised at once, beside the same requests on the idle controller.
import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { stringify } from 'yaml';
import { CLI, median, RUNS } from './measure.js';

export const LINKS = 100;
const TOKEN = 'bench';
const REQUEST_EVERY_MS = 10;
const WARM_UP_MS = 3000;
const IDLE_MS = 6000;
const PATHS = ['status', 'alarms?state=open&limit=10', 'health?device=d0&limit=10'];

function writeRepository(folder, devices, hookPort) {
  const terms = [
    { name: 'down', when: '$up == 0', then: { color: 'red', message: '$name is down' } },
    { name: 'up', then: { color: 'green', message: '$name is up' } },
  ];
  const rule = {
    topic: 'bench',
    keys: ['name'],
    sensors: { links: { ingest: { topic: 'links' } } },
    fields: { name: { path: 'name' }, up: { path: 'up', type: 'integer' } },
    triggers: { link: { terms } },
  };
  const webhook = { url: `http://127.0.0.1:${hookPort}/` };
  const documents = [
    ...devices.map((name) => ['Device', name, { host: '127.0.0.1' }]),
    ['DeviceGroup', 'all', { selector: {}, playbooks: [{ name: 'links' }] }],
    ['Playbook', 'links', { rules: ['bench/links'] }],
    ['Rule', 'links', rule],
    ['Destination', 'hook', { webhook }],
  ].map(([kind, name, spec]) =>
    stringify({ apiVersion: 'plumbline.dev/v1', kind, metadata: { name }, spec }),
  );
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'all.yaml'), documents.join('---\n'));
}

async function startController(source, state) {
  const flags = ['--worktree', `--state=${state}`, '--listen=127.0.0.1:0', '--receive-on=127.0.0.1'];
  const child = spawn(process.execPath, [...process.execArgv, CLI, 'run', source, ...flags], {
    env: { ...process.env, PLUMBLINE_TOKEN: TOKEN },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(child, 'exit');
  let url;
  await new Promise((resolve, reject) => {
    createInterface(child.stderr).on('line', (line) => {
      url ??= /"url":"([^"]+)"/.exec(line)?.[1];
      if (line.includes('"msg":"applied')) resolve();
    });
    child.on('exit', () => reject(new Error('the controller ended')));
  });
  return { url, stop: () => child.kill() && exited };
}

/** Requests go out on time whether or not earlier ones are answered, so a pause counts for all that it delays. */
async function latenciesDuring(url, agent, work) {
  const answers = [];
  const timer = globalThis.setInterval(() => {
    const start = performance.now();
    const options = { agent, headers: { authorization: `Bearer ${TOKEN}` } };
    const request = get(`${url}/api/v1/${PATHS[answers.length % PATHS.length]}`, options);
    const answer = once(request, 'response').then(async ([response]) => {
      if (response.statusCode !== 200) throw new Error(`HTTP ${response.statusCode}`);
      await once(response.resume(), 'end');
      return performance.now() - start;
    });
    answers.push(answer);
  }, REQUEST_EVERY_MS);
  const result = await work();
  globalThis.clearInterval(timer);
  const sorted = (await Promise.all(answers)).sort((left, right) => left - right);
  return { p99: sorted[Math.floor(sorted.length * 0.99)], worst: sorted.at(-1), result };
}

/** Each run has a new controller, as cold as it would be on the night. It has no rows until the storm. */
export async function measureStorm(scratch, count, runCount = RUNS) {
  const devices = Array.from({ length: count }, (_, index) => `d${index}`);
  const peer = fork(new URL('storm-peer.js', import.meta.url), { execArgv: [] });
  const [hookPort] = await once(peer, 'message');
  writeRepository(join(scratch, 'repository'), devices, hookPort);
  const runs = [];
  for (let run = 0; run < runCount; run += 1) {
    const { url, stop } = await startController(join(scratch, 'repository'), join(scratch, `state ${run}`));
    const agent = new Agent({ keepAlive: true });
    try {
      await latenciesDuring(url, agent, () => delay(WARM_UP_MS));
      const idle = await latenciesDuring(url, agent, () => delay(IDLE_MS));
      peer.send({ url, token: TOKEN, devices, links: LINKS });
      const storm = await latenciesDuring(url, agent, () => once(peer, 'message'));
      runs.push({ idle: idle.p99, storm: storm.p99, worst: storm.worst, messages: storm.result[0] });
    } finally {
      agent.destroy();
      await stop();
    }
  }
  peer.disconnect();
  const medianOf = (key) => median(runs.map((run) => run[key]));
  return { runs, ours: medianOf('storm'), peer: medianOf('idle'), messages: medianOf('messages') };
}
