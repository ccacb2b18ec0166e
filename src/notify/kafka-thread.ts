import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Channel } from '../model/kinds/channels.js';
import type { Secret } from '../model/schema.js';
import { tooSlow } from './connection.js';
import type { KafkaRecord } from './kafka-producer.js';
import { DeliveryError, type Reveal } from './sender.js';

export interface WriteRequest {
  /** With its secrets revealed. Given at first, and after each fault. */
  kafka: Channel<'kafka'> | undefined;
  topic: string;
  records: KafkaRecord[];
}

export interface WriteReply {
  fault?: { message: string; isTooLarge: boolean };
}

/** A producer in a thread of its own, since the client takes several times as long for a record as making it does. */
export class KafkaThread {
  private worker: Worker | undefined;
  private isWorking = false;

  constructor(
    private readonly kafka: Channel<'kafka'>,
    private readonly reveal: Reveal,
  ) {}

  async write(topic: string, records: KafkaRecord[], signal: AbortSignal): Promise<void> {
    const kafka = this.isWorking ? undefined : await this.revealed();
    const { fault } = await this.ask({ kafka, topic, records }, signal);
    this.isWorking = !fault;
    if (fault) throw new DeliveryError(fault.message, { isTooLarge: fault.isTooLarge });
  }

  close(): void {
    void this.worker?.terminate();
    this.worker = undefined;
    this.isWorking = false;
  }

  private async ask(request: WriteRequest, signal: AbortSignal): Promise<WriteReply> {
    this.worker ??= new Worker(new URL('./kafka-worker.js', import.meta.url)).on('error', () => this.close());
    this.worker.postMessage(request);
    try {
      const [reply] = (await once(this.worker, 'message', { signal })) as [WriteReply];
      return reply;
    } catch (error) {
      this.close();
      throw signal.aborted ? tooSlow() : error;
    }
  }

  private async revealed(): Promise<Channel<'kafka'>> {
    const { brokers, tls, sasl } = this.kafka;
    const read = async (secret: Secret | undefined): Promise<string | undefined> =>
      secret && this.reveal(secret);
    return {
      brokers,
      tls: tls && {
        ...tls,
        ca: await read(tls.ca),
        certificate: await read(tls.certificate),
        key: await read(tls.key),
      },
      sasl: sasl && { ...sasl, password: await this.reveal(sasl.password) },
    };
  }
}
