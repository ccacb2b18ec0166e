import { once } from 'node:events';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse, ClientRequest } from 'node:http';
import { Agent, createServer, request, type Server } from 'node:https';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { deserialize, serialize } from 'node:v8';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { withDeadline } from '../notify/connection.js';
import type { Address } from '../server/server.js';

/** A key that both ends hold proves each to the other. With this cipher alone, no certificate can stand in for it. */
const TLS = { ciphers: 'ECDHE-PSK-CHACHA20-POLY1305', maxVersion: 'TLSv1.2' } as const;
/** It changes when a message does, so that replicas of two releases refuse each other, and misread nothing. */
export const PEER_PATH = '/peer/v1/';
const CALL_MS = 10_000;
const IDLE_MS = 30_000;

export type Handler = (request: IncomingMessage, response: ServerResponse) => void;

/** The other replica cannot be reached, or cannot answer now. */
export class PeerError extends Error {}

/** The one port, and the connections, over which replicas talk. Only holders of the key get in, so what they send is trusted. */
export class Peers {
  private readonly server: Server;
  private readonly agent: Agent;
  private readonly handlers = new Map<string, Handler>();
  /** Takes all that is not a call: requests to the API, which a replica hands to the leader. */
  onOther: Handler | undefined;

  constructor(key: Buffer) {
    const options = { ...TLS, pskCallback: () => key, keepAliveTimeout: 2 * IDLE_MS, requestTimeout: 0 };
    this.server = createServer(options, (message, response) => this.route(message, response));
    this.agent = new Agent({
      ...TLS,
      keepAlive: true,
      timeout: IDLE_MS,
      maxCachedSessions: 0,
      pskCallback: () => ({ psk: key, identity: 'plumbline' }),
      checkServerIdentity: () => undefined,
    });
  }

  /** Gives the address that the others must call. */
  async listen({ host, port }: Address): Promise<string> {
    const shown = host.includes(':') ? `[${host}]` : host;
    try {
      await once(this.server.listen(port, host), 'listening');
    } catch (error) {
      throw new UserError(
        `cannot listen on ${shown}:${port} (${String(codeOf(error))}). Check --peer-listen.`,
      );
    }
    return `${shown}:${(this.server.address() as AddressInfo).port}`;
  }

  /** `answer` may write to `response` for as long as it likes. */
  handleStream(name: string, answer: (message: never, response: ServerResponse) => unknown): void {
    this.handlers.set(PEER_PATH + name, (message, response) => {
      buffer(message)
        .then((bytes) => answer(deserialize(bytes) as never, response))
        .catch((error: unknown) =>
          response.writeHead(error instanceof UserError ? 400 : 503).end(messageOf(error)),
        );
    });
  }

  handle(name: string, answer: (message: never) => unknown): void {
    this.handleStream(name, async (message, response) => response.end(serialize(await answer(message))));
  }

  /** A `UserError` of the other replica is thrown here as one. */
  call(
    address: string,
    name: string,
    message: unknown,
    stop = new AbortController().signal,
  ): Promise<unknown> {
    const exchange = async (signal: AbortSignal): Promise<unknown> =>
      deserialize(await buffer(await this.open(address, name, message, signal)).catch(unreachable));
    return withDeadline(stop, exchange, CALL_MS);
  }

  async open(address: string, name: string, message: unknown, signal: AbortSignal): Promise<IncomingMessage> {
    const sent = this.request(address, { method: 'POST', path: PEER_PATH + name, signal });
    // It may still fail after the answer has begun, which the reader of that learns.
    sent.on('error', () => undefined).end(serialize(message));
    const [response] = (await once(sent, 'response').catch(unreachable)) as [IncomingMessage];
    if (response.statusCode === 200) return response;
    const text = (await buffer(response).catch(unreachable)).toString();
    throw response.statusCode === 400 ? new UserError(text) : new PeerError(text);
  }

  request(
    address: string,
    options: {
      method: string | undefined;
      path: string | undefined;
      headers?: OutgoingHttpHeaders;
      signal?: AbortSignal;
    },
  ): ClientRequest {
    return request(`https://${address}`, { ...options, agent: this.agent, servername: '' });
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
    this.agent.destroy();
  }

  private route(message: IncomingMessage, response: ServerResponse): void {
    const { url = '' } = message;
    const handler = url.startsWith('/peer/') ? this.handlers.get(url) : this.onOther;
    if (handler) handler(message, response);
    else response.writeHead(503).end('it is starting, or runs another release');
  }
}

/** Only the code, so that equal failures have equal words. */
function unreachable(error: unknown): never {
  const code = codeOf(error);
  throw new PeerError(
    code === 'ABORT_ERR' ? 'it does not answer in time' : `it cannot be reached (${String(code)})`,
  );
}
