import { randomUUID } from 'node:crypto';
import { chown, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { freePorts, runProgram, serverProcess } from './processes.js';
import { requireProgram } from './programs.js';

const NOBODY = { uid: 65534, gid: 65534 };

/** PostgreSQL on loopback, with an empty database and a password that is part of `url`. */
export async function startPostgres() {
  const program = requireProgram('postgres');
  const folder = await mkdtemp(join(tmpdir(), 'plumbline-postgres-'));
  const [data, passwordFile] = [join(folder, 'data'), join(folder, 'password')];
  const password = randomUUID();
  await writeFile(passwordFile, password);
  // PostgreSQL refuses to run as root.
  const isRoot = process.getuid?.() === 0;
  if (isRoot) await chown(folder, NOBODY.uid, NOBODY.gid);
  const options = { cwd: folder, ...(isRoot ? NOBODY : {}) };

  const initArgs = [
    `--pgdata=${data}`,
    '--username=plumbline',
    `--pwfile=${passwordFile}`,
    '--auth=scram-sha-256',
    '--encoding=UTF8',
    '--locale=C',
    '--no-sync',
  ];
  const initdb = await runProgram(join(dirname(program), 'initdb'), initArgs, options);
  if (initdb.code !== 0) throw new Error(`initdb failed:\n${initdb.stderr}`);

  const [port] = await freePorts(1);
  const url = `postgres://plumbline:${password}@127.0.0.1:${port}/postgres`;
  const settings = [`port=${port}`, 'listen_addresses=127.0.0.1', 'unix_socket_directories=', 'fsync=off'];
  const args = ['-D', data, ...settings.flatMap((setting) => ['-c', setting])];
  // SIGINT is its fast shutdown, which does not wait for clients to leave.
  const server = serverProcess(program, args, {
    ...options,
    isReady: () => connects(url),
    stopSignal: 'SIGINT',
  });
  await server.start();
  return {
    url,
    stopServer: server.stop,
    startServer: server.start,
    async stop() {
      await server.stop();
      await rm(folder, { recursive: true, force: true });
    },
  };
}

async function connects(url) {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 });
  await client.connect();
  await client.end();
  return true;
}
