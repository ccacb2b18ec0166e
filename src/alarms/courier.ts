import type { Destination } from '../compile/alarms.js';
import type { AlarmItem } from '../model/alarm.js';
import { Backoff } from '../model/backoff.js';
import { messageOf } from '../model/problem.js';
import { ATTEMPT_MS } from '../notify/connection.js';
import { DeliveryError, MOST_NOTICES_IN_MESSAGE, type Sender } from '../notify/sender.js';
import type { Sealed } from './outbox-state.js';
import type { Outbox } from './outbox.js';

const LONGEST_RETRY_AFTER_MS = 3_600_000;
const REFRESH_EVERY_MS = 60_000;

export interface CourierContext {
  openSender: (destination: Destination) => Promise<Sender>;
  /** Resolves once the outbox is on the disk. */
  flush: () => Promise<void>;
  /** For a leader: whether no other can have taken its place. */
  maySend?: (() => boolean) | undefined;
  itemOf: (alarm: string) => AlarmItem | undefined;
  /** `failure` is undefined for an attempt that went through. */
  onAttempt: (destination: string, failure: string | undefined, isNews: boolean) => void;
}

/** Takes one outbox's messages to its destination, one at a time, and tries each until it is taken. */
export class Courier {
  failure: { message: string; since: number; attempts: number } | undefined;
  deliveredAt: number | undefined;
  private sender: Promise<Sender> | undefined;
  private readonly backoff = new Backoff({ firstMs: 1000, longestMs: 60_000, jitter: 0.25 });
  private retryAt = 0;
  private refreshedAt = -Infinity;
  private mostNotices = MOST_NOTICES_IN_MESSAGE;
  /** When each message within the rate limit's span was taken. */
  private sentAt: number[] = [];
  private run: Promise<void> | undefined;
  private attemptStopper: AbortController | undefined;
  private isStopped = false;

  constructor(
    public destination: Destination,
    readonly outbox: Outbox,
    private readonly context: CourierContext,
  ) {}

  get nextAttemptAt(): number {
    return Math.max(this.retryAt, this.outbox.state.notBefore);
  }

  /** New settings may mend a failure, so they are tried at once. */
  update(destination: Destination): void {
    const hasChanged = destination.hash !== this.destination.hash;
    this.destination = destination;
    if (!hasChanged) return;
    this.attemptStopper?.abort();
    void this.closeSender();
    this.retryAt = this.outbox.state.notBefore = 0;
    this.mostNotices = MOST_NOTICES_IN_MESSAGE;
  }

  /** Sends whatever is due. */
  wake(): void {
    this.run ??= this.deliverAll().finally(() => (this.run = undefined));
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.attemptStopper?.abort();
    await this.run;
    await this.closeSender();
  }

  private get isOnDuty(): boolean {
    return !this.isStopped && (this.context.maySend?.() ?? true);
  }

  private async deliverAll(): Promise<void> {
    while (this.mayAttempt(Date.now())) {
      const { outbox } = this;
      const sealed = outbox.state.sealed ?? this.sealNext(Date.now());
      if (sealed) await this.deliver(sealed);
      if (outbox.state.sealed === undefined) await this.refresh();
      if (!sealed) return;
    }
  }

  private mayAttempt(now: number): boolean {
    const waitMs = this.nextAttemptAt - now;
    // A longer wait than any that is set means that the clock was set back.
    return this.isOnDuty && (waitMs <= 0 || waitMs > LONGEST_RETRY_AFTER_MS);
  }

  private sealNext(now: number): Sealed | undefined {
    if (this.outbox.size === 0) return undefined;
    const { messages, perMs } = this.destination.rateLimit;
    this.sentAt = this.sentAt.filter((time) => time > now - perMs && time <= now);
    return this.sentAt.length < messages
      ? this.outbox.seal(this.destination, this.mostNotices, now)
      : undefined;
  }

  private async deliver(sealed: Sealed): Promise<void> {
    const notices = sealed.queued.map(({ notice }) => notice);
    const message = { id: sealed.id, destination: this.outbox.name, notices };
    // Else a kill would give a repeat another id.
    await this.context.flush();
    const error = await this.attempt((sender, signal) => sender.send(message, signal));
    if (!error) {
      this.outbox.markDelivered(sealed);
      this.deliveredAt = Date.now();
      this.sentAt.push(this.deliveredAt);
    } else if (error.advice.isTooLarge && notices.length > 1) {
      this.mostNotices = Math.ceil(notices.length / 2);
      this.outbox.unseal(sealed);
      this.retryAt = 0;
    } else if (error.advice.retryAfterMs !== undefined) {
      this.outbox.holdUntil(sealed, Date.now() + Math.min(error.advice.retryAfterMs, LONGEST_RETRY_AFTER_MS));
    }
  }

  private async refresh(): Promise<void> {
    const { delivered } = this.outbox.state;
    if (delivered.size === 0 || performance.now() - this.refreshedAt < REFRESH_EVERY_MS) return;
    const sender = await this.openSender().catch(() => undefined);
    if (sender?.refresh) {
      const alarms = [...delivered].flatMap(([id, severity]) => {
        const item = this.context.itemOf(id);
        return item && item.state !== 'closed' ? { ...item, severity } : [];
      });
      if (await this.attempt(async (_sender, signal) => sender.refresh?.(alarms, signal))) return;
    }
    this.refreshedAt = performance.now();
  }

  /** Gives why it failed, if it did. */
  private async attempt(
    send: (sender: Sender, signal: AbortSignal) => Promise<void>,
  ): Promise<DeliveryError | undefined> {
    if (!this.isOnDuty) return new DeliveryError('the controller is stopping');
    const stopper = (this.attemptStopper = new AbortController());
    const timeout = new DeliveryError(`no answer in ${ATTEMPT_MS / 1000}s`);
    const timer = setTimeout(() => stopper.abort(timeout), ATTEMPT_MS);
    const aborted = new Promise<never>((_resolve, reject) => {
      stopper.signal.addEventListener('abort', () => reject(timeout));
    });
    try {
      await Promise.race([this.openSender().then((sender) => send(sender, stopper.signal)), aborted]);
      this.context.onAttempt(this.outbox.name, undefined, this.failure !== undefined);
      this.failure = undefined;
      this.backoff.reset();
      return undefined;
    } catch (error) {
      const isCalledOff = stopper.signal.aborted && stopper.signal.reason !== timeout;
      if (!isCalledOff) this.noteFailure(messageOf(error));
      return error instanceof DeliveryError ? error : new DeliveryError(messageOf(error));
    } finally {
      clearTimeout(timer);
      this.attemptStopper = undefined;
    }
  }

  private noteFailure(message: string): void {
    const now = Date.now();
    const { since = now, attempts = 0 } = this.failure ?? {};
    this.context.onAttempt(this.outbox.name, message, message !== this.failure?.message);
    this.failure = { message, since, attempts: attempts + 1 };
    this.retryAt = now + this.backoff.fail();
  }

  private openSender(): Promise<Sender> {
    this.sender ??= this.context.openSender(this.destination).catch((error: unknown) => {
      this.sender = undefined;
      throw error;
    });
    return this.sender;
  }

  private async closeSender(): Promise<void> {
    const { sender } = this;
    this.sender = undefined;
    // Nothing more goes through it, so how it ends does not matter.
    await sender?.then((opened) => opened.close?.()).catch(() => undefined);
  }
}
