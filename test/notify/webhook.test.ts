import { createServer } from 'node:net';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { selfSigned } from '../sensors/syslog/certificate.js';
import { deadline, httpReceiver, listen, messageOf, raised, senderFor, unusedPort } from './support.js';

const SIGNING_SECRET = `whsec_${Buffer.alloc(32, 'key').toString('base64')}`;

async function failureOn(answer: Parameters<typeof httpReceiver>[0]) {
  const { url } = await httpReceiver(answer);
  return (await senderFor({ webhook: { url: `${url}/private-path` } })).failure();
}

describe('a webhook', () => {
  it('gets the message, with a signature that the Standard Webhooks library accepts', async () => {
    const { url, posts } = await httpReceiver();
    const webhook = { url: `${url}/hook?a=1`, signingSecret: { secret: 'key' } };
    const message = messageOf(raised('xe-0', { message: 'Zürich 🔥' }));
    await (await senderFor({ webhook }, { key: SIGNING_SECRET })).send(message);
    const [{ path, headers, body }] = posts;
    const verify = (text: string) => new Webhook(SIGNING_SECRET).verify(text, headers as never);
    expect(verify(body)).toEqual(message);
    expect(() => verify(body.replace('major', 'minor'))).toThrow();
    expect([path, headers['webhook-id']]).toEqual(['/hook?a=1', 'message-1']);
    expect(headers['content-length']).toBe(String(Buffer.byteLength(body)));
  });

  it.each([
    [{ token: 'abc' }, '', 'Bearer abc'],
    [{ username: 'ann', password: 'pä:ss' }, '', `Basic ${Buffer.from('ann:pä:ss').toString('base64')}`],
    [{}, 'ann:p%40ss%@', `Basic ${btoa('ann:p@ss%')}`],
    [{}, '', undefined],
  ])('logs in with %j %s', async (login, userinfo, header) => {
    const { url, posts } = await httpReceiver();
    await (await senderFor({ webhook: { url: url.replace('//', `//${userinfo}`), ...login } })).send();
    expect(posts[0].headers.authorization).toBe(header);
  });

  it('follows no redirect', async () => {
    const elsewhere = await httpReceiver();
    const error = await failureOn((response) => response.writeHead(307, { location: elsewhere.url }).end());
    expect(error.message).toContain('HTTP 307. Redirects are not followed');
    expect(elsewhere.posts).toEqual([]);
  });

  it.each([
    ['7', 7000],
    ['Mon, 05 Jan 2026 10:02:00 GMT', 120_000],
    ['Monday, 05-Jan-26 10:02:00 GMT', 120_000],
    ['Mon Jan  5 10:02:00 2026', 120_000],
    ['Mon, 05 Jan 2026 09:00:00 GMT', 0],
    ['99999999999999', 86_400_000],
    ['-5', undefined],
    ['soon', undefined],
  ])('reads Retry-After: %s', async (value, waitMs) => {
    const headers = { 'retry-after': value, date: 'Mon, 05 Jan 2026 10:00:00 GMT' };
    const error = await failureOn((response) => response.writeHead(429, headers).end());
    expect(error.advice).toEqual({ retryAfterMs: waitMs, isTooLarge: false });
  });

  it('takes 413 for too large', async () => {
    expect((await failureOn((response) => response.writeHead(413).end())).advice.isTooLarge).toBe(true);
  });

  it('stops reading an answer that never ends', async () => {
    const error = await failureOn((response) => response.writeHead(500).write('x'.repeat(100_000)));
    expect(error.message).toContain('HTTP 500');
  });

  it('gives up at the deadline, before or in the answer', async () => {
    for (const answer of [() => undefined, (response) => response.write('x')]) {
      const { failure } = await senderFor({ webhook: { url: (await httpReceiver(answer)).url } });
      expect((await failure(undefined, deadline(200))).message).toBe('the server did not answer in time.');
    }
  });

  it('says what failed, and quotes no secret', async () => {
    const notHttp = await listen(createServer((socket) => socket.end('220 private\r\n')));
    const echo = await httpReceiver((response) => response.writeHead(404).end('Cannot POST /private'));
    const cases = [
      [{ url: `${echo.url}/private` }, 'HTTP 404. Check the URL.'],
      [{ url: `http://127.0.0.1:${await unusedPort()}/private` }, 'cannot be reached (ECONNREFUSED)'],
      [{ url: `http://127.0.0.1:${notHttp}/private` }, 'does not speak as expected'],
      [{ url: 'private' }, 'webhook.url must be a URL'],
      [{ url: echo.url, token: 'private\nline' }, 'webhook.token must be one line'],
      [{ url: echo.url, signingSecret: 'private' }, 'webhook.signingSecret must be "whsec_"'],
    ] as const;
    for (const [webhook, expected] of cases) {
      const { message } = await (await senderFor({ webhook })).failure();
      expect(message).toContain(expected);
      expect(message).not.toContain('private');
    }
  });

  it('trusts a private authority only when told to, and shows our certificate', async () => {
    const [server, client] = [selfSigned('hooks.test'), selfSigned('plumbline')];
    const options = { cert: server.certificate, key: server.key, requestCert: true, ca: client.certificate };
    const { url, posts } = await httpReceiver(undefined, options);
    const sender = (tls: object) => senderFor({ webhook: { url, tls: { ...client, ...tls } } });
    expect((await (await sender({})).failure()).message).toContain('Check webhook.tls');
    expect((await (await sender({ ca: server.certificate })).failure()).message).toContain('ALTNAME');
    expect(posts).toEqual([]);
    await (await sender({ ca: server.certificate, serverName: 'hooks.test' })).send();
    await (await sender({ skipVerify: true })).send();
    expect(posts).toHaveLength(2);
  });
});
