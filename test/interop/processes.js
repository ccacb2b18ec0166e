// Running the peers: free ports, servers that are ended by their ids, and commands.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const START_LIMIT_MS = 100_000;

/** Different TCP ports that are free on loopback. */
export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Runs a program to its end. A failure is a `code`, and is not thrown. */
export async function runProgram(program, args, { stdin = '', ...options } = {}) {
  const child = spawn(program, args, options);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  // A program may end without reading its input.
  child.stdin.on('error', () => {}).end(stdin);
  const [code] = await once(child, 'close');
  return { code, ...output };
}

/**
 * A server that can be started and stopped many times. `start` resolves once `isReady` says so;
 * a probe that rejects counts as not ready.
 */
export function serverProcess(program, args, { isReady, stopSignal = 'SIGKILL', ...options }) {
  let running;

  async function start() {
    if (running) return;
    const child = spawn(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    const remember = (text) => (output = `${output}${text}`.slice(-4000));
    child.stdout.on('data', remember);
    child.stderr.on('data', remember);
    child.on('error', remember);
    const kill = () => child.kill(stopSignal);
    process.on('exit', kill);
    const closed = new Promise((done) => child.on('close', done)).then(() => {
      process.off('exit', kill);
      running = undefined;
    });
    running = { kill, closed };

    const deadline = Date.now() + START_LIMIT_MS;
    while (running && Date.now() < deadline) {
      if (await isReady().catch(() => false)) return;
      await sleep(50);
    }
    await stop();
    throw new Error(`${program} did not start:\n${output}`);
  }

  async function stop() {
    running?.kill();
    await running?.closed;
  }

  return { start, stop };
}

/** Whether a GET of this plain HTTP address succeeds. */
export async function answersOk(url) {
  const response = await globalThis.fetch(url, { signal: globalThis.AbortSignal.timeout(5000) });
  await response.arrayBuffer();
  return response.ok;
}
