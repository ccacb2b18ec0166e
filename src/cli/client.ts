import { findToken } from '../access/first-token.js';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { isRecord } from '../model/objects.js';
import { printable } from '../model/text.js';
import { defaultStateFolder } from './state-folder.js';

const TIMEOUT_MS = 30_000;

type Init = Omit<RequestInit, 'headers'> & { headers?: Record<string, string> };

export interface ClientOptions {
  server: string;
  state?: string;
  json?: boolean;
}

/** Asks a running controller. `expectedKey` tells its answer from that of some other server. */
export async function ask<Body>(
  options: ClientOptions,
  path: string,
  expectedKey: keyof Body,
): Promise<Body> {
  const response = await request(options, path, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  return bodyOf(options, response, expectedKey);
}

/** Every page of a list. */
export async function askAll<Item>(
  options: ClientOptions,
  path: string,
  filters: Record<string, string | undefined>,
): Promise<Item[]> {
  const query = new URLSearchParams({ limit: '10000' });
  for (const [name, value] of Object.entries(filters)) if (value !== undefined) query.set(name, value);
  const pages: Item[][] = [];
  while (true) {
    const page = await ask<{ items: Item[]; next: string | null }>(
      options,
      `${path}?${String(query)}`,
      'items',
    );
    pages.push(page.items);
    if (page.next === null) return pages.flat();
    query.set('cursor', page.next);
  }
}

/** Posts JSON to a running controller. */
export async function tell<Body>(
  options: ClientOptions,
  path: string,
  body: object,
  expectedKey: keyof Body,
  timeoutMs = TIMEOUT_MS,
): Promise<Body> {
  const response = await request(options, path, {
    ...jsonRequest('POST', body),
    signal: AbortSignal.timeout(timeoutMs),
  });
  return bodyOf(options, response, expectedKey);
}

/** Changes or removes what is at `path`. */
export async function alter<Body>(
  options: ClientOptions,
  path: string,
  { method, body }: { method: 'PATCH' | 'DELETE'; body?: object },
  expectedKey: keyof Body,
): Promise<Body> {
  return bodyOf(options, await request(options, path, jsonRequest(method, body)), expectedKey);
}

async function bodyOf<Body>(
  options: ClientOptions,
  response: Response,
  expectedKey: keyof Body,
): Promise<Body> {
  const body = await jsonOf(response);
  if (response.ok && isRecord(body) && expectedKey in body) return body as Body;
  throw unexpectedAnswer(options, response, body);
}

export function jsonRequest(method: string, body?: object, headers: Record<string, string> = {}): Init {
  return {
    method,
    headers: body ? { ...headers, 'content-type': 'application/json' } : headers,
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  };
}

/** Rejects if the controller cannot be reached, or refuses the token. */
export async function request({ server, state }: ClientOptions, path: string, init: Init): Promise<Response> {
  const { origin } = new URL(server);
  const token = findToken(state ?? defaultStateFolder('.', {}));
  const whereTokenIs =
    'Set PLUMBLINE_TOKEN to one from "plumbline token create" or from the file "token" of its state folder, or unset it and name that folder with --state.';
  if (token === undefined) throw new UserError(`there is no token. ${whereTokenIs}`);
  // The error of `fetch` would repeat it.
  if (/[^ -~]/.test(token)) throw new UserError('the token must be one line of ASCII.');
  const headers = { ...init.headers, authorization: `Bearer ${token}` };
  const response = await reach(server, path, { ...init, headers });
  if (response.status === 401) throw new UserError(`${origin} refused the token. ${whereTokenIs}`);
  return response;
}

/** A request without a token. */
export async function reach(server: string, path: string, init: Init): Promise<Response> {
  // The error of `fetch` would repeat them.
  if (server.includes('@')) throw new UserError('--server takes no user or password. Set PLUMBLINE_TOKEN.');
  try {
    return await fetch(server + path, { ...init, redirect: 'manual' });
  } catch (error) {
    const code = error instanceof Error ? codeOf(error.cause) : undefined;
    const cause = typeof code === 'string' ? code : messageOf(error);
    throw new UserError(`cannot reach ${new URL(server).origin} (${cause}). ${adviceFor(cause, server)}`);
  }
}

function adviceFor(cause: string, server: string): string {
  if (/SELF_SIGNED|UNABLE_TO_(?:VERIFY|GET_ISSUER)/.test(cause))
    return 'Its certificate is not trusted. Set NODE_EXTRA_CA_CERTS to the PEM file of its authority.';
  if (cause === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return 'Its certificate is for another name. Use that in --server.';
  if (/^CERT_(?:HAS_EXPIRED|NOT_YET_VALID)$/.test(cause)) return 'Renew its certificate, or check the clock.';
  if (/^ERR_SSL_(?:WRONG_VERSION|PACKET_LENGTH)/.test(cause))
    return 'It does not speak TLS. Write http:// in --server.';
  if (server.startsWith('http:') && ['UND_ERR_SOCKET', 'ECONNRESET'].includes(cause))
    return 'It closed the connection. If it speaks TLS, write https:// in --server.';
  return 'Start "plumbline run", or name the controller with --server.';
}

export function jsonOf(response: Response): Promise<unknown> {
  return response.json().catch(() => undefined);
}

export function unexpectedAnswer({ server }: ClientOptions, { status }: Response, body: unknown): UserError {
  const { origin } = new URL(server);
  if (isRecord(body) && typeof body.error === 'string')
    return new UserError(`${origin} says: ${printable(body.error)}`);
  return new UserError(`${origin} gave an unexpected answer (HTTP ${status}). Is it a Plumbline controller?`);
}
