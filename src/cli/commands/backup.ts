import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { readBackup } from '../../backup/read.js';
import { backupOf } from '../../backup/write.js';
import { UserError } from '../../model/problem.js';
import { syncPath } from '../../store/swap.js';
import { jsonOf, request, unexpectedAnswer, type ClientOptions } from '../client.js';
import { progressOnStderr } from '../load.js';
import { printResult } from '../output.js';

const MIB = 2 ** 20;

interface BackupOptions extends ClientOptions {
  history: boolean;
  offline?: boolean;
  force?: boolean;
}

export async function backup(file: string, options: BackupOptions, command: Command): Promise<number> {
  const { offline, state = '', history } = options;
  if (offline && state === '') command.error('error: --offline needs --state');
  checkTarget(file, options);
  // Under the file's own name there is never anything but a whole backup.
  const partial = `${file}.${randomUUID().slice(0, 8)}.partial`;
  const giveUp = (signal: NodeJS.Signals): void => {
    rmSync(partial, { force: true });
    process.kill(process.pid, signal);
  };
  process.once('SIGINT', giveUp).once('SIGTERM', giveUp);
  try {
    const chunks = offline ? backupOf({ stateFolder: resolve(state), history }) : await download(options);
    await pipeline(counted(chunks), createWriteStream(partial, { flags: 'wx', mode: 0o600 }));
    syncPath(partial);
    const onPercent = progressOnStderr('checked', 'percent');
    const { createdAt, revision } = await readBackup(partial, { onPercent, mayBeNewer: true });
    renameSync(partial, file);
    syncPath(dirname(file));
    const bytes = statSync(file).size;
    const text = `Wrote ${file}: ${(bytes / MIB).toFixed(1)} MiB, ${history ? 'with' : 'without'} history.`;
    return printResult(options, { file, bytes, createdAt, revision, history }, text);
  } finally {
    rmSync(partial, { force: true });
  }
}

function checkTarget(file: string, { force }: BackupOptions): void {
  if (file === '-')
    throw new UserError('a backup is checked after it is written, so it needs a file. Name one.');
  if (!existsSync(dirname(file)))
    throw new UserError(`the folder ${dirname(file)} does not exist. Create it.`);
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) throw new UserError(`${file} is not a file. Name the file to write.`);
  if (stats && !force)
    throw new UserError(`${file} exists. Name another file, or overwrite it with --force.`);
}

async function download(options: BackupOptions): Promise<AsyncIterable<Uint8Array>> {
  const response = await request(options, `/api/v1/backup?history=${String(options.history)}`, {});
  if (response.ok && response.body && response.headers.get('content-type') === 'application/gzip')
    return response.body;
  throw unexpectedAnswer(options, response, await jsonOf(response));
}

async function* counted(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const progress = progressOnStderr('wrote', 'MiB');
  let bytes = 0;
  try {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      progress(Math.floor(bytes / MIB));
      yield chunk;
    }
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new UserError(
      "the backup broke off, so nothing was written. See the controller's log, and try again.",
    );
  }
}
