import type { Client, ClientChannel } from 'ssh2';
import { Backoff } from '../../model/backoff.js';
import { canonicalJson } from '../../model/objects.js';
import { HostAddress } from '../address.js';
import { StepFailure } from '../failure.js';
import type { Closable } from '../pool.js';
import { RECONNECT_WAITS } from '../reconnecting.js';
import type { Job } from '../sensor.js';
import { untilAborted } from '../sleep.js';
import { logIn } from './login.js';

/** The connection is of no more use, and a new one may do. */
export class LinkLost extends StepFailure {
  constructor(what = 'closed the connection') {
    super('reachability', `the device ${what}. See its log.`);
  }
}

/** One device's SSH connection. Requests take turns on it, since many devices allow only one channel at a time. */
export class Link implements Closable {
  private readonly address: HostAddress;
  private readonly backoff = new Backoff(RECONNECT_WAITS);
  private readonly closing = new AbortController();
  private turn: Promise<unknown> = Promise.resolve();
  private client: Client | undefined;
  private connectedAt: number | undefined;
  private lastFailure: { error: unknown; retryAt: number } | undefined;

  private constructor(
    host: string,
    private readonly port: number,
  ) {
    this.address = new HostAddress(host);
  }

  static of(job: Job, port: number, signal: AbortSignal): Link {
    const { host, credentials, ssh } = job.connection;
    const key = `ssh ${job.device} ${canonicalJson([host, port, credentials, ssh?.hostKeys, ssh?.algorithms])}`;
    return job.station.pool.hold(key, () => new Link(host, port), signal);
  }

  /** Runs `work` when those before it are done. It must settle soon after `signal` aborts. */
  use<Result>(job: Job, work: (client: Client) => Promise<Result>, signal: AbortSignal): Promise<Result> {
    const run = async (): Promise<Result> => {
      signal.throwIfAborted();
      const old = this.client;
      if (old) {
        try {
          return await work(old);
        } catch (error) {
          // Devices drop idle connections, and some drop one after each command.
          if (!(error instanceof LinkLost) || signal.aborted) throw error;
          this.drop(old);
        }
      }
      const client = await this.connect(job);
      signal.throwIfAborted();
      return work(client);
    };
    const result = this.turn.then(run);
    this.turn = result.catch(() => undefined);
    return untilAborted(result, signal);
  }

  close(): void {
    if (this.client) this.drop(this.client);
    this.closing.abort();
  }

  private drop(client: Client): void {
    if (this.client === client) this.client = undefined;
    client.end().destroy();
  }

  private async connect(job: Job): Promise<Client> {
    if (this.lastFailure && performance.now() < this.lastFailure.retryAt) throw this.lastFailure.error;
    const attempt = new AbortController();
    const cancel = (): void => attempt.abort();
    this.closing.signal.throwIfAborted();
    this.closing.signal.addEventListener('abort', cancel);
    try {
      const client = await logIn(job, this.port, this.address, attempt.signal);
      client.on('close', () => this.drop(client));
      this.client = client;
      this.connectedAt ??= performance.now();
      return client;
    } catch (error) {
      const now = performance.now();
      this.lastFailure = { error, retryAt: now + this.backoff.fail(now - (this.connectedAt ?? now)) };
      this.connectedAt = undefined;
      this.address.doubt();
      throw error;
    } finally {
      this.closing.signal.removeEventListener('abort', cancel);
    }
  }
}

type Opened = (error: Error | undefined, channel: ClientChannel) => void;

/** `refusal` is the failure if the device is there and says no. */
export function openChannel(
  open: (opened: Opened) => void,
  refusal: string,
  signal: AbortSignal,
): Promise<ClientChannel> {
  const opening = new Promise<ClientChannel>((resolve, reject) => {
    const opened: Opened = (error, channel) => {
      if (error) {
        reject(failureOf(error, refusal));
        return;
      }
      // Its `close` follows, and says enough.
      channel.on('error', () => undefined);
      if (signal.aborted) channel.close();
      resolve(channel);
    };
    try {
      open(opened);
    } catch {
      reject(new LinkLost());
    }
  });
  return untilAborted(opening, signal);
}

function failureOf({ message }: Error, refusal: string): StepFailure {
  if (/no response/i.test(message)) return new LinkLost();
  if (/open failure/i.test(message)) return new LinkLost('opens no further session');
  return new StepFailure('subscription', refusal);
}
