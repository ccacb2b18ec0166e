/** The most sub-identifiers that an OID has, and the largest of them (RFC 2578, section 3.5). */
export const LONGEST_OID = 128;
export const LARGEST_ARC = 2 ** 32 - 1;

export function arcsOf(oid: string): number[] {
  return oid.split('.').map(Number);
}

/** Numbers joined by dots, without leading zeros. Undefined if the text is anything else. */
export function parseArcs(text: string): string | undefined {
  const parts = text.split('.');
  const valid = parts.every((part) => /^\d{1,10}$/.test(part) && Number(part) <= LARGEST_ARC);
  return valid && parts.length <= LONGEST_OID ? parts.map(Number).join('.') : undefined;
}

/** An OID that can be sent, without its leading dot. */
export function parseOid(text: string): string | undefined {
  const oid = parseArcs(text.replace(/^\./, ''));
  if (oid === undefined) return undefined;
  const [first = Infinity, second = Infinity] = arcsOf(oid);
  return first <= 2 && second < 40 ? oid : undefined;
}

export function parentOf(oid: string): string {
  return oid.slice(0, Math.max(0, oid.lastIndexOf('.')));
}

/** What follows `root` in an OID below it. */
export function suffixOf(oid: string, root: string): string | undefined {
  return oid[root.length] === '.' && oid.startsWith(root) ? oid.slice(root.length + 1) : undefined;
}

/** The order of a walk. Both must be free of leading zeros, so that the longer number is the larger. */
export function compareOids(left: string, right: string): number {
  if (left === right) return 0;
  let position = 0;
  while (left.charCodeAt(position) === right.charCodeAt(position)) position++;
  const byLength = endOfArc(left, position) - endOfArc(right, position);
  if (byLength !== 0) return byLength;
  return left.charAt(position) < right.charAt(position) ? -1 : 1;
}

function endOfArc(oid: string, from: number): number {
  const dot = oid.indexOf('.', from);
  return dot < 0 ? oid.length : dot;
}
