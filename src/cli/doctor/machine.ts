import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { messageOf } from '../../model/problem.js';
import { listSome } from '../../model/text.js';
import { packagePath } from '../package-files.js';
import { failed, ok, REINSTALL, skipped, warning, type Finding } from './finding.js';

/** One of each part of the package that is read only when it is needed. */
const PACKAGED = [
  'dist/backtest/child.js',
  'dist/backup/child.js',
  'python/worker.py',
  'schemas/resource.json',
  'library/playbooks.yaml',
  'examples/starter',
  'examples/repo',
];
const FEWEST_OPEN_FILES = 4096;
const SMALLEST_UDP_BUFFER_BYTES = 4 * 2 ** 20;

interface Manifest {
  version: string;
  engines: { node: string };
  dependencies: Record<string, string>;
}

function manifest(): Manifest {
  return JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as Manifest;
}

export function checkNode(version: string): Finding {
  const oldest = manifest().engines.node.replace('>=', '');
  if (version.localeCompare(oldest, 'en', { numeric: true }) >= 0) return ok(`Node ${version}`);
  return failed(`Node ${version} is too old`, `Install Node ${oldest} or later.`);
}

export async function checkPackage(): Promise<Finding> {
  const { version, dependencies } = manifest();
  const lacking = PACKAGED.filter((path) => !existsSync(packagePath(path)));
  const libraries = Object.keys(dependencies);
  for (const name of libraries) await import(name).catch(() => lacking.push(name));
  if (lacking.length > 0) return failed(`missing, or cannot be loaded: ${listSome(lacking)}`, REINSTALL);
  return ok(`Plumbline ${version} has its files, and its ${libraries.length} libraries load`);
}

export async function checkSqlite(): Promise<Finding> {
  try {
    const { default: Sqlite } = await import('better-sqlite3');
    const database = new Sqlite(':memory:');
    const version = database.prepare<[], string>('SELECT sqlite_version()').pluck().get();
    database.close();
    return ok(`SQLite ${version ?? ''}`);
  } catch (error) {
    const [cause = ''] = messageOf(error).split('\n');
    const remedy = `Run "npm rebuild better-sqlite3" in ${packagePath('.')}, with this Node and with scripts allowed.`;
    return failed(`its binding does not load: ${cause}`, remedy);
  }
}

export async function checkPython(isNeeded: boolean): Promise<Finding> {
  const { Worker } = await import('../../functions/worker.js');
  const text = 'import platform\ndef version():\n    return "Python " + platform.python_version()\n';
  const worker = new Worker({ digest: '', main: { path: 'doctor.py', text }, imports: {} }, 'version');
  const limits = { timeoutMs: 10_000, budgetMs: 10_000, patienceMs: 10_000 };
  const job = { caller: 'doctor', rows: [{}], context: {}, store: null, wantsResult: true, ...limits };
  const [result] = (await worker.run(job)).results;
  worker.close();
  if (typeof result === 'string') return ok(`${result} ran a function`);
  const cause = typeof result === 'object' ? result.failure : 'it gave no answer';
  const remedy = 'Put Python 3 on the PATH as python3. Only functions and actions need it.';
  return (isNeeded ? failed : warning)(`no function can run: ${cause}`, remedy);
}

/** Node has raised its soft limit to the hard one by now, as it does for the controller. */
export function checkOpenFiles(): Finding {
  const report = process.report.getReport() as { userLimits?: { open_files?: { soft: number | string } } };
  const limit = report.userLimits?.open_files?.soft;
  if (limit === undefined) return skipped('this system tells of no limit');
  if (typeof limit === 'string' || limit >= FEWEST_OPEN_FILES) return ok(`${limit} files may be open`);
  return warning(
    `only ${limit} files may be open, and each connection to a device takes one`,
    'Raise it to 65536, with LimitNOFILE in the systemd unit or with "ulimit -n".',
  );
}

export async function checkUdp(): Promise<Finding> {
  const socket = createSocket('udp4');
  try {
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    const { enlargeBuffer } = await import('../../sensors/receiving/udp.js');
    enlargeBuffer(socket);
    // Linux tells twice what it grants, for its own bookkeeping.
    const bytes = socket.getRecvBufferSize() / (process.platform === 'linux' ? 2 : 1);
    const message = `a UDP port holds ${Math.round(bytes / 1024)} KiB`;
    if (bytes >= SMALLEST_UDP_BUFFER_BYTES) return ok(message);
    const remedy = 'On Linux, run "sysctl -w net.core.rmem_max=33554432".';
    return warning(`${message}, so bursts of syslog, traps and flows may be lost`, remedy);
  } finally {
    socket.close();
  }
}
