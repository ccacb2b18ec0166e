import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { formatTime } from '../model/duration.js';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { isMidSwap, KEPT_FOLDERS } from '../store/swap.js';
import { DATABASE_NAME, FORMAT_NAME, FORMAT_VERSION, type Header } from './format.js';
import { Snapshot, type Line } from './snapshot.js';

const CHUNK_LENGTH = 256 * 1024;
/** Higher levels take much longer, and gain little on history. */
const GZIP_LEVEL = 3;

export interface BackupJob {
  stateFolder: string;
  history: boolean;
}

/** A backup of a state folder, in use or not. Reading it blocks, so a controller leaves it to a child process. */
export function backupOf(job: BackupJob): Readable {
  // A failure reaches the reader through the stream.
  return pipeline(withChecksum(linesOf(job)), createGzip({ level: GZIP_LEVEL }), () => undefined);
}

function* withChecksum(lines: Iterable<Header | Line>): Generator<string> {
  const hash = createHash('sha256');
  let chunk = '';
  for (const line of lines) {
    chunk += `${JSON.stringify(line)}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    hash.update(chunk);
    yield chunk;
    chunk = '';
  }
  yield `${chunk}${JSON.stringify({ sha256: hash.update(chunk).digest('hex') })}\n`;
}

function* linesOf({ stateFolder, history }: BackupJob): Generator<Header | Line> {
  if (isMidSwap(stateFolder))
    throw new UserError(
      `a restore into ${stateFolder} was cut short. Start the controller, which finishes it.`,
    );
  if (!existsSync(join(stateFolder, 'state.db')))
    throw new UserError(`${stateFolder} is not a state folder. Name one with --state.`);
  const others = readdirSync(stateFolder).filter((name) => DATABASE_NAME.test(name) && name !== 'state.db');
  const snapshots: Snapshot[] = [];
  let current = '';
  try {
    // All are opened before any is read, so that they show one moment. History is long, and comes last.
    for (current of [...others.sort(), 'state.db']) snapshots.push(new Snapshot(stateFolder, current));
    const revision = snapshots.at(-1)?.revision ?? null;
    yield {
      format: FORMAT_NAME,
      version: FORMAT_VERSION,
      createdAt: formatTime(Date.now()),
      revision,
      history,
    };
    for (const snapshot of snapshots) {
      current = snapshot.name;
      yield* snapshot.lines(history);
    }
    for (current of KEPT_FOLDERS) yield* filesOf(stateFolder, current);
  } catch (error) {
    throw new UserError(
      `${join(stateFolder, current)} cannot be read: ${messageOf(error)}. Run "plumbline doctor".`,
    );
  } finally {
    for (const snapshot of snapshots) snapshot.close();
  }
}

function* filesOf(stateFolder: string, folder: string): Generator<Line> {
  if (!existsSync(join(stateFolder, folder))) return;
  for (const name of namesIn(join(stateFolder, folder))) {
    for (const [file, content] of readWhole(stateFolder, `${folder}/${name}`)) {
      yield { file };
      for (let at = 0; at < content.length; at += CHUNK_LENGTH)
        yield { bytes: content.toString('base64', at, at + CHUNK_LENGTH) };
    }
  }
}

/** A link may lead to a secret, and what ends in `.partial` is being written or removed. */
function namesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => (entry.isFile() || entry.isDirectory()) && !entry.name.endsWith('.partial'))
    .map(({ name }) => name)
    .sort();
}

/** All files at or under a path, or none if it is removed meanwhile: half a report is of no use. */
function readWhole(root: string, start: string): [path: string, content: Buffer][] {
  const read = (path: string): [string, Buffer][] => {
    const full = join(root, path);
    if (!statSync(full).isDirectory()) return [[path, readFileSync(full)]];
    return namesIn(full).flatMap((name) => read(`${path}/${name}`));
  };
  try {
    return read(start);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  }
}
