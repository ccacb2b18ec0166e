import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sendMail } from '../../src/notify/email.js';
import { MailSender } from '../../src/notify/mail-sender.js';
import { eventually } from '../support/cli.js';
import { mailServer } from './mail-server.js';
import {
  cleared,
  deadline,
  HOSTILE,
  listen,
  messageOf,
  raised,
  senderFor,
  storm,
  unusedPort,
} from './support.js';

describe('email', () => {
  it.each([
    [undefined, true],
    ['tls', true],
    ['none', false],
  ] as const)('is sent with security %s', async (security, secure) => {
    const { email, mails } = await mailServer({ secure: security === 'tls', allowInsecureAuth: true });
    await (await senderFor({ email: { ...email, security, username: 'noc', password: 'right' } })).send();
    const subject = '[Plumbline] MAJOR: edge1 interfaces/link-state link xe-0';
    expect(mails).toMatchObject([{ secure, user: 'noc', subject, recipients: ['ann@example.com'] }]);
  });

  it('is not sent in the clear, or to a stranger, by default', async () => {
    const plain = await mailServer({ disabledCommands: ['STARTTLS'] });
    const stranger = await mailServer();
    for (const email of [plain.email, { ...stranger.email, tls: undefined }])
      expect((await (await senderFor({ email })).failure()).message).toContain('TLS with the mail server');
    expect([...plain.mails, ...stranger.mails]).toEqual([]);
  });

  it('has the same Message-ID in a repeat, and another for another message', async () => {
    const { email, mails } = await mailServer();
    const { send } = await senderFor({ email });
    for (const id of ['a', 'a', 'b']) await send({ ...messageOf(raised()), id });
    expect(mails[0].messageId).toMatch(/^<\w{32}@example\.com>$/);
    expect(mails.map(({ messageId }) => messageId === mails[0].messageId)).toEqual([true, true, false]);
  });

  it("keeps a device's text as text", async () => {
    const { email, mails } = await mailServer();
    const keys = { name: '=?utf-8?q?fine?=\r\nBcc: x@example.com' };
    await (await senderFor({ email })).send(messageOf(raised('xe-0', { keys, message: HOSTILE })));
    const [{ subject, bcc, recipients, html, text }] = mails;
    expect(subject).toMatch(/ link = \?utf-8\?q\?fine\?= Bcc: x@example.com$/);
    expect([bcc, recipients]).toEqual([undefined, ['ann@example.com']]);
    expect(html).toContain('&#60;b&#62;&#38;amp;');
    expect(html).not.toContain('<at>');
    expect(text).toContain('Bcc: x@example.com \\u001b[2J');
  });

  it('sums up a storm', async () => {
    const { email, mails } = await mailServer();
    await (await senderFor({ email })).send(storm('x'.repeat(10_000)));
    expect(mails[0].subject).toBe('[Plumbline] 1000 alarms on edge1: 1000 major');
    expect(mails[0].text).toContain(
      'Not shown: 900 more alarms (900 major), from interfaces/link-state (900).',
    );
    expect(mails[0].text.length).toBeLessThan(100_000);
  });

  it('reaches the others once when a recipient is refused, and catches up one that was put off', async () => {
    const { email, mails, refusals } = await mailServer();
    refusals.set('gone@example.com', 550).set('full@example.com', 452);
    const to = ['ann@example.com', 'gone@example.com', 'full@example.com'];
    const inbox = (address: string) =>
      mails
        .filter(({ recipients }) => recipients.includes(address))
        .map(({ subject }) => /\] (\w+)/.exec(subject)![1]);
    const warnings: string[] = [];
    const sender = new MailSender(
      { ...email, to },
      async (pem) => String(pem),
      (text) => warnings.push(text),
      50,
    );
    onTestFinished(() => sender.close());
    await sender.send(messageOf(raised()), deadline());
    await sender.send(messageOf(cleared()), deadline());
    await eventually(() => expect(warnings.join()).toContain('mail for "full@example.com" still waits'));
    refusals.delete('full@example.com');
    await eventually(() => expect(mails).toHaveLength(4));
    await sender.send(messageOf(raised()), deadline());
    await eventually(() => expect(inbox('full@example.com')).toEqual(['MAJOR', 'RECOVERED', 'MAJOR']));
    expect(inbox('ann@example.com')).toEqual(['MAJOR', 'RECOVERED', 'MAJOR']);
    expect(warnings[0]).toContain('refuses "gone@example.com": "550 not now"');
  });

  it('says what failed, and quotes no password', async () => {
    const { email, refusals } = await mailServer({ size: 10_000 });
    const failure = async (more: object, message?, signal?) =>
      (await senderFor({ email: { ...email, ...more } })).failure(message, signal);
    expect((await failure({ username: 'noc', password: 'private' })).message).toBe(
      'the mail server refuses the login (535). Check email.username and password.',
    );
    expect((await failure({ port: await unusedPort() })).message).toContain('ECONNREFUSED');
    expect((await failure({ security: 'tls' })).message).toContain('Check email.security');
    const http = await listen(createServer((socket) => socket.end('HTTP/1.1 400 No\r\n\r\n')));
    expect((await failure({ port: http })).message).toContain('Check email.port');
    const silent = await listen(createServer());
    expect((await failure({ port: silent }, undefined, deadline(300))).message).toContain('in time');
    expect((await failure({}, storm('x'))).advice.isTooLarge).toBe(true);
    refusals.set('ann@example.com', 552);
    expect(await failure({})).toMatchObject({
      message: expect.stringContaining('552 not now'),
      advice: { isTooLarge: false },
    });
  });

  it('carries attachments', async () => {
    const { email, mails } = await mailServer();
    const attachments = [{ filename: 'daily.json', contentType: 'application/json', content: '{"a":1}' }];
    await sendMail(
      email,
      { id: 'r', subject: 'Daily', text: 'See it.', attachments },
      async (pem) => String(pem),
      deadline(),
    );
    const [{ filename, content }] = mails[0].attachments;
    expect([filename, Buffer.from(content).toString()]).toEqual(['daily.json', '{"a":1}']);
  });
});
