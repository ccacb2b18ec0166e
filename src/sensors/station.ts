import { Inbox } from './ingest/inbox.js';
import { Pool } from './pool.js';
import type { Parcel, Relay, Reply } from './receiving/relay.js';
import { Strangers } from './receiving/strangers.js';
import type { Job } from './sensor.js';

export interface StationOptions {
  /** The address that listeners bind to. Undefined for all. */
  receiveOn: string | undefined;
  /** Where host keys that were trusted on first use are kept. Without one they last as long as the process. */
  stateFolder: string | undefined;
  countDrop: Job['countDrop'];
}

/** What all collectors of one process share. */
export class Station {
  readonly receiveOn: string | undefined;
  readonly stateFolder: string | undefined;
  /** For losses that belong to no one subscription. */
  readonly countDrop: Job['countDrop'];
  readonly pool = new Pool();
  readonly inbox = new Inbox();
  readonly strangers: Strangers;
  /** How each open listener takes what another replica passes on. */
  readonly doors = new Map<string, (parcel: Parcel, reply: Reply) => void>();
  /** Set by a replica. */
  relay: Relay | undefined;
  /** Set by a replica: gives the host key that any replica saw first, having offered this one. */
  shareHostKey: ((name: string, fingerprint: string) => Promise<string>) | undefined;

  constructor(options: StationOptions) {
    this.receiveOn = options.receiveOn;
    this.stateFolder = options.stateFolder;
    this.countDrop = options.countDrop;
    this.strangers = new Strangers(() => options.countDrop('unknown_sender', 1));
  }

  close(): void {
    this.pool.close();
  }
}
