import { isUtf8 } from 'node:buffer';
import { SocketAddress } from 'node:net';
import { narrowInteger, type Value } from '../../model/value.js';
import type { Varbind } from './agent.js';
import { Tag } from './ber.js';
import type { Format, IndexPart } from './mib/types.js';
import { arcsOf } from './oid.js';

const CONTROL_CHARACTER = /[^\P{Cc}\t\r\n]/u;

/** The type on the wire decides. The MIB's format only says how to show octets. */
export function decodeValue({ type, value }: Varbind, format: Format): Value | undefined {
  if (typeof value === 'number' || typeof value === 'string') return value;
  if (!Buffer.isBuffer(value)) return undefined;
  if (type === Tag.counter64) return decodeCounter64(value);
  return type === Tag.octets ? decodeOctets(value, format) : toHex(value);
}

/** Agents send as few bytes as they can, and not all put a zero before a high bit. */
function decodeCounter64(bytes: Buffer): Value | undefined {
  if (bytes.length === 0) return undefined;
  if (bytes.length <= 6) return bytes.readUIntBE(0, bytes.length);
  const integer = BigInt(`0x${bytes.toString('hex')}`);
  return integer < 2n ** 64n ? narrowInteger(integer) : undefined;
}

function decodeOctets(bytes: Buffer, format: Format): string {
  switch (format) {
    case 'text':
      return toText(withoutTrailingNuls(bytes));
    case 'binary':
      return toHex(bytes);
    case 'ip':
    case 'inet':
      return toAddress(bytes) ?? toTextOrHex(bytes);
    case 'date':
      return toDate(bytes) ?? toTextOrHex(bytes);
    default:
      return toTextOrHex(bytes);
  }
}

function withoutTrailingNuls(bytes: Buffer): Buffer {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}

function toText(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** The colons keep it from reading as a number in a rule. */
function toHex(bytes: Buffer): string {
  return bytes.toString('hex').replace(/(..)(?!$)/g, '$1:');
}

function toTextOrHex(bytes: Buffer): string {
  const trimmed = withoutTrailingNuls(bytes);
  const text = trimmed.toString('utf8');
  return text !== '' && isUtf8(trimmed) && !CONTROL_CHARACTER.test(text) ? text : toHex(bytes);
}

function toAddress(bytes: Buffer): string | undefined {
  if (bytes.length === 4) return bytes.join('.');
  if (bytes.length !== 16) return undefined;
  const address = bytes.toString('hex').replace(/(.{4})(?!$)/g, '$1:');
  return new SocketAddress({ address, family: 'ipv6' }).address;
}

/** DateAndTime of RFC 2579, with its offset from UTC where the agent gives one. */
function toDate(bytes: Buffer): string | undefined {
  if (bytes.length !== 8 && bytes.length !== 11) return undefined;
  const field = (position: number): string => String(bytes.readUInt8(position)).padStart(2, '0');
  const year = String(bytes.readUInt16BE(0)).padStart(4, '0');
  const local = `${year}-${field(2)}-${field(3)}T${field(4)}:${field(5)}:${field(6)}`;
  const sign = bytes.toString('latin1', 8, 9);
  return sign === '+' || sign === '-' ? `${local}${sign}${field(9)}:${field(10)}` : local;
}

/** The values in a row's index (RFC 2578, section 7.7), by name. Empty if the index does not fit the MIB. */
export function decodeIndex(index: string, parts: readonly IndexPart[]): Map<string, Value> {
  const values = new Map<string, Value>();
  const arcs = arcsOf(index);
  for (const part of parts) {
    if (part.format === 'unknown') return values;
    const value = takeIndexValue(arcs, part);
    if (value === undefined) return new Map();
    values.set(part.name, value);
  }
  return arcs.length === 0 ? values : new Map<string, Value>();
}

function takeIndexValue(arcs: number[], { format, size, implied }: IndexPart): Value | undefined {
  if (format === 'integer' || format === 'counter32') return arcs.shift();
  const fixedLength = format === 'ip' ? 4 : size;
  const length = fixedLength ?? (implied ? arcs.length : arcs.shift());
  if (length === undefined || length > arcs.length) return undefined;
  const taken = arcs.splice(0, length);
  if (format === 'oid') return taken.join('.');
  return taken.every((arc) => arc <= 0xff) ? decodeOctets(Buffer.from(taken), format) : undefined;
}
