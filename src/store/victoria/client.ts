import http, { type ClientRequest, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import https from 'node:https';
import { codeOf } from '../../model/problem.js';
import { printable } from '../../model/text.js';
import { HistoryFault } from '../reader.js';

const SILENCE_MS = 20_000;
const LONGEST_REQUEST_MS = 120_000;
const LONGEST_LINE_BYTES = 16 * 2 ** 20;
const LONGEST_QUOTE = 200;
/** A server closes a connection that idles, so one of ours is not used after this long. */
const IDLE_MS = 4000;

/** Plain data, so that it can be handed to a thread or a child process. */
export interface Endpoint {
  /** What `/api/v1/write` or `/api/v1/export` is added to. */
  url: string;
  /** A bearer token, or `user:password`. */
  login?: string;
  /** How long the server may say nothing. */
  silenceMs?: number;
}

/** Some samples of one series. More may come in other lines, in any order, and some twice. */
export interface Exported {
  metric: Record<string, string>;
  timestamps: number[];
  values: number[];
}

/** The server has answered, and not with success. */
export class Refused extends HistoryFault {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

const agents = {
  http: new http.Agent({ keepAlive: true, timeout: IDLE_MS }),
  https: new https.Agent({ keepAlive: true, timeout: IDLE_MS }),
};

/** Sends one request of Prometheus's remote write, already compressed. */
export async function write(endpoint: Endpoint, body: Uint8Array, signal?: AbortSignal): Promise<void> {
  const headers = {
    'content-type': 'application/x-protobuf',
    'content-encoding': 'snappy',
    'x-prometheus-remote-write-version': '0.1.0',
  };
  await exchange(endpoint, { path: 'write', headers, body, signal }, async (response) => {
    // A login page would otherwise swallow history without a word.
    if ((await startOf(response)).trim() !== '') throw notVictoria(endpoint);
  });
}

/** Gives `take` the raw samples of the series that any of `selectors` matches. It stops if `take` throws. */
export async function exportSamples(
  endpoint: Endpoint,
  query: { selectors: readonly string[]; from: number; to: number; signal?: AbortSignal },
  take: (samples: Exported) => void,
): Promise<void> {
  const form = new URLSearchParams({
    // It reads 0 as no time at all.
    start: String(Math.max(1, Math.floor(query.from / 1000))),
    end: String(Math.max(1, Math.ceil(query.to / 1000))),
    reduce_mem_usage: '1',
    // The cluster version would otherwise leave out what a missing node holds.
    deny_partial_response: '1',
  });
  for (const selector of query.selectors) form.append('match[]', selector);
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  const request = { path: 'export', headers, body: Buffer.from(form.toString()), signal: query.signal };
  await exchange(endpoint, request, async (response) => {
    if (!response.headers['content-type']?.includes('stream+json')) throw notVictoria(endpoint);
    let rest = '';
    for await (const chunk of response.setEncoding('utf8') as AsyncIterable<string>) {
      const lines = chunk.split('\n');
      lines[0] = rest + (lines[0] ?? '');
      rest = lines.pop() ?? '';
      if (rest.length > LONGEST_LINE_BYTES) throw notVictoria(endpoint);
      for (const line of lines) take(parseLine(endpoint, line));
    }
    if (rest !== '') take(parseLine(endpoint, rest));
  });
}

interface Request {
  path: string;
  headers: OutgoingHttpHeaders;
  body: Uint8Array;
  signal: AbortSignal | undefined;
}

/** It follows no redirect, which could lead the login elsewhere. */
async function exchange(
  endpoint: Endpoint,
  { path, headers, body, signal }: Request,
  read: (response: IncomingMessage) => Promise<void>,
): Promise<void> {
  const url = `${endpoint.url}/api/v1/${path}`;
  const isSecure = url.startsWith('https:');
  const authorization = authorizationOf(endpoint);
  const request = (isSecure ? https : http).request(url, {
    method: 'POST',
    agent: isSecure ? agents.https : agents.http,
    headers: { ...headers, 'user-agent': 'plumbline', ...(authorization && { authorization }) },
    timeout: endpoint.silenceMs ?? SILENCE_MS,
    signal,
  });
  let slowness: HistoryFault | undefined;
  const giveUp = (): void => {
    slowness = faultOf(endpoint, 'does not answer in time');
    request.destroy(slowness);
  };
  const deadline = setTimeout(giveUp, LONGEST_REQUEST_MS);
  try {
    const response = await responseTo(request.on('timeout', giveUp), body);
    const { statusCode: status = 0 } = response;
    if (status < 200 || status >= 300) throw refusalOf(endpoint, status, await startOf(response));
    await read(response);
  } catch (error) {
    request.destroy();
    if (slowness) throw slowness;
    if (error instanceof HistoryFault || codeOf(error) === undefined) throw error;
    throw faultOf(endpoint, `cannot be reached (${String(codeOf(error))})`);
  } finally {
    clearTimeout(deadline);
  }
}

function responseTo(request: ClientRequest, body: Uint8Array): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => request.on('response', resolve).on('error', reject).end(body));
}

function authorizationOf({ login }: Endpoint): string | undefined {
  if (login === undefined) return undefined;
  if (login.includes(':')) return `Basic ${Buffer.from(login).toString('base64')}`;
  if (/^[!-~]+$/.test(login)) return `Bearer ${login}`;
  throw new HistoryFault('secret "history-login" must be one line: a token, or user:password.');
}

async function startOf(response: IncomingMessage): Promise<string> {
  let text = '';
  for await (const chunk of response.setEncoding('utf8') as AsyncIterable<string>) {
    text += chunk;
    if (text.length > 2 ** 16) break;
  }
  return text;
}

function parseLine(endpoint: Endpoint, line: string): Exported {
  let parsed: unknown;
  try {
    parsed = JSON.parse(line);
  } catch {
    // This is how it tells of a fault after the answer has begun.
    throw faultOf(endpoint, `broke off its answer${quoteOf(endpoint, line)}`);
  }
  if (isExported(parsed)) return parsed;
  throw notVictoria(endpoint);
}

function isExported(line: unknown): line is Exported {
  const { metric, timestamps, values } = (line ?? {}) as Partial<Record<keyof Exported, unknown>>;
  const isNumbers = (list: unknown): list is number[] => Array.isArray(list) && list.every(Number.isFinite);
  const isLabels =
    typeof metric === 'object' &&
    metric !== null &&
    Object.values(metric).every((value) => typeof value === 'string');
  return isLabels && isNumbers(timestamps) && isNumbers(values) && timestamps.length === values.length;
}

export function faultOf({ url }: Endpoint, what: string): HistoryFault {
  return new HistoryFault(`VictoriaMetrics at ${url} ${what}.`);
}

function notVictoria({ url }: Endpoint): HistoryFault {
  return new HistoryFault(
    `${url} does not answer as VictoriaMetrics does. Check --history and --history-read.`,
  );
}

function refusalOf(endpoint: Endpoint, status: number, body: string): Refused {
  const { message } = faultOf(endpoint, `answers HTTP ${status}${quoteOf(endpoint, body)}`);
  if (status === 401 || status === 403)
    return new Refused(`${message} Check the secret "history-login".`, status);
  const isWrongPlace = status < 400 || status === 404 || status === 405 || body.includes('unsupported path');
  return new Refused(isWrongPlace ? `${message} Check --history and --history-read.` : message, status);
}

/** The end of a text says what went wrong. A proxy may repeat the login in it. */
function quoteOf(endpoint: Endpoint, text: string): string {
  const { login = '' } = endpoint;
  const secrets = [Buffer.from(login).toString('base64'), login, login.slice(login.indexOf(':') + 1)];
  let shown = text.trim().replace(/^remoteAddr: .*?; requestURI: .*?; /, '');
  for (const secret of secrets) if (secret !== '') shown = shown.replaceAll(secret, '***');
  if (shown === '' || shown.startsWith('<')) return '';
  const tail = shown.length > LONGEST_QUOTE ? `…${shown.slice(-LONGEST_QUOTE)}` : shown;
  return ` (${printable(tail)})`;
}
