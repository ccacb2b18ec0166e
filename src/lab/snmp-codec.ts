import { readElements, readInteger, Tag } from '../sensors/snmp/ber.js';
import { arcsOf } from '../sensors/snmp/oid.js';

// The agent's side of SNMP v1 and v2c. It is not net-snmp's, so that the sensor meets a second
// implementation, and so that tests can send what no sound agent would.

export interface Request {
  /** 0 for v1, 1 for v2c. */
  version: number;
  community: string;
  type: number;
  id: number;
  nonRepeaters: number;
  maxRepetitions: number;
  oids: string[];
}

/** An OID and its encoded value. */
export type Binding = readonly [oid: string, value: Buffer];

export interface Response {
  bindings: readonly Binding[];
  errorStatus?: number;
  /** Counts from 1. */
  errorIndex?: number;
}

export function decodeRequest(datagram: Buffer): Request | undefined {
  const [versionField, community, pdu] = readElements(readElements(datagram, 1)[0]?.content);
  const fields = readElements(pdu?.content);
  const [id, nonRepeaters, maxRepetitions] = fields.map(readInteger);
  const version = readInteger(versionField);
  if ((version !== 0 && version !== 1) || !community || !pdu) return undefined;
  if (id === undefined || nonRepeaters === undefined || maxRepetitions === undefined) return undefined;

  const oids = [];
  for (const binding of readElements(fields[3]?.content)) {
    const [name] = readElements(binding.content);
    if (name?.tag !== Tag.oid) return undefined;
    oids.push(decodeOid(name.content));
  }
  const type = pdu.tag;
  return { version, community: community.content.toString(), type, id, nonRepeaters, maxRepetitions, oids };
}

export function encodeResponse(request: Request, response: Response): Buffer {
  const bindings = response.bindings.map(([oid, value]) => element(Tag.sequence, objectId(oid), value));
  const pdu = element(
    Tag.response,
    integer(request.id),
    integer(response.errorStatus ?? 0),
    integer(response.errorIndex ?? 0),
    element(Tag.sequence, Buffer.concat(bindings)),
  );
  return element(Tag.sequence, integer(request.version), octets(request.community), pdu);
}

export function element(tag: number, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  const { length } = content;
  const header = length < 0x80 ? [tag, length] : [tag, 0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from(header), content]);
}

/** Any of the integer types, in as few bytes as keep its sign. */
export function integer(value: number | bigint, tag: number = Tag.integer): Buffer {
  const whole = BigInt(value);
  let length = 1;
  while (BigInt.asIntN(length * 8, whole) !== whole) length++;
  const digits = BigInt.asUintN(length * 8, whole).toString(16);
  return element(tag, Buffer.from(digits.padStart(length * 2, '0'), 'hex'));
}

export function octets(value: string | readonly number[]): Buffer {
  return element(Tag.octets, typeof value === 'string' ? Buffer.from(value) : Buffer.from(value));
}

export function objectId(oid: string): Buffer {
  const [first = 0, second = 0, ...rest] = arcsOf(oid);
  const bytes = [first * 40 + second, ...rest].flatMap((arc) => {
    const digits = [arc % 128];
    for (let high = arc >>> 7; high > 0; high >>>= 7) digits.unshift(0x80 | (high % 128));
    return digits;
  });
  return element(Tag.oid, Buffer.from(bytes));
}

function decodeOid(bytes: Buffer): string {
  const arcs = [];
  let arc = 0;
  for (const byte of bytes) {
    arc = (arc * 128 + (byte & 0x7f)) >>> 0;
    if (byte >= 0x80) continue;
    arcs.push(arc);
    arc = 0;
  }
  const [joined = 0, ...rest] = arcs;
  const first = Math.min(2, Math.floor(joined / 40));
  return [first, joined - first * 40, ...rest].join('.');
}
