import type { Logger } from '../controller/log.js';
import { Backoff } from '../model/backoff.js';
import { durationMs, formatDuration, formatTime } from '../model/duration.js';
import { messageOf } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import { withDeadline } from '../notify/connection.js';
import { sendMail, type Mail } from '../notify/email.js';
import { DeliveryError, type Reveal } from '../notify/sender.js';
import type { Archive } from './archive.js';
import type { Delivery, ReportEntry } from './entry.js';
import { CONTENT_TYPES } from './formats/index.js';
import { mailText } from './formats/mail.js';
import { RETRY_WAITS } from './limits.js';

const ATTEMPT_MS = durationMs('2m');
const GIVE_UP_MS = durationMs('7d');
const TOO_LARGE = 'it was too large for the mail server, and went without its files.';

export interface MailerContext {
  archive: Archive;
  destinationOf: (name: string) => Resource<'Destination'> | undefined;
  reveal: Reveal;
  log: Logger;
  signal: AbortSignal;
}

interface Letter {
  entry: ReportEntry;
  delivery: Delivery;
  backoff: Backoff;
  /** Of the Destination at the last attempt. */
  hash?: string | undefined;
}

/** Sends stored reports. Each destination has one attempt under way at most, and delays no other. */
export class Mailer {
  private readonly letters = new Set<Letter>();
  private readonly busy = new Map<string, Promise<void>>();
  private readonly unsaved = new Map<ReportEntry, Backoff>();

  constructor(private readonly context: MailerContext) {}

  add(entry: ReportEntry): void {
    for (const delivery of entry.deliveries) {
      if (delivery.state === 'pending')
        this.letters.add({ entry, delivery, backoff: new Backoff(RETRY_WAITS) });
    }
  }

  /** Starts the attempts that are due. */
  async tick(): Promise<void> {
    for (const letter of this.letters) {
      const { destination } = letter.delivery;
      if (this.busy.has(destination) || !this.isDue(letter)) continue;
      const lane = this.sendAllTo(destination).finally(() => this.busy.delete(destination));
      this.busy.set(destination, lane);
    }
    for (const [entry, backoff] of this.unsaved) {
      if (!backoff.isWaiting) await this.save(entry);
    }
  }

  async finish(): Promise<void> {
    await Promise.all(this.busy.values());
    for (const entry of this.unsaved.keys()) await this.save(entry);
  }

  /** A commit that mends the Destination ends the wait. */
  private isDue({ delivery, backoff, hash }: Letter): boolean {
    return !backoff.isWaiting || this.context.destinationOf(delivery.destination)?.hash !== hash;
  }

  private async sendAllTo(destination: string): Promise<void> {
    const { archive, signal } = this.context;
    for (const letter of this.letters) {
      if (signal.aborted) return;
      if (!archive.get(letter.entry.id)) this.letters.delete(letter);
      else if (letter.delivery.destination === destination && this.isDue(letter)) await this.attempt(letter);
    }
  }

  private async attempt(letter: Letter): Promise<void> {
    const { log, signal, destinationOf } = this.context;
    const { entry, delivery } = letter;
    const { destination } = delivery;
    const about = { id: entry.id, destination, attempt: delivery.attempts + 1 };
    letter.hash = destinationOf(destination)?.hash;
    try {
      delivery.error = (await this.send(entry, delivery)).join(' ') || null;
      delivery.state = 'sent';
      delivery.sentAt = formatTime(Date.now());
      if (delivery.error === null) log.info(about, `report mailed to ${destination}`);
      else log.warn(about, `report mailed to ${destination}, but ${delivery.error}`);
    } catch (error) {
      if (signal.aborted) return;
      delivery.error = messageOf(error);
      if (Date.now() - Date.parse(entry.time) > GIVE_UP_MS) delivery.state = 'failed';
      const retryIn = delivery.state === 'failed' ? 'never' : formatDuration(letter.backoff.fail());
      log.error({ ...about, retryIn }, `report cannot be mailed to ${destination}: ${delivery.error}`);
    }
    delivery.attempts += 1;
    if (delivery.state !== 'pending') this.letters.delete(letter);
    await this.save(entry);
  }

  /** Gives what was amiss with a mail that went. */
  private async send(entry: ReportEntry, { id, destination }: Delivery): Promise<string[]> {
    const { archive, reveal, destinationOf, signal: stop } = this.context;
    const email = destinationOf(destination)?.spec.email;
    if (!email)
      throw new DeliveryError(`there is no longer a Destination ${quote(destination)} with "email".`);
    const attachments: Mail['attachments'] = [];
    for (const format of entry.formats) {
      const content = await archive.read(entry, format);
      attachments.push({ filename: `${entry.id}.${format}`, contentType: CONTENT_TYPES[format], content });
    }
    const remarks: string[] = [];
    const warn = (text: string): void => void remarks.push(text);
    const submit = (mail: Omit<Mail, 'id'>): Promise<void> => {
      stop.throwIfAborted();
      return withDeadline(
        stop,
        (signal) => sendMail(email, { id, ...mail }, reveal, signal, warn),
        ATTEMPT_MS,
      );
    };
    try {
      await submit({ ...mailText(entry, true), attachments });
    } catch (error) {
      if (!(error instanceof DeliveryError && error.advice.isTooLarge)) throw error;
      await submit(mailText(entry, false));
      remarks.push(TOO_LARGE);
    }
    return remarks;
  }

  /** Until this works, only memory knows that a mail went. */
  private async save(entry: ReportEntry): Promise<void> {
    try {
      await this.context.archive.update(entry);
      this.unsaved.delete(entry);
    } catch (error) {
      const backoff = this.unsaved.get(entry) ?? new Backoff(RETRY_WAITS);
      backoff.fail();
      this.unsaved.set(entry, backoff);
      this.context.log.error(
        { id: entry.id },
        `the state of a report's mail cannot be saved: ${messageOf(error)}`,
      );
    }
  }
}
