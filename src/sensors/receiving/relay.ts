import type { Happening } from '../../model/rows.js';

/** A datagram, or a line of a connection, as it came from a device. */
export interface Parcel {
  /** The listener that it came to, as `syslog udp 514`. */
  door: string;
  address: string;
  /** The sender's. */
  port: number;
  bytes: Buffer;
}

export type Reply = (bytes: Uint8Array) => void;

/** A row that was posted for a device's topic. */
export interface Letter extends Happening {
  device: string;
  topic: string;
}

/** Takes what a device has sent to the replica that runs the device. */
export interface Relay {
  pass(replica: string, parcel: Parcel, reply?: Reply): void;
  /** Resolves once that replica has taken them all. */
  post(replica: string, letters: readonly Letter[]): Promise<void>;
}
