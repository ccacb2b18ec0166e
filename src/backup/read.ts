import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Value } from '@sinclair/typebox/value';
import { isRecord } from '../model/objects.js';
import { codeOf, UserError } from '../model/problem.js';
import { printable, quote } from '../model/text.js';
import { KEPT_FOLDERS } from '../store/swap.js';
import { FORMAT_NAME, FORMAT_VERSION, Header, NEWEST_FORMATS, Part } from './format.js';
import type { Line } from './snapshot.js';

const LONGEST_LINE_BYTES = 256 * 2 ** 20;
const START = Buffer.from(`{"format":"${FORMAT_NAME}",`);
const LINE_FEED = 0x0a;
const CHUNK_BYTES = 256 * 1024;

export interface Reading {
  onLine?: (line: Line) => void;
  onPercent?: (percent: number) => void;
  /** It is only to be found whole: this release need not be able to restore it. */
  mayBeNewer?: boolean;
}

class Fault extends Error {}
const foreign = (): Fault =>
  new Fault('is not a backup of Plumbline. Give a file that "plumbline backup" wrote, unchanged.');
const cutShort = (): Fault => new Fault('is cut short. Copy it again, or use another backup.');
const damaged = (how: string): Fault =>
  new Fault(`is damaged: ${how}. Copy it again, or use another backup.`);
const newer = (what: string, format: number, newest: number): Fault =>
  new Fault(
    `is from a newer release: ${what} has format ${format}, and this one reads up to ${newest}. Upgrade Plumbline.`,
  );

/** Goes through a backup, and rejects unless it is whole and safe. Only the end proves what `onLine` was given. */
export async function readBackup(path: string, reading: Reading = {}): Promise<Header> {
  try {
    return await readAll(path, reading);
  } catch (error) {
    if (error instanceof Fault) throw new UserError(`${printable(path)} ${error.message}`);
    throw error;
  }
}

async function readAll(path: string, { onLine, onPercent, mayBeNewer = false }: Reading): Promise<Header> {
  const hash = createHash('sha256');
  let header: Header | undefined;
  let hasEnded = false;
  let hasState = false;
  for await (const lines of linesIn(path, onPercent)) {
    for (const bytes of lines) {
      if (hasEnded) throw damaged('it goes on after its checksum');
      const data = parse(bytes);
      if (!header) header = headerOf(data, mayBeNewer);
      else if (isRecord(data) && 'sha256' in data) {
        if (data.sha256 !== hash.copy().digest('hex')) throw damaged('its checksum is wrong');
        hasEnded = true;
      } else if (!mayBeNewer) {
        const line = Array.isArray(data) ? (data as unknown[]) : partOf(data);
        hasState ||= 'database' in line && line.database === 'state.db';
        onLine?.(line);
      }
      hash.update(bytes);
    }
  }
  if (!header || !hasEnded) throw cutShort();
  if (!hasState && !mayBeNewer) throw damaged('it has no state.db');
  return header;
}

/** Whole lines with their ends, some at once. */
async function* linesIn(path: string, onPercent: Reading['onPercent']): AsyncGenerator<Buffer[]> {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile())
    throw new Fault(`${stats ? 'is not a file' : 'does not exist'}. Give the file of a backup.`);
  const file = createReadStream(path);
  const chunks = pipeline(file, createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined);
  let start = Buffer.alloc(0);
  let pieces: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of chunks as AsyncIterable<Buffer>) {
      if (start.length < START.length) start = Buffer.concat([start, chunk]).subarray(0, START.length);
      if (!START.subarray(0, start.length).equals(start)) throw foreign();
      const lines: Buffer[] = [];
      let from = 0;
      for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, from)) {
        const piece = chunk.subarray(from, end + 1);
        lines.push(pieces.length === 0 ? piece : Buffer.concat([...pieces, piece]));
        [pieces, length, from] = [[], 0, end + 1];
      }
      pieces.push(chunk.subarray(from));
      length += chunk.length - from;
      if (length > LONGEST_LINE_BYTES) throw damaged('a line is longer than 256 MiB');
      onPercent?.(Math.floor((100 * file.bytesRead) / stats.size));
      yield lines;
    }
  } catch (error) {
    throw explainInflating(error);
  }
  if (length > 0) throw cutShort();
}

function explainInflating(error: unknown): unknown {
  const code = codeOf(error);
  if (code === 'Z_BUF_ERROR') return cutShort();
  if (code !== 'Z_DATA_ERROR') return error;
  return String(error).includes('header check')
    ? foreign()
    : damaged('it does not inflate to what was written');
}

function parse(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    throw damaged('a line is not JSON');
  }
}

function headerOf(data: unknown, mayBeNewer: boolean): Header {
  if (!mayBeNewer && isRecord(data) && typeof data.version === 'number' && data.version > FORMAT_VERSION)
    throw newer('it', data.version, FORMAT_VERSION);
  if (!Value.Check(Header, data)) throw damaged('its first line lacks something');
  return data;
}

function partOf(data: unknown): Part {
  if (!Value.Check(Part, data)) throw damaged(`no backup has the line ${quote(JSON.stringify(data))}`);
  if ('file' in data && !staysInside(data.file))
    throw damaged(`the file ${quote(data.file)} is outside ${KEPT_FOLDERS.join(' and ')}`);
  if ('database' in data) {
    const newest = NEWEST_FORMATS.get(data.database) ?? Infinity;
    if (data.format > newest) throw newer(data.database, data.format, newest);
  }
  return data;
}

function staysInside(path: string): boolean {
  const [folder = '', ...names] = path.split(/[/\\]/);
  const isPlain = (name: string): boolean => !['', '.', '..'].includes(name) && !name.includes('\0');
  return KEPT_FOLDERS.includes(folder) && path.startsWith(`${folder}/`) && names.every(isPlain);
}
