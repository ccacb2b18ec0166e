import { createInterface } from 'node:readline';
import type { SubscriptionUnit } from '../compile/desired.js';
import { Backoff } from '../model/backoff.js';
import { getOrCreate } from '../model/objects.js';
import type { Batch } from '../model/rows.js';
import { sleep, whenAborted } from '../sensors/sleep.js';
import { decodeBatch } from '../store/entries.js';
import type { History } from '../store/history.js';
import type { Member } from './assignment.js';
import { HEARTBEAT_MS, type Loan, type Wish } from './lending.js';
import type { Peers } from './peers.js';
import type { Borrow } from './sharing.js';

/** A revision starts many subscriptions, which share one request. */
const GATHER_MS = 100;
const SILENCE_MS = 5 * HEARTBEAT_MS;

interface Borrowed {
  unit: SubscriptionUnit;
  deliver: (batch: Batch) => void;
  /** Of the latest batch that it has had. */
  time: number;
  /** A stream of changes gives every row once a period. Until then a rule would miss some, so they wait here. */
  held: { until: number; batches: Batch[] } | undefined;
}

/** Gets the batches of other replicas' devices, over one stream from each. */
export function borrowing(peers: Peers, history: History): Borrow {
  const streams = new Map<string, Stream>();
  return async (owner, unit, deliver, signal) => {
    const now = Date.now();
    const periodMs = unit.periodMs ?? 0;
    const [latest] = history.latest('rows', unit.id, 0, 1);
    const held = unit.target.onChange ? { until: now + periodMs, batches: [] } : undefined;
    const borrowed = { unit, deliver, time: Math.max(latest?.time ?? 0, now - periodMs), held };
    const stream = getOrCreate(streams, owner.address, () => new Stream(peers, owner));
    stream.add(borrowed);
    await whenAborted(signal);
    stream.remove(borrowed);
    if (stream.isIdle) streams.delete(owner.address);
  };
}

class Stream {
  private readonly wanted = new Map<string, Borrowed>();
  private stopper = new AbortController();
  private isGathering = false;

  constructor(
    private readonly peers: Peers,
    private readonly owner: Member,
  ) {}

  get isIdle(): boolean {
    return this.wanted.size === 0;
  }

  add(borrowed: Borrowed): void {
    this.wanted.set(borrowed.unit.id, borrowed);
    if (this.isGathering) return;
    this.isGathering = true;
    this.stopper.abort();
    this.stopper = new AbortController();
    void this.run(this.stopper.signal);
  }

  remove(borrowed: Borrowed): void {
    if (this.wanted.get(borrowed.unit.id) === borrowed) this.wanted.delete(borrowed.unit.id);
    if (this.isIdle) this.stopper.abort();
  }

  private async run(signal: AbortSignal): Promise<void> {
    const backoff = new Backoff({ firstMs: 500, longestMs: 5000, jitter: 0.5 });
    const reason = `the replica ${this.owner.name}, which runs the device, cannot be reached`;
    for (let waitMs = GATHER_MS; await sleep(waitMs, signal);) {
      this.isGathering = false;
      const startedAt = performance.now();
      await this.read(signal).catch(() => undefined);
      if (signal.aborted) return;
      for (const { deliver } of this.wanted.values()) deliver({ type: 'failed', time: Date.now(), reason });
      waitMs = backoff.fail(performance.now() - startedAt);
    }
  }

  private async read(stop: AbortSignal): Promise<void> {
    const attempt = new AbortController();
    const abort = (): void => attempt.abort();
    const silence = setTimeout(abort, SILENCE_MS);
    stop.addEventListener('abort', abort);
    try {
      const wish: Wish = new Map([...this.wanted].map(([id, { time }]) => [id, time]));
      const input = await this.peers.open(this.owner.address, 'batches', wish, attempt.signal);
      for await (const line of createInterface({ input })) {
        if (stop.aborted) return;
        silence.refresh();
        if (line !== '') this.take(JSON.parse(line) as Loan);
      }
    } finally {
      clearTimeout(silence);
      stop.removeEventListener('abort', abort);
      abort();
    }
  }

  private take([id, time, data]: Loan): void {
    const borrowed = this.wanted.get(id);
    if (!borrowed) return;
    const { unit, held, deliver } = borrowed;
    const { batch, endpoint, asked } = decodeBatch(time, Buffer.from(data, 'base64'));
    borrowed.time = Math.max(borrowed.time, time);
    // For a moment the two replicas may run different revisions.
    if (endpoint !== unit.endpoint || unit.columns.some((column) => !asked.includes(column))) return;
    if (!held || batch.type === 'failed') {
      deliver(batch);
      return;
    }
    held.batches.push(batch);
    if (time < held.until) return;
    borrowed.held = undefined;
    for (const each of held.batches) deliver({ ...each, time });
  }
}
