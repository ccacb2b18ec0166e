import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { startLabDevice, type LabInterface } from '../../src/lab/device.js';
import { tempFolder } from './folders.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const TOKEN = 'test-token';
export const COMMUNITY = 'lab-community-7f3a';

type Environment = Record<string, string | undefined>;

export function eventually<Result>(check: () => Result | Promise<Result>) {
  return vi.waitFor(check, { timeout: 45_000, interval: 50 });
}

/** Starts the built command. It is ended when the test ends. */
export function launch(args: string[], environment: Environment = {}, stdin?: string | Buffer) {
  const env = {
    PATH: process.env.PATH,
    PLUMBLINE_TOKEN: TOKEN,
    PLUMBLINE_SECRET_LAB: COMMUNITY,
    ...environment,
  };
  const child = spawn(process.execPath, [`${ROOT}dist/cli/main.js`, ...args], { env });
  if (stdin !== undefined) child.stdin.end(stdin);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const exited = once(child, 'close').then(([code]) => code);
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(async () => void (await stop('SIGKILL')));
  return { output, exited, stop, signal: (signal: NodeJS.Signals) => child.kill(signal) };
}

export async function plumbline(args: string[], environment: Environment = {}, stdin?: string | Buffer) {
  const { output, exited } = launch(args, environment, stdin);
  const code = await exited;
  return { code, ...output, json: () => JSON.parse(output.stdout) };
}

/** `run`, with its API on a free port. */
export async function startController(
  source: string,
  flags: string[] = [],
  state = tempFolder(),
  environment: Environment = {},
) {
  const args = [
    'run',
    source,
    `--state=${state}`,
    '--listen=127.0.0.1:0',
    '--receive-on=127.0.0.1',
    '--status-interval=200ms',
    ...flags,
  ];
  const running = launch(args, environment);
  const url = await eventually(() => {
    const found = /"url":"([^"]+)"/.exec(running.output.stderr)?.[1];
    if (!found) throw new Error(`not listening: ${running.output.stderr}`);
    return found;
  });
  const request = (path: string) => fetch(url + path, { headers: { authorization: `Bearer ${TOKEN}` } });
  const get = async (path: string) => (await request(`/api/v1/${path}`)).json();
  const metric = async (name: string) => {
    const lines = (await (await request('/metrics')).text()).split('\n');
    return Number(lines.find((line) => line.startsWith(`plumbline_${name} `))?.split(' ')[1] ?? 0);
  };
  return {
    ...running,
    url,
    state,
    request,
    get,
    metric,
    /** A new token's value. */
    async token(role: string, groups?: string[]): Promise<string> {
      const response = await fetch(`${url}/api/v1/tokens`, {
        method: 'POST',
        headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
        body: JSON.stringify({ name: ['test', role, ...(groups ?? [])].join('-'), role, groups }),
      });
      return (await response.json()).token;
    },
    /** Each status as "device key color". */
    async colors(query = '') {
      const { items } = await get(`health?${query}`);
      return items.map(({ device, keys, color }) => `${device} ${keys.name ?? '-'} ${color}`);
    },
    async condition(type: string) {
      return (await get('status')).conditions.find((condition) => condition.type === type);
    },
    /** Lets time pass, by the controller's own count of polls. */
    async waitPolls(count: number) {
      const polls = () => metric('batches_total{sensor="snmp",type="rows"}');
      const target = (await polls()) + count;
      await eventually(async () => {
        if ((await polls()) < target) throw new Error('still polling');
      });
    },
  };
}

export async function labDevice(
  interfaces: LabInterface[] = [{ name: 'et-0' }, { name: 'xe-1', oper: 'down' }],
) {
  const lab = await startLabDevice({ community: COMMUNITY, interfaces });
  onTestFinished(() => lab.close());
  return lab;
}
