import { messageOf } from '../model/problem.js';
import { sleep } from '../sensors/sleep.js';
import { withDeadline } from './connection.js';
import { countBatch, sizeOf, type KafkaRecord } from './kafka-producer.js';
import type { KafkaThread } from './kafka-thread.js';
import { DeliveryError } from './sender.js';

const MOST_QUEUED_BYTES = 32 * 1024 * 1024;
/** A broker takes 1 MB by default. */
const LARGEST_BATCH_BYTES = 512 * 1024;
/** How long records wait for others to go with them. */
const LINGER_MS = 100;
const LONGEST_PAUSE_MS = 30_000;
const FLUSH_WITHIN_MS = 5000;

export interface QueueEvents {
  onPublished: (count: number) => void;
  onDropped: (count: number) => void;
  /** Told when the fault changes. Undefined once it is over. */
  onFault: (reason: string | undefined) => void;
}

/** Records on their way to one topic, in order and in memory. Whoever adds to it never waits. */
export class TopicQueue {
  private records: KafkaRecord[] = [];
  private bytes = 0;
  private batchBytes = LARGEST_BATCH_BYTES;
  private draining: Promise<void> | undefined;
  private fault: string | undefined;
  private readonly stopper = new AbortController();

  constructor(
    private readonly producer: Pick<KafkaThread, 'write' | 'close'>,
    private readonly topic: string,
    private readonly events: QueueEvents,
  ) {}

  /** What finds no room is counted, and never made. */
  add(key: string, count: number, values: Iterable<string>): void {
    const iterator = values[Symbol.iterator]();
    let added = 0;
    for (; this.bytes < MOST_QUEUED_BYTES; added += 1) {
      const next = iterator.next();
      if (next.done) break;
      const record = { key, value: next.value };
      this.records.push(record);
      this.bytes += sizeOf(record);
    }
    if (added < count) this.events.onDropped(count - added);
    this.draining ??= this.drain();
  }

  /** Gives what is queued a moment to leave. */
  async close(): Promise<void> {
    const timer = setTimeout(() => this.stopper.abort(), this.fault === undefined ? FLUSH_WITHIN_MS : 0);
    await this.draining;
    clearTimeout(timer);
    this.producer.close();
    if (this.records.length > 0) this.events.onDropped(this.records.length);
    this.records = [];
  }

  private async drain(): Promise<void> {
    const { signal } = this.stopper;
    let pauseMs = LINGER_MS;
    while (await sleep(pauseMs, signal)) {
      try {
        while (this.records.length > 0 && !signal.aborted) {
          await this.writeBatch();
          pauseMs = LINGER_MS;
        }
        break;
      } catch (error) {
        if (!signal.aborted) this.noteFault(messageOf(error));
        pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS);
      }
    }
    this.draining = undefined;
  }

  private async writeBatch(): Promise<void> {
    const batch = this.records.slice(0, countBatch(this.records, this.batchBytes));
    const bytes = batch.reduce((sum, record) => sum + sizeOf(record), 0);
    try {
      await withDeadline(this.stopper.signal, (signal) => this.producer.write(this.topic, batch, signal));
      this.events.onPublished(batch.length);
      this.noteFault(undefined);
    } catch (error) {
      if (!(error instanceof DeliveryError && error.advice.isTooLarge)) throw error;
      if (batch.length > 1) {
        this.batchBytes = bytes / 2;
        return;
      }
      this.events.onDropped(1);
      this.noteFault(error.message);
    }
    this.records.splice(0, batch.length);
    this.bytes -= bytes;
  }

  private noteFault(reason: string | undefined): void {
    if (reason !== this.fault) this.events.onFault(reason);
    this.fault = reason;
  }
}
