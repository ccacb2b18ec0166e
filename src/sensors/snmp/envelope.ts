import { readElements, readInteger, Tag } from './ber.js';

/** What must be known of a datagram before a session may see it. */
export interface Envelope {
  /** Ties a reply to its request: the request-id, or under v3 the msgID. */
  id: number;
  /** Under v3, bit 0 is authentication and bit 1 is privacy. */
  securityFlags: number;
  /** A v3 report in the clear, which is how an agent answers discovery and refuses credentials. */
  isReport: boolean;
}

const VERSION_3 = 3;

export function readEnvelope(datagram: Buffer): Envelope | undefined {
  const [message] = readElements(datagram, 1);
  if (message?.tag !== Tag.sequence) return undefined;
  const [version, header, third, scopedPdu] = readElements(message.content, 4);

  if (readInteger(version) !== VERSION_3) {
    const id = readInteger(readElements(third?.content, 1)[0]);
    return id === undefined ? undefined : { id, securityFlags: 0, isReport: false };
  }

  const [messageId, , flagBytes] = readElements(header?.content, 3);
  const id = readInteger(messageId);
  const flags = flagBytes?.content[0];
  if (id === undefined || flags === undefined || !scopedPdu) return undefined;
  const pdu = scopedPdu.tag === Tag.sequence ? readElements(scopedPdu.content, 3)[2] : undefined;
  return { id, securityFlags: flags & 0b11, isReport: pdu?.tag === Tag.report };
}
