import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import type { Message } from '../../src/notify/sender.js';
import { TOKEN } from '../support/cli.js';
import { doc } from '../support/documents.js';

/** A webhook on loopback. `answer` says whether it took the message. */
export async function startReceiver(name = 'hook') {
  const receiver = {
    attempts: [] as Message[],
    taken: [] as Message[],
    answer: (response: ServerResponse): boolean => Boolean(response.end()),
    /** Each notice taken, as "event subject". */
    news: () =>
      receiver.taken
        .flatMap(({ notices }) => notices)
        .map(({ event, alarm }) => {
          const subject = alarm.keys.name ?? alarm.keys.slot ?? alarm.type;
          return [event, subject, event === 'cleared' ? alarm.closedReason : []].flat().join(' ');
        }),
    destination: (spec: object = {}) =>
      doc('Destination', name, {
        webhook: { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` },
        groupWait: '10ms',
        rateLimit: { messages: 1000, per: '1s' },
        ...spec,
      }),
  };
  const server = createServer(async (request, response) => {
    // A sender that is killed leaves half a body.
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    const message = JSON.parse(body);
    receiver.attempts.push(message);
    if (receiver.answer(response)) receiver.taken.push(message);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return receiver;
}

export async function post({ url }: { url: string }, path: string, body?: unknown) {
  const response = await fetch(`${url}/api/v1/${path}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${TOKEN}`, ...(body ? { 'content-type': 'application/json' } : {}) },
    body: body ? JSON.stringify(body) : undefined,
  });
  return { code: response.status, ...(await response.json()) };
}
