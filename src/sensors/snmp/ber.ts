/** One tag-length-value of the Basic Encoding Rules. */
export interface Element {
  tag: number;
  content: Buffer;
}

export const Tag = {
  integer: 0x02,
  octets: 0x04,
  null: 0x05,
  oid: 0x06,
  sequence: 0x30,
  ipAddress: 0x40,
  counter32: 0x41,
  gauge32: 0x42,
  timeTicks: 0x43,
  opaque: 0x44,
  counter64: 0x46,
  noSuchObject: 0x80,
  noSuchInstance: 0x81,
  endOfMibView: 0x82,
  get: 0xa0,
  getNext: 0xa1,
  response: 0xa2,
  getBulk: 0xa5,
  report: 0xa8,
} as const;

/** The elements that follow one another in `bytes`, up to the first that is cut short. */
export function readElements(bytes: Buffer | undefined, limit = Infinity): Element[] {
  const elements: Element[] = [];
  let offset = 0;
  while (bytes && offset + 2 <= bytes.length && elements.length < limit) {
    const tag = bytes.readUInt8(offset);
    let length = bytes.readUInt8(offset + 1);
    let start = offset + 2;
    if (length >= 0x80) {
      const digits = bytes.subarray(start, start + length - 0x80);
      start += length - 0x80;
      length = digits.reduce((sum, digit) => sum * 256 + digit, 0);
    }
    offset = start + length;
    if (offset > bytes.length) break;
    elements.push({ tag, content: bytes.subarray(start, offset) });
  }
  return elements;
}

export function readInteger(element: Element | undefined): number | undefined {
  if (element?.tag !== Tag.integer) return undefined;
  const { length } = element.content;
  return length >= 1 && length <= 6 ? element.content.readIntBE(0, length) : undefined;
}
