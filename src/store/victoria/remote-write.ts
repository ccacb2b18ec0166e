import { snappyCompressor } from 'hysnappy';
import protobuf from 'protobufjs/minimal.js';
import { compareText } from '../../model/text.js';
import type { Labels } from './names.js';

// Prometheus's remote write 1.0: a WriteRequest is a list of TimeSeries, each a list of labels and one of samples.

const FIELD_1_BYTES = 0x0a;
const FIELD_2_BYTES = 0x12;
const FIELD_1_DOUBLE = 0x09;
const FIELD_2_VARINT = 0x10;
/** Its tag and length, the value's tag and eight bytes, and the time's tag. */
const SAMPLE_BYTES_BESIDE_TIME = 12;
const LONGEST_VARINT_BYTES = 8;
/** Before it is compressed. Proxies often take no more than this. */
const REQUEST_BYTES = 2 ** 20;

const compress = snappyCompressor();

/** Labels as they stand in a TimeSeries. An empty value is no label. */
export function encodeLabels(labels: Labels): Buffer {
  const writer = protobuf.Writer.create();
  for (const [name, value] of Object.entries(labels).sort(([left], [right]) => compareText(left, right))) {
    if (value === '') continue;
    writer.uint32(FIELD_1_BYTES).fork();
    writer.uint32(FIELD_1_BYTES).string(name).uint32(FIELD_2_BYTES).bytes(Buffer.from(value)).ldelim();
  }
  // A copy of its own, as it may be kept for long.
  return Buffer.from(Uint8Array.from(writer.finish()).buffer);
}

export function emptyRequest(): Uint8Array {
  return compress(new Uint8Array());
}

/** Builds compressed requests. It writes in place, as protobufjs cannot append labels that are already encoded. */
export class Requests {
  private bodies: Uint8Array[] = [];
  private readonly bytes = Buffer.allocUnsafe(REQUEST_BYTES);
  private length = 0;

  /** `labels` are parts that follow each other in the order of names. `values` are a millisecond apart. */
  add(labels: readonly Buffer[], start: number, values: readonly number[]): void {
    const { bytes } = this;
    let size = labels.reduce((sum, { length }) => sum + length, 0);
    for (let at = 0; at < values.length; at += 1) size += SAMPLE_BYTES_BESIDE_TIME + varintBytes(start + at);
    if (this.length + 1 + LONGEST_VARINT_BYTES + size > REQUEST_BYTES) this.seal();
    bytes[this.length++] = FIELD_1_BYTES;
    this.writeVarint(size);
    for (const part of labels) {
      bytes.set(part, this.length);
      this.length += part.length;
    }
    for (let at = 0; at < values.length; at += 1) {
      bytes[this.length++] = FIELD_2_BYTES;
      bytes[this.length++] = SAMPLE_BYTES_BESIDE_TIME - 2 + varintBytes(start + at);
      bytes[this.length++] = FIELD_1_DOUBLE;
      this.length = bytes.writeDoubleLE(values[at] ?? 0, this.length);
      bytes[this.length++] = FIELD_2_VARINT;
      this.writeVarint(start + at);
    }
  }

  /** All that was added since the last call. */
  take(): Uint8Array[] {
    this.seal();
    const { bodies } = this;
    this.bodies = [];
    return bodies;
  }

  private seal(): void {
    if (this.length > 0) this.bodies.push(compress(this.bytes.subarray(0, this.length)));
    this.length = 0;
  }

  private writeVarint(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.bytes[this.length++] = (rest & 0x7f) | 0x80;
    this.bytes[this.length++] = rest;
  }
}

function varintBytes(value: number): number {
  let count = 1;
  for (let limit = 0x80; value >= limit; limit *= 0x80) count += 1;
  return count;
}
