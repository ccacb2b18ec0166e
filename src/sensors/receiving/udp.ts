import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv4 } from 'node:net';
import { codeOf } from '../../model/problem.js';
import type { Station } from '../station.js';
import { senderAddress, type Senders } from './senders.js';

/** Asked of the kernel, which gives at most `net.core.rmem_max`. It is the only queue before the rules. */
const RECEIVE_BUFFER_BYTES = 32 * 1024 * 1024;

export interface Datagram {
  bytes: Buffer;
  address: string;
  port: number;
  reply: (bytes: Uint8Array) => void;
}

/** Listens on a UDP port, and hands on the datagrams of known senders. One that `take` throws on is a bad packet. */
export async function listenUdp<Subscriber>(
  port: number,
  senders: Senders<Subscriber>,
  station: Station,
  take: (datagram: Datagram) => void,
): Promise<Socket> {
  const socket = await bindUdp(port, station.receiveOn);
  socket.on('error', () => station.countDrop('bad_packet', 1));
  const takeSafely = (datagram: Datagram): void => {
    if (senders.foundAway.size > 0) senders.foundAway.clear();
    try {
      take(datagram);
    } catch {
      station.countDrop('bad_packet', 1);
    }
  };
  // What has been passed on goes no further, or two replicas that disagree would pass it to and fro.
  station.doors.set(senders.door, (parcel, reply) => takeSafely({ ...parcel, reply }));
  socket.on('message', (bytes, from) => {
    const address = senderAddress(from.address);
    if (!senders.admits(address)) return;
    const reply = (answer: Uint8Array): void => socket.send(answer, from.port, from.address, () => undefined);
    const { relay } = station;
    const sole = relay && senders.soleReplicaAt(address);
    if (sole === undefined) takeSafely({ bytes, address, port: from.port, reply });
    for (const replica of sole === undefined ? senders.foundAway : [sole])
      relay?.pass(replica, { door: senders.door, address, port: from.port, bytes }, reply);
  });
  return socket;
}

async function bindUdp(port: number, address: string | undefined): Promise<Socket> {
  const socket = createSocket(address !== undefined && isIPv4(address) ? 'udp4' : 'udp6');
  try {
    const listening = once(socket, 'listening');
    socket.bind(port, address);
    await listening;
  } catch (error) {
    socket.close();
    const lacksIpv6 = address === undefined && codeOf(error) === 'EAFNOSUPPORT';
    if (lacksIpv6) return bindUdp(port, '0.0.0.0');
    throw error;
  }
  enlargeBuffer(socket);
  return socket;
}

/** Linux cuts a size that is too large, and macOS refuses it. */
export function enlargeBuffer(socket: Socket): void {
  for (let bytes = RECEIVE_BUFFER_BYTES; bytes > socket.getRecvBufferSize(); bytes /= 2) {
    try {
      socket.setRecvBufferSize(bytes);
      return;
    } catch {
      continue;
    }
  }
}
