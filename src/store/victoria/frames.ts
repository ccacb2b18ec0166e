import { crc32 } from 'node:zlib';
import type { Entry } from '../history.js';

// VictoriaMetrics holds no text, and rounds what is not a whole number below 2^53. So entries are kept as bytes, six
// to a sample, a sample to a millisecond. This is a stored format: see docs/history.md.

/** A frame's entries, and its samples, lie within this long after its start. */
export const REACH_MS = 10_000;
export const WORD_BYTES = 6;
const PIECE_BYTES = 4000 * WORD_BYTES;
const PIECE_HEAD_WORDS = 2;
const FRAME_HEAD_BYTES = 10;
const ENTRY_HEAD_BYTES = 6;
const SHORT = 2 ** 16;

export type TimedData = Pick<Entry, 'time' | 'data'>;

export interface Frame {
  start: number;
  bytes: Buffer;
}

/** A run of samples. The frame that it is part of has `count` of them. */
export interface Piece {
  sequence: number;
  position: number;
  count: number;
  bytes: Buffer;
}

/** As few frames as keep the entries of one series in their order. */
export function framesOf(entries: readonly TimedData[]): Frame[] {
  const groups: { start: number; members: TimedData[] }[] = [];
  for (const entry of entries) {
    const last = groups.at(-1);
    if (last && entry.time >= last.start && entry.time <= last.start + REACH_MS) last.members.push(entry);
    else groups.push({ start: entry.time, members: [entry] });
  }
  return groups.map(({ start, members }) => {
    const size = members.reduce((sum, { data }) => sum + ENTRY_HEAD_BYTES + data.length, FRAME_HEAD_BYTES);
    const bytes = Buffer.alloc(size);
    let at = bytes.writeUIntBE(start, 4, 6);
    for (const { time, data } of members) {
      at = bytes.writeUInt32BE(data.length, bytes.writeUInt16BE(time - start, at));
      at += data.copy(bytes, at);
    }
    bytes.writeUInt32BE(crc32(bytes.subarray(4)));
    return { start, bytes };
  });
}

/** Undefined if the frame is damaged. */
export function entriesOf(frame: Buffer): TimedData[] | undefined {
  if (frame.length < FRAME_HEAD_BYTES || frame.readUInt32BE() !== crc32(frame.subarray(4))) return undefined;
  const start = frame.readUIntBE(4, 6);
  const entries: TimedData[] = [];
  for (let at = FRAME_HEAD_BYTES; at + ENTRY_HEAD_BYTES <= frame.length;) {
    const end = at + ENTRY_HEAD_BYTES + frame.readUInt32BE(at + 2);
    entries.push({ time: start + frame.readUInt16BE(at), data: frame.subarray(at + ENTRY_HEAD_BYTES, end) });
    at = end;
  }
  return entries;
}

export function piecesOf(frame: Buffer, sequence: number): Piece[] {
  const count = Math.ceil(frame.length / PIECE_BYTES);
  return Array.from({ length: count }, (_, position) => {
    const bytes = frame.subarray(position * PIECE_BYTES, (position + 1) * PIECE_BYTES);
    return { sequence, position, count, bytes };
  });
}

export function wordCountOf(byteCount: number): number {
  return PIECE_HEAD_WORDS + Math.ceil(byteCount / WORD_BYTES);
}

/** Only the first is negative, so a reader can start anywhere. */
export function wordsOf({ sequence, position, count, bytes }: Piece): number[] {
  const padded = Buffer.concat([bytes], Math.ceil(bytes.length / WORD_BYTES) * WORD_BYTES);
  const words = [-1 - sequence, (position * SHORT + count) * SHORT + bytes.length];
  for (let at = 0; at < padded.length; at += WORD_BYTES) words.push(padded.readUIntBE(at, WORD_BYTES));
  return words;
}

/** The whole pieces among the samples of one lane, which are in the order of time, with none twice. */
export function* piecesIn(times: readonly number[], words: readonly number[]): Generator<Piece> {
  for (let first = 0; first < words.length; first += 1) {
    const [mark = 0, shape = 0] = [words[first], words[first + 1]];
    if (mark >= 0 || shape <= 0) continue;
    const length = shape % SHORT;
    const last = first + wordCountOf(length) - 1;
    if ((times[last] ?? 0) - (times[first] ?? 0) !== last - first) continue;
    const body = words.slice(first + PIECE_HEAD_WORDS, last + 1);
    if (body.some((word) => word < 0 || word >= SHORT ** 3)) continue;
    const bytes = Buffer.allocUnsafe(body.length * WORD_BYTES);
    body.forEach((word, position) => bytes.writeUIntBE(word, position * WORD_BYTES, WORD_BYTES));
    yield {
      sequence: -1 - mark,
      position: Math.floor(shape / SHORT ** 2),
      count: Math.floor(shape / SHORT) % SHORT,
      bytes: bytes.subarray(0, length),
    };
    first = last;
  }
}
