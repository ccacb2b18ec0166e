import { codeOf, messageOf, UserError } from '../model/problem.js';
import { isRecord } from '../model/objects.js';
import { printable } from '../model/text.js';
import { findToken } from '../server/token.js';
import { defaultStateFolder } from './state-folder.js';

const TIMEOUT_MS = 30_000;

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
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(timeoutMs),
  });
  return bodyOf(options, response, expectedKey);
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

/** Rejects if the controller cannot be reached, or refuses the token. */
export async function request(
  { server, state }: ClientOptions,
  path: string,
  init: Omit<RequestInit, 'headers'> & { headers?: Record<string, string> },
): Promise<Response> {
  const { origin } = new URL(server);
  const token = findToken(state ?? defaultStateFolder('.', {}));
  const whereTokenIs =
    'Set PLUMBLINE_TOKEN to the one in the file "token" of its state folder, or unset it and name that folder with --state.';
  if (token === undefined) throw new UserError(`there is no token. ${whereTokenIs}`);
  // The errors of `fetch` would repeat either of these.
  if (/[^ -~]/.test(token)) throw new UserError('the token must be one line of ASCII.');
  if (server.includes('@')) throw new UserError('--server takes no user or password. Set PLUMBLINE_TOKEN.');

  let response: Response;
  try {
    const headers = { ...init.headers, authorization: `Bearer ${token}` };
    response = await fetch(server + path, { ...init, headers, redirect: 'manual' });
  } catch (error) {
    const code = error instanceof Error ? codeOf(error.cause) : undefined;
    const cause = typeof code === 'string' ? code : messageOf(error);
    throw new UserError(
      `cannot reach ${origin} (${cause}). Start "plumbline run", or name the controller with --server.`,
    );
  }
  if (response.status === 401) throw new UserError(`${origin} refused the token. ${whereTokenIs}`);
  return response;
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
