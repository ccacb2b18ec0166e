import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chmod, copyFile, mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, parse, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import snmp from 'net-snmp';
import { findProgram, missingProgram, type PROGRAMS } from './programs.js';

const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));
export const PUBLIC_DATA = resolve(REPOSITORY, process.env.PLUMBLINE_PUBLIC_DATA ?? '../shared/data');
export const WALKS = join(PUBLIC_DATA, 'snmp-walks');

/** What `startKube` needs. */
const KUBE = ['kubeApiserver', 'etcd', 'kubectl'];
const START_LIMIT_MS = 100_000;

type Peer = keyof typeof PROGRAMS;

export { findProgram };

/** For `describe.runIf`. Missing data is skipped with a message, and fails under CI=true. */
export function hasData(name: string) {
  if (existsSync(join(PUBLIC_DATA, name))) return true;
  const lack = `${join(PUBLIC_DATA, name)} is missing: set PLUMBLINE_PUBLIC_DATA`;
  if (process.env.CI === 'true') throw new Error(lack);
  console.warn(`Skipping the tests on ${name}. ${lack}.`);
  return false;
}

/** For `describe.runIf`. A missing peer is skipped with a message, and fails under CI=true. */
export function hasPeer(peer: Peer | 'kube'): boolean {
  let lack = peer === 'kube' ? KUBE.map(missingProgram).find(Boolean) : missingProgram(peer);
  if (peer === 'snmpsim' && !existsSync(WALKS)) lack ??= `${WALKS} is missing: set PLUMBLINE_PUBLIC_DATA`;
  if (lack === undefined) return true;
  if (process.env.CI === 'true') throw new Error(lack);
  console.warn(`Skipping the tests against ${peer}. ${lack}.`);
  return false;
}

/** Serves each public walk under the community that is its file's name. */
export async function startSnmpsim() {
  const folder = await mkdtemp(join(tmpdir(), 'plumbline-snmpsim-'));
  const [data, cache] = [join(folder, 'data'), join(folder, 'cache')];
  await Promise.all([mkdir(data), mkdir(cache)]);
  await Promise.all([chmod(folder, 0o755), chmod(data, 0o755), chmod(cache, 0o777)]);
  const walks = (await readdir(WALKS)).filter((file) => file.endsWith('.snmprec'));
  for (const walk of walks) {
    await copyFile(join(WALKS, walk), join(data, walk));
    await chmod(join(data, walk), 0o644);
  }

  const port = await freePort();
  const args = [
    `--data-dir=${data}`,
    `--cache-dir=${cache}`,
    `--agent-udpv4-endpoint=127.0.0.1:${port}`,
    '--v2c-arch',
  ];
  if (process.getuid?.() === 0) args.push('--process-user=nobody', '--process-group=nogroup');
  const end = await launch('snmpsim', args, {}, port, parse(walks[0]).name);
  return {
    port,
    async stop() {
      await end();
      await rm(folder, { recursive: true, force: true });
    },
  };
}

/** net-snmp's agent, with a folder of its own. `extraConfig` is more lines of snmpd.conf. */
export async function startSnmpd(extraConfig: string[] = []) {
  const folder = await mkdtemp(join(tmpdir(), 'plumbline-snmpd-'));
  const port = await freePort();
  const community = 'interop-community';
  const v3 = {
    user: 'interop',
    authPassword: 'interop-auth-password',
    privacyPassword: 'interop-privacy-password',
  };
  const config = join(folder, 'test.conf');
  const lines = [
    `agentAddress udp:127.0.0.1:${port}`,
    `rocommunity ${community} 127.0.0.1`,
    'sysName interop-agent',
    `createUser ${v3.user} SHA ${v3.authPassword} AES ${v3.privacyPassword}`,
    `rouser ${v3.user} priv`,
    ...extraConfig,
  ];
  await writeFile(config, `${lines.join('\n')}\n`);

  // The second file is where snmpd keeps its engine ID and its count of boots.
  const args = ['-f', '-Le', '-r', '-C', '-c', `${config},${join(folder, 'snmpd.conf')}`, '-I', '-smux'];
  const start = () => launch('snmpd', args, { SNMP_PERSISTENT_DIR: folder, MIBS: '' }, port, community);
  let end = await start();
  return {
    port,
    community,
    v3,
    async restart() {
      await end();
      end = await start();
    },
    async stop() {
      await end();
      await rm(folder, { recursive: true, force: true });
    },
  };
}

async function freePort() {
  const socket = createSocket('udp4');
  socket.bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const { port } = socket.address();
  await new Promise<void>((closed) => socket.close(closed));
  return port;
}

/** Resolves, with the way to end it, once the peer answers. */
async function launch(
  peer: Peer,
  args: string[],
  env: Record<string, string>,
  port: number,
  community: string,
) {
  const child = spawn(findProgram(peer) ?? peer, args, { env: { ...process.env, ...env } });
  let output = '';
  let running = true;
  const remember = (text: unknown) => (output = `${output}${text}`.slice(-4000));
  child.stdout.on('data', remember);
  child.stderr.on('data', remember);
  child.on('error', remember);
  const closed = new Promise((done) => child.on('close', done)).then(() => (running = false));
  const kill = () => child.kill();
  process.on('exit', kill);
  async function end() {
    process.off('exit', kill);
    kill();
    await closed;
  }

  const deadline = Date.now() + START_LIMIT_MS;
  while (running && Date.now() < deadline) {
    if (await answers(port, community)) return end;
  }
  await end();
  throw new Error(`${peer} did not start:\n${output}`);
}

function answers(port: number, community: string) {
  const session = snmp.createSession('127.0.0.1', community, {
    port,
    version: snmp.Version2c,
    timeout: 300,
    retries: 0,
  });
  return new Promise<boolean>((done) => {
    session.get(['1.3.6.1.2.1.1.3.0'], (error) => {
      session.close();
      done(!error);
    });
  });
}
