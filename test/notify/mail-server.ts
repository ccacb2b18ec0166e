import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { selfSigned } from '../sensors/syslog/certificate.js';
import { listen } from './support.js';

const { certificate, key } = selfSigned('mail.test');
const tls = { ca: certificate, serverName: 'mail.test' };
const addresses = { host: '127.0.0.1', from: 'Plumbline <noc@example.com>', to: ['ann@example.com'] };

export async function mailServer(options: object = {}) {
  const mails = [];
  const refusals = new Map<string, number>();
  /** With a `code`, a mail is read and then refused. */
  const replies: { code?: number } = {};
  const server = new SMTPServer({
    cert: certificate,
    key,
    authOptional: true,
    disableReverseLookup: true,
    onAuth: ({ username, password }, _session, done) =>
      password === 'right' ? done(null, { user: username }) : done(new Error(`${password} is wrong`)),
    onRcptTo({ address }, _session, done) {
      const responseCode = refusals.get(address);
      done(responseCode ? Object.assign(new Error('not now'), { responseCode }) : undefined);
    },
    async onData(stream, { envelope, secure, user }, done) {
      const parsed = await PostalMime.parse(await buffer(stream));
      mails.push({ ...parsed, secure, user, recipients: envelope.rcptTo.map(({ address }) => address) });
      done(replies.code && Object.assign(new Error('not now'), { responseCode: replies.code }));
    },
    ...options,
  }).on('error', () => undefined);
  return { mails, refusals, replies, email: { ...addresses, port: await listen(server.server), tls } };
}
