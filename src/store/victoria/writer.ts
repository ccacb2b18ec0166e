import { Worker } from 'node:worker_threads';
import type { SeriesName } from '../history.js';
import type { Extent } from './buffer.js';
import type { Endpoint } from './client.js';
import { Packer, type Parcel } from './parcel.js';
import type { SenderState } from './sender.js';

const MIB = 2 ** 20;
const PARCEL_BYTES = 2 * MIB;
/** What may wait for a thread that has fallen behind, as on a disk that hangs. */
const MOST_UNTAKEN_BYTES = 64 * MIB;
const LONGEST_CLOSE_MS = 5000;

export interface WriterSettings {
  folder: string;
  mostBytes: number;
}

export interface Order {
  parcel: Parcel | undefined;
  lost: Extent | undefined;
  isDiskShort: boolean;
  /** Undefined while the login cannot be read. */
  endpoint: Endpoint | undefined;
  isLast: boolean;
}

export interface Reply {
  state: SenderState;
  /** The oldest order that had no such reply is in the buffer. */
  hasTaken?: boolean;
  hasEnded?: boolean;
}

export interface WriterEvents {
  onState: (state: SenderState) => void;
  onCrash: (error: unknown) => void;
}

/** Hands entries to a thread of their own, so that neither encoding, nor the disk, nor the server delays a poll. */
export class Writer {
  endpoint: Endpoint | undefined;
  isDiskShort = false;
  private packer = new Packer();
  private worker: Worker | undefined;
  private untaken: { extent: Extent | undefined; bytes: number }[] = [];
  private lost: Extent | undefined;
  private onEnd: (() => void) | undefined;

  constructor(
    private readonly settings: WriterSettings,
    private readonly events: WriterEvents,
  ) {}

  append(series: SeriesName, time: number, data: Buffer): void {
    this.packer.add(series, time, data);
    if (this.packer.bytes > PARCEL_BYTES) this.handOver();
  }

  /** Also makes the thread try again, and tell its state. */
  handOver(isLast = false): void {
    const { packer, endpoint, isDiskShort, lost } = this;
    this.packer = new Packer();
    const parcel = packer.isEmpty ? undefined : packer.pack(Date.now());
    if (!isLast && this.untaken.reduce((sum, { bytes }) => sum + bytes, 0) > MOST_UNTAKEN_BYTES) {
      this.lose(parcel?.extent);
      return;
    }
    this.lost = undefined;
    this.untaken.push({ extent: parcel?.extent, bytes: packer.bytes });
    this.worker ??= this.startWorker();
    const order: Order = { parcel, lost, isDiskShort, endpoint, isLast };
    this.worker.postMessage(order, parcel ? [parcel.bytes.buffer] : []);
  }

  /** What cannot be sent within a few seconds stays in the buffer. */
  async close(): Promise<void> {
    let deadline: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.onEnd = resolve;
      deadline = setTimeout(resolve, LONGEST_CLOSE_MS);
      this.handOver(true);
    });
    clearTimeout(deadline);
    await this.worker?.terminate();
  }

  private startWorker(): Worker {
    const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData: this.settings });
    worker.on('message', ({ state, hasTaken, hasEnded }: Reply) => {
      if (hasTaken) this.untaken.shift();
      this.events.onState(state);
      if (hasEnded) this.onEnd?.();
    });
    worker.on('error', (error) => {
      this.worker = undefined;
      for (const { extent } of this.untaken.splice(0)) this.lose(extent);
      this.events.onCrash(error);
      this.onEnd?.();
    });
    worker.unref();
    return worker;
  }

  private lose(extent: Extent | undefined): void {
    if (!extent) return;
    const { count = 0, from = extent.from, to = extent.to } = this.lost ?? {};
    this.lost = {
      count: count + extent.count,
      from: Math.min(from, extent.from),
      to: Math.max(to, extent.to),
    };
  }
}
