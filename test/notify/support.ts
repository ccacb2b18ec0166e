import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import { createServer as createSecureServer, type ServerOptions } from 'node:https';
import { createServer as createTcpServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import type { AlarmItem } from '../../src/model/alarm.js';
import type { Channels } from '../../src/model/kinds/channels.js';
import { openSender } from '../../src/notify/index.js';
import type { DeliveryError, Message, Notice } from '../../src/notify/sender.js';

export const HOSTILE =
  '<!channel> @here <@U1> <at>Ann</at> <b>&amp; [go](http://localhost/x) *b* _i_ `c` {{DATE(2026-01-05T10:00:00Z)}}\r\nBcc: x@example.com \u001b[2J';

export function alarm(name = 'xe-0', more: Partial<AlarmItem> = {}): AlarmItem {
  return {
    id: `alarm-${name}`,
    type: 'status',
    group: 'edge',
    groups: ['edge'],
    instance: 'links',
    device: 'edge1',
    rule: 'interfaces/link-state',
    trigger: 'link',
    keys: { name },
    color: 'red',
    message: `${name} is down`,
    since: '2026-01-05T10:00:30.000Z',
    state: 'open',
    severity: 'major',
    count: 1,
    revision: 'abc123',
    closedReason: null,
    closedAt: null,
    stale: false,
    acknowledgedBy: null,
    shelvedUntil: null,
    blackout: null,
    causedBy: null,
    folded: 0,
    ...more,
  };
}

export function raised(name = 'xe-0', more: Partial<AlarmItem> = {}): Notice {
  const item = alarm(name, more);
  return { id: `raised-${item.id}`, event: 'raised', time: item.since, alarm: item };
}

export function cleared(name = 'xe-0', more: Partial<AlarmItem> = {}): Notice {
  const time = '2026-01-05T10:05:00.000Z';
  const item = alarm(name, { state: 'closed', closedReason: 'recovered', closedAt: time, ...more });
  return { id: `cleared-${item.id}`, event: 'cleared', time, previousSeverity: item.severity, alarm: item };
}

export function messageOf(...notices: Notice[]): Message {
  return { id: 'message-1', destination: 'noc', notices };
}

/** The largest message, with this text in every key and message. */
export function storm(filler: string) {
  const notices = Array.from({ length: 1000 }, (_, index) =>
    raised(`xe-${index}`, { keys: { name: `${index}${filler}` }, message: filler }),
  );
  return messageOf(...notices);
}

export const deadline = (ms = 30_000) => AbortSignal.timeout(ms);

export async function senderFor(channels: Channels, secrets: Record<string, string> = {}) {
  const warnings: string[] = [];
  const reveal = async (secret) => (typeof secret === 'string' ? secret : secrets[secret.secret]);
  const sender = await openSender(channels, reveal, (warning) => warnings.push(warning));
  onTestFinished(() => sender.close?.());
  const send = (message = messageOf(raised()), signal = deadline()) => sender.send(message, signal);
  const failure = (message?: Message, signal?: AbortSignal) =>
    send(message, signal).then(
      () => Promise.reject(new Error('it was delivered')),
      (error: DeliveryError) => error,
    );
  return {
    send,
    failure,
    warnings,
    refresh: (alarms: AlarmItem[] = []) => sender.refresh!(alarms, deadline()),
  };
}

/** Listens on loopback until the test ends. */
export async function listen(server: Server) {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return (server.address() as AddressInfo).port;
}

/** A port of loopback on which nothing listens. */
export async function unusedPort() {
  const server = createTcpServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export async function httpReceiver(
  answer: (response: ServerResponse) => unknown = (response) => response.end(),
  tls?: ServerOptions,
) {
  const posts: { path: string; headers: IncomingHttpHeaders; body: string }[] = [];
  const handle = async (request, response) => {
    posts.push({ path: request.url, headers: request.headers, body: await text(request) });
    answer(response);
  };
  const port = await listen(tls ? createSecureServer(tls, handle) : createServer(handle));
  const url = `${tls ? 'https' : 'http'}://127.0.0.1:${port}`;
  return { url, posts, last: () => JSON.parse(posts.at(-1)!.body) };
}
