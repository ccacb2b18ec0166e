import type { IncomingHttpHeaders } from 'node:http';
import { pipeline } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { KnownCaller } from '../access/caller.js';
import { digestOf } from '../access/keys.js';
import { Refusal } from '../access/refusal.js';
import { FIRST_CALLER } from '../access/tokens.js';
import type { Controller } from '../controller/controller.js';
import { addProcessRoutes } from '../server/api.js';
import type { Identify } from '../server/guard.js';
import { createServer, type ServerOptions } from '../server/server.js';
import { call } from './messages.js';
import type { Peers } from './peers.js';

const NO_LEADER = 'the leader of the replicas cannot be reached. Try again, or see the log.';
const RETRY_SECONDS = 2;
/** How long a revoked token may still post rows and read metrics: as a rule, and while there is no leader. */
const CALLER_KEPT_MS = { usual: 5000, longest: 600_000 };
const OF_ONE_HOP = ['connection', 'keep-alive', 'upgrade', 'expect', 'x-forwarded-host'];

export interface FrontContext {
  controller: Controller;
  peers: Peers;
  firstToken: string;
  leaderAddress: () => string | undefined;
  /** It aborts when another replica leads, so that no request waits for one that is dead. */
  leaderSignal: () => AbortSignal;
}

/** A replica's API. It answers probes, metrics and ingest, and hands all else to the leader, be that itself. */
export async function createFront(context: FrontContext, options: ServerOptions): Promise<FastifyInstance> {
  const server = await createServer(options);
  server.addHook('onRequest', (request, reply, done) => {
    const address = context.leaderAddress();
    // Whoever calls the API must not get to talk as a replica.
    if (!request.is404 || !request.url.startsWith('/') || request.url.startsWith('/peer/')) done();
    else if (address === undefined) done(new Refusal(503, NO_LEADER, RETRY_SECONDS));
    else forward(request, reply, address, context);
  });
  await addProcessRoutes(server, context.controller, identifierOf(context));
  return server;
}

function withoutHops(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !OF_ONE_HOP.includes(name)));
}

function forward(request: FastifyRequest, reply: FastifyReply, address: string, context: FrontContext): void {
  const { method, url: path, ip, protocol } = request;
  const { raw: response } = reply.hijack();
  const headers = { ...withoutHops(request.headers), 'x-forwarded-for': ip, 'x-forwarded-proto': protocol };
  const sent = context.peers.request(address, { method, path, headers, signal: context.leaderSignal() });
  sent.on('response', (answer) => {
    response.writeHead(answer.statusCode ?? 502, withoutHops(answer.headers));
    // An answer that breaks off must not look whole.
    pipeline(answer, response, () => undefined);
  });
  sent.on('error', () => {
    if (response.headersSent) return;
    response.writeHead(503, { 'content-type': 'application/json', 'retry-after': String(RETRY_SECONDS) });
    response.end(JSON.stringify({ error: NO_LEADER }));
  });
  response.on('close', () => {
    if (!response.writableFinished) sent.destroy();
  });
  request.raw.pipe(sent);
}

/** The leader has the accounts. Its answers are kept, so that devices can go on posting while it changes. */
function identifierOf({ peers, firstToken, leaderAddress }: FrontContext): Identify {
  const known = new Map<string, { caller: KnownCaller; at: number; askedAt: number }>();
  const firstDigest = digestOf(firstToken);
  return async (credentials) => {
    const { token, session } = credentials;
    if (token === undefined && session === undefined) return undefined;
    if (token !== undefined && digestOf(token) === firstDigest) return FIRST_CALLER;
    const key = digestOf(JSON.stringify(credentials));
    const now = performance.now();
    const kept = known.get(key);
    const isUsable = kept !== undefined && now - kept.at < CALLER_KEPT_MS.longest;
    if (isUsable && now - kept.askedAt < CALLER_KEPT_MS.usual) return kept.caller;
    if (kept) kept.askedAt = now;
    try {
      const caller = await call(peers, leaderAddress() ?? '', 'identify', credentials);
      for (const [each, { at }] of known) if (now - at > CALLER_KEPT_MS.longest) known.delete(each);
      if (caller) known.set(key, { caller, at: now, askedAt: now });
      else known.delete(key);
      return caller;
    } catch {
      if (isUsable) return kept.caller;
      throw new Refusal(503, NO_LEADER, RETRY_SECONDS);
    }
  };
}
