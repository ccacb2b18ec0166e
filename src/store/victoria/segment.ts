import { gunzipSync, gzipSync } from 'node:zlib';
import type { Identity } from './names.js';

// One file of the buffer, gzipped: the length of a JSON list in four bytes, that list, and then each frame's bytes.

/** A frame, and where its samples go. That is fixed before it is buffered, so sending it again does no harm. */
export interface PlacedFrame {
  series: Identity;
  /** For fields: how many rows a day get ordinary series. */
  mostRows: number;
  writer: string;
  sequence: number;
  /** For each piece: its lane, and the time of its first sample. */
  places: [lane: number, time: number][];
  bytes: Buffer;
}

type Listed = Omit<PlacedFrame, 'bytes'> & { length: number };

export function encodeSegment(frames: readonly PlacedFrame[]): Buffer {
  const list = Buffer.from(
    JSON.stringify(frames.map(({ bytes, ...rest }) => ({ ...rest, length: bytes.length }))),
  );
  const head = Buffer.alloc(4);
  head.writeUInt32BE(list.length);
  return gzipSync(Buffer.concat([head, list, ...frames.map(({ bytes }) => bytes)]), { level: 1 });
}

/** Throws if it is damaged, as gzip has a checksum. */
export function decodeSegment(segment: Buffer): PlacedFrame[] {
  const whole = gunzipSync(segment);
  let at = 4 + whole.readUInt32BE();
  const list = JSON.parse(whole.toString('utf8', 4, at)) as Listed[];
  return list.map(({ length, ...rest }) => {
    at += length;
    return { ...rest, bytes: whole.subarray(at - length, at) };
  });
}
