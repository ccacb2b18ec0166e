import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { domainToASCII } from 'node:url';
import type { default as Connection, SMTPConnectionSendInfo } from 'nodemailer/lib/smtp-connection';
import { parseMailbox, type Mailbox } from '../model/channel-values.js';
import type { Channel } from '../model/kinds/channels.js';
import { isRecord } from '../model/objects.js';
import { codeOf, messageOf } from '../model/problem.js';
import { printable, quote, shorten } from '../model/text.js';
import { untilAborted } from '../sensors/sleep.js';
import { connectionFailure, tlsOptions, tooSlow } from './connection.js';
import { DeliveryError, type Reveal } from './sender.js';

type Email = Channel<'email'>;

const STANDARD_PORTS = { starttls: 587, tls: 465, none: 25 };

export interface Mail {
  /** The Message-ID follows from it, so that a repeat is known as one. */
  id: string;
  subject: string;
  text: string;
  html?: string | undefined;
  attachments?: { filename: string; contentType: string; content: string | Buffer }[] | undefined;
}

/** A recipient that the server did not take, though it took others. */
export interface Refusal {
  address: string;
  isTemporary: boolean;
  text: string;
}

/**
 * Resolves once the server has taken the mail for at least one recipient, since a retry would repeat it to
 * that one. `warn` is told of the others.
 */
export async function sendMail(
  email: Email,
  mail: Mail,
  reveal: Reveal,
  signal: AbortSignal,
  warn?: (text: string) => void,
): Promise<void> {
  const refusals = await submitMail({ email, mail, recipients: recipientsOf(email) }, reveal, signal);
  for (const { text } of refusals) warn?.(text);
}

export function recipientsOf({ to }: Email): string[] {
  const addresses = to.map((text) => mailboxOf(text).address);
  return [...new Set(addresses)];
}

/** One SMTP transaction. Rejects if no recipient got the mail. */
export async function submitMail(
  { email, mail, recipients }: { email: Email; mail: Mail; recipients: string[] },
  reveal: Reveal,
  signal: AbortSignal,
): Promise<Refusal[]> {
  const security = email.security ?? (email.port === STANDARD_PORTS.tls ? 'tls' : 'starttls');
  const { host, port = STANDARD_PORTS[security], username, password = '' } = email;
  const login = username === undefined ? undefined : { user: username, pass: await reveal(password) };
  const options = {
    host,
    port,
    secure: security === 'tls',
    requireTLS: security === 'starttls',
    ignoreTLS: security === 'none',
    tls: await tlsOptions('email', email.tls, reveal),
  };
  const content = await compose(email, mail);
  const envelope = { from: mailboxOf(email.from).address, to: recipients, size: content.length };
  const { default: SMTPConnection } = await import('nodemailer/lib/smtp-connection');
  // The socket is ours, so that the deadline ends the attempt at any stage.
  const socket = connect({ host, port }).on('error', () => undefined);
  try {
    await untilAborted(once(socket, 'connect'), signal);
    const smtp = new SMTPConnection({ ...options, connection: socket, socketCloseTimeout: 0 });
    const sent = await untilAborted(converse(smtp, { login, envelope, content }), signal);
    return (sent.rejectedErrors ?? []).map(({ recipient = '', response = '', responseCode = 0 }) => ({
      address: recipient,
      isTemporary: responseCode < 500,
      text: `the mail server refuses ${quote(recipient)}: ${quote(response)}. The others got the mail.`,
    }));
  } catch (error) {
    socket.destroy();
    throw signal.aborted ? tooSlow() : mailFailure(error);
  }
}

function mailboxOf(text: string): Mailbox {
  const mailbox = parseMailbox(text);
  if (!mailbox) throw new DeliveryError(`${quote(text)} is not a mail address.`);
  const [local = '', domain = ''] = mailbox.address.split('@');
  return { name: mailbox.name, address: `${local}@${domainToASCII(domain) || domain}` };
}

async function compose(email: Email, { id, subject, text, html, attachments }: Mail): Promise<Buffer> {
  const { default: MailComposer } = await import('nodemailer/lib/mail-composer');
  const from = mailboxOf(email.from);
  const unique = createHash('sha256').update(id).digest('hex').slice(0, 32);
  const composer = new MailComposer({
    from,
    to: email.to.map(mailboxOf),
    messageId: `<${unique}@${from.address.split('@')[1] ?? ''}>`,
    // Mail programs would decode what looks like an encoded word.
    subject: printable(subject).replaceAll('=?', '= ?'),
    text,
    html,
    attachments,
    // Keeps out-of-office replies away (RFC 3834).
    headers: { 'Auto-Submitted': 'auto-generated' },
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  return composer.compile().build();
}

interface Transaction {
  login: { user: string; pass: string } | undefined;
  envelope: { from: string; to: string[]; size: number };
  content: Buffer;
}

async function converse(
  smtp: Connection,
  { login, envelope, content }: Transaction,
): Promise<SMTPConnectionSendInfo> {
  try {
    return await new Promise((resolve, reject) => {
      const send = (): void =>
        smtp.send(envelope, content, (error, sent) => (error ? reject(error) : resolve(sent)));
      smtp.on('error', reject);
      smtp.on('end', () => reject(Object.assign(new Error('closed'), { code: 'ECONNRESET' })));
      smtp.connect((error) => {
        if (error) reject(error);
        else if (login) smtp.login(login, (refusal) => (refusal ? reject(refusal) : send()));
        else send();
      });
    });
  } finally {
    if (!smtp.destroyed) smtp.quit();
    setTimeout(() => smtp.close(), 1000).unref();
  }
}

function mailFailure(error: unknown): DeliveryError {
  const { responseCode, command } = isRecord(error) ? error : {};
  const code = codeOf(error);
  const text = printable(shorten(messageOf(error), 300)).replace(/\.$/, '');
  // The answer to a login may quote it.
  if (code === 'EAUTH')
    return new DeliveryError(
      `the mail server refuses the login (${Number(responseCode) || 'no method in common'}). Check email.username and password.`,
    );
  if (code === 'ETLS' || (code === 'ESOCKET' && /cert|ssl|tls/i.test(text)))
    return new DeliveryError(`TLS with the mail server fails (${text}). Check email.security, port and tls.`);
  if (code === 'EENVELOPE' || code === 'EMESSAGE') {
    const isTooLarge = (responseCode === 552 && command !== 'RCPT TO') || text.startsWith('Message size');
    return new DeliveryError(`the mail server refuses the mail (${text}).`, { isTooLarge });
  }
  if (code === 'EPROTOCOL' || code === 'ECONNECTION' || code === 'ESOCKET')
    return new DeliveryError(`the mail server does not talk to us (${text}). Check email.port and security.`);
  return connectionFailure('email', error);
}
