import type { AlarmItem } from '../model/alarm.js';
import type { Channel } from '../model/kinds/channels.js';
import { getOrCreate } from '../model/objects.js';
import { messageOf } from '../model/problem.js';
import { quote } from '../model/text.js';
import { mailOf } from './alarm-mail.js';
import { recipientsOf, submitMail, type Mail } from './email.js';
import type { Message, Reveal, Sender } from './sender.js';

const MOST_MAILS_OWED = 50;

/**
 * A mail counts as delivered once any recipient has it, so one bad address holds up nobody else. What the
 * server put off for a recipient is kept, in memory and in order, and tried again at each `refresh`.
 */
export class MailSender implements Sender {
  private readonly owed = new Map<string, Mail[]>();

  constructor(
    private readonly email: Channel<'email'>,
    private readonly reveal: Reveal,
    private readonly warn: (text: string) => void,
  ) {}

  async send(message: Message, signal: AbortSignal): Promise<void> {
    const { email, owed } = this;
    const mail = mailOf(message);
    const recipients = recipientsOf(email).filter((address) => !owed.has(address));
    const refusals = await submitMail({ email, mail, recipients }, this.reveal, signal);
    for (const { address, isTemporary, text } of refusals) {
      this.warn(text);
      if (isTemporary) getOrCreate(owed, address, () => []);
    }
    for (const [address, mails] of owed) {
      if (mails.push(mail) <= MOST_MAILS_OWED) continue;
      mails.shift();
      this.warn(`${quote(address)} is owed more than ${MOST_MAILS_OWED} mails, so the oldest is dropped.`);
    }
  }

  async refresh(_alarms: readonly AlarmItem[], signal: AbortSignal): Promise<void> {
    for (const [address, mails] of this.owed) {
      try {
        for (const mail of [...mails]) {
          await submitMail({ email: this.email, mail, recipients: [address] }, this.reveal, signal);
          mails.shift();
        }
        this.owed.delete(address);
      } catch (error) {
        this.warn(`mail for ${quote(address)} still waits: ${messageOf(error)}`);
      }
    }
  }
}
