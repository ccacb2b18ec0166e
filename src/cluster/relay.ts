import { getOrCreate } from '../model/objects.js';
import { messageOf } from '../model/problem.js';
import { cellsOf } from '../sensors/gnmi/columns.js';
import type { Mailbox } from '../sensors/ingest/inbox.js';
import type { Letter, Parcel, Relay, Reply } from '../sensors/receiving/relay.js';
import type { Station } from '../sensors/station.js';
import { answer, call } from './messages.js';
import { PeerError, type Peers } from './peers.js';

const GATHER_MS = 20;
const MOST_WAITING_BYTES = 8 * 1024 * 1024;

interface Queue {
  waiting: { parcel: Parcel; reply: Reply | undefined }[];
  bytes: number;
}

/** Passes what devices send to the replica that runs them, and takes what others pass here. */
export class PeerRelay implements Relay {
  /** By replica, while any is on its way there. */
  private readonly queues = new Map<string, Queue>();

  constructor(
    private readonly peers: Peers,
    private readonly station: Station,
    private readonly addressOf: (replica: string) => string | undefined,
    private readonly onLoss: (count: number) => void,
  ) {
    answer(peers, 'parcels', (parcels) => this.takeParcels(parcels));
    answer(peers, 'letters', (letters) => this.takeLetters(letters));
  }

  pass(replica: string, parcel: Parcel, reply?: Reply): void {
    const queue = getOrCreate(this.queues, replica, () => {
      setTimeout(() => void this.drain(replica), GATHER_MS);
      return { waiting: [], bytes: 0 };
    });
    if (queue.bytes > MOST_WAITING_BYTES) {
      this.onLoss(1);
      return;
    }
    queue.waiting.push({ parcel, reply });
    queue.bytes += parcel.bytes.length;
  }

  async post(replica: string, letters: readonly Letter[]): Promise<void> {
    const plain = letters.map((letter) => ({ ...letter, values: cellsOf(letter.values) }));
    try {
      await call(this.peers, this.addressTo(replica), 'letters', plain);
    } catch (error) {
      throw new PeerError(`the replica ${replica} runs their device, and ${messageOf(error)}`);
    }
  }

  private addressTo(replica: string): string {
    const address = this.addressOf(replica);
    if (address === undefined) throw new PeerError('it has left');
    return address;
  }

  /** One request at a time, so that a template stays ahead of its records. */
  private async drain(replica: string): Promise<void> {
    const queue = this.queues.get(replica);
    const sent = queue?.waiting.splice(0) ?? [];
    if (!queue || sent.length === 0) {
      this.queues.delete(replica);
      return;
    }
    queue.bytes = 0;
    try {
      const parcels = sent.map(({ parcel }) => parcel);
      for (const [position, bytes] of await call(this.peers, this.addressTo(replica), 'parcels', parcels))
        sent[position]?.reply?.(bytes);
    } catch {
      this.onLoss(sent.length);
    }
    setTimeout(() => void this.drain(replica), GATHER_MS).unref();
  }

  private takeParcels(parcels: readonly Parcel[]): [number, Uint8Array][] {
    const replies: [number, Uint8Array][] = [];
    for (const [position, parcel] of parcels.entries()) {
      const take = this.station.doors.get(parcel.door);
      if (take) take(parcel, (bytes) => replies.push([position, bytes]));
      else this.onLoss(1);
    }
    return replies;
  }

  /** All or none. */
  private takeLetters(letters: readonly Letter[]): undefined {
    const mailboxOf = ({ device, topic }: Letter): Mailbox => {
      const mailbox = this.station.inbox.of(device).find((each) => each.topic === topic);
      if (!mailbox || mailbox.replica !== undefined)
        throw new PeerError('it has not taken the device over yet');
      return mailbox;
    };
    const addressed = letters.map((letter) => [mailboxOf(letter), letter] as const);
    for (const [mailbox, letter] of addressed) mailbox.take(letter);
  }
}
