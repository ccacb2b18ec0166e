import type { Channel } from '../model/kinds/channels.js';
import { getOrCreate } from '../model/objects.js';
import { messageOf } from '../model/problem.js';
import { plural, quote } from '../model/text.js';
import { sleep } from '../sensors/sleep.js';
import { mailOf } from './alarm-mail.js';
import { withDeadline } from './connection.js';
import { recipientsOf, submitMail, type Mail } from './email.js';
import type { Message, Reveal, Sender } from './sender.js';

const MOST_MAILS_OWED = 50;

/**
 * A mail counts as delivered once any recipient has it, so one bad address holds up nobody else. What the
 * server put off for a recipient is kept, in memory and in order, and tried again beside the outbox.
 */
export class MailSender implements Sender {
  private readonly owed = new Map<string, Mail[]>();
  private catchingUp: Promise<void> | undefined;
  private readonly stopper = new AbortController();

  constructor(
    private readonly email: Channel<'email'>,
    private readonly reveal: Reveal,
    private readonly warn: (text: string) => void,
    private readonly retryEveryMs = 60_000,
  ) {}

  async send(message: Message, signal: AbortSignal): Promise<void> {
    const { email } = this;
    const mail = mailOf(message);
    const behind = [...this.owed.keys()];
    const recipients = recipientsOf(email).filter((address) => !behind.includes(address));
    const refusals = await submitMail({ email, mail, recipients }, this.reveal, signal);
    for (const { address, isTemporary, text } of refusals) {
      this.warn(text);
      if (isTemporary) behind.push(address);
    }
    for (const address of behind) this.owe(address, mail);
  }

  async close(): Promise<void> {
    this.stopper.abort();
    await this.catchingUp;
    for (const [address, mails] of this.owed)
      this.warn(`${quote(address)} did not get ${plural(mails.length, 'mail')}.`);
    this.owed.clear();
  }

  private owe(address: string, mail: Mail): void {
    const mails = getOrCreate(this.owed, address, () => []);
    if (mails.push(mail) > MOST_MAILS_OWED) {
      // The first may be on its way.
      mails.splice(1, 1);
      this.warn(`${quote(address)} is owed more than ${MOST_MAILS_OWED} mails, so an old one is dropped.`);
    }
    this.catchingUp ??= this.catchUp();
  }

  private async catchUp(): Promise<void> {
    while (this.owed.size > 0 && (await sleep(this.retryEveryMs, this.stopper.signal))) {
      for (const [address, mails] of this.owed) {
        await this.pay(address, mails).catch((error: unknown) =>
          this.warn(`mail for ${quote(address)} still waits: ${messageOf(error)}`),
        );
      }
    }
    this.catchingUp = undefined;
  }

  private async pay(address: string, mails: Mail[]): Promise<void> {
    for (let mail = mails[0]; mail; mail = mails[0]) {
      const submission = { email: this.email, mail, recipients: [address] };
      await withDeadline(this.stopper.signal, (signal) => submitMail(submission, this.reveal, signal));
      mails.shift();
    }
    this.owed.delete(address);
  }
}
