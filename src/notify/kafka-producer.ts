import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';
import type { ISocketFactoryArgs, Producer, SASLOptions } from 'kafkajs';
import { parseBroker } from '../model/channel-values.js';
import type { Channel } from '../model/kinds/channels.js';
import { isRecord } from '../model/objects.js';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { printable, quote, shorten } from '../model/text.js';
import { sleep, untilAborted } from '../sensors/sleep.js';
import { connectionFailure, tlsOptions, tooSlow } from './connection.js';
import { DeliveryError, type Reveal } from './sender.js';

// kafkajs is held at 2.2.3: its successor sets a timer each millisecond for as long as it is connected.

const CONNECT_WITHIN_MS = 5000;
const FEWEST_TRIES = 5;
const PAUSE_STEP_MS = 100;
const KEEP_ALIVE_MS = 60_000;
/** No answer to a producer comes near this. */
const LARGEST_ANSWER_BYTES = 16 * 1024 * 1024;

export interface KafkaRecord {
  key: string;
  value: string;
  headers?: Record<string, string>;
}

/** With an allowance for its headers and framing. */
export function sizeOf({ key, value }: KafkaRecord): number {
  return key.length + Buffer.byteLength(value) + 100;
}

/** How many records from the start make one batch. It is at least one. */
export function countBatch(records: readonly KafkaRecord[], mostBytes: number): number {
  let bytes = 0;
  const over = records.findIndex((record) => (bytes += sizeOf(record)) > mostBytes);
  return over === -1 ? records.length : Math.max(over, 1);
}

/** Keeps its connections while they work. After a fault it starts afresh, and reads its secrets again. */
export class KafkaProducer {
  private session: Session | undefined;

  constructor(
    private readonly kafka: Channel<'kafka'>,
    private readonly reveal: Reveal,
  ) {}

  /** Resolves once all replicas that are in sync have the records. */
  async write(topic: string, records: KafkaRecord[], signal: AbortSignal): Promise<void> {
    const session = (this.session ??= new Session(this.kafka, this.reveal));
    try {
      await untilAborted(session.write(topic, records), signal);
    } catch (error) {
      this.close();
      if (error instanceof DeliveryError || error instanceof UserError) throw error;
      throw signal.aborted ? tooSlow() : kafkaFailure(error, topic);
    }
  }

  close(): void {
    this.session?.end();
    this.session = undefined;
  }
}

/** A client and its sockets. They are ours, since the client can neither be aborted nor bear a malformed answer. */
class Session {
  private readonly sockets = new Set<Socket>();
  private readonly producer: Promise<Producer>;
  private readonly stopper = new AbortController();
  /** Enough to try each broker, and for a new topic to get its leader. */
  private readonly mostTries: number;
  private receivedBytes = 0;

  constructor(kafka: Channel<'kafka'>, reveal: Reveal) {
    this.mostTries = FEWEST_TRIES + kafka.brokers.length;
    this.producer = this.open(kafka, reveal);
  }

  async write(topic: string, messages: KafkaRecord[]): Promise<void> {
    const producer = await this.producer;
    for (let tries = 1; ; tries += 1) {
      this.receivedBytes = 0;
      try {
        await producer.connect();
        await producer.send({ topic, messages, acks: -1 });
        return;
      } catch (error) {
        const cause = rootCause(error);
        const mayPass = isRecord(cause) && cause.retriable === true && tries < this.mostTries;
        if (!mayPass || !(await sleep(tries * PAUSE_STEP_MS, this.stopper.signal))) throw cause;
      }
    }
  }

  end(): void {
    this.stopper.abort();
    // Only an error makes the client give up its requests and timers.
    for (const socket of this.sockets) socket.destroy(new Error('closed'));
  }

  private async open({ brokers, tls, sasl }: Channel<'kafka'>, reveal: Reveal): Promise<Producer> {
    const { Kafka, logLevel, Partitioners } = (await import('kafkajs')).default;
    const secure = tls && (await tlsOptions('kafka', tls, reveal));
    const seeds = brokers.flatMap((broker) => parseBroker(broker) ?? []);
    const client = new Kafka({
      clientId: 'plumbline',
      // The client splits at the first colon, so an IPv6 address travels escaped.
      brokers: seeds.map(({ host, port }) => `${encodeURIComponent(host)}:${port}`),
      sasl: sasl && ({ ...sasl, password: await reveal(sasl.password) } as SASLOptions),
      socketFactory: (wanted) => this.dial(wanted, secure),
      connectionTimeout: CONNECT_WITHIN_MS,
      // Its own retries multiply, and cannot be stopped.
      retry: { retries: 0 },
      logLevel: logLevel.NOTHING,
    });
    return client.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  }

  private dial({ host: escaped, port, onConnect }: ISocketFactoryArgs, secure?: ConnectionOptions): Socket {
    if (this.stopper.signal.aborted) throw new Error('closed');
    const host = decodeURIComponent(escaped);
    const socket = secure
      ? connectTls({ host, port, ...(!isIP(host) && { servername: host }), ...secure }, onConnect)
      : connect({ host, port }, onConnect);
    this.sockets.add(socket);
    socket.on('close', () => this.sockets.delete(socket));
    socket.setKeepAlive(true, KEEP_ALIVE_MS);
    // The client adds its listeners right after this call.
    process.nextTick(() => this.guard(socket));
    return socket;
  }

  /** The client parses in its listener, where an exception would end the process. */
  private guard(socket: Socket): void {
    const readers = socket.listeners('data') as ((chunk: Buffer) => void)[];
    socket.removeAllListeners('data').on('data', (chunk: Buffer) => {
      try {
        this.receivedBytes += chunk.length;
        if (this.receivedBytes > LARGEST_ANSWER_BYTES) throw new RangeError('too long');
        for (const read of readers) read(chunk);
      } catch {
        socket.destroy(Object.assign(new Error('malformed answer'), { code: 'EPROTO' }));
      }
    });
  }
}

function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause instanceof Error ? rootCause(error.cause) : error;
}

function kafkaFailure(error: unknown, topic: string): DeliveryError {
  const { name, type } = isRecord(error) ? error : {};
  const text = printable(shorten(messageOf(error), 300)).replace(/\.$/, '');
  if (name === 'KafkaJSSASLAuthenticationError' || String(type).includes('SASL'))
    return new DeliveryError('the broker refuses the login. Check kafka.sasl.');
  if (name === 'KafkaJSConnectionClosedError')
    return new DeliveryError(
      'the broker closed the connection. Check whether it needs kafka.tls or kafka.sasl.',
    );
  if (name === 'KafkaJSConnectionError')
    return connectionFailure('kafka', { code: codeOf(error) ?? 'ETIMEDOUT' });
  if (typeof type === 'string') {
    const isTooLarge = type === 'MESSAGE_TOO_LARGE' || type === 'RECORD_LIST_TOO_LARGE';
    return new DeliveryError(`the broker refuses records for ${quote(topic)} (${type}).`, { isTooLarge });
  }
  return new DeliveryError(`Kafka cannot be written to (${text}).`);
}
