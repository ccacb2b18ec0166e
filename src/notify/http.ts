import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { unescape } from 'node:querystring';
import { parseHttpUrl } from '../model/channel-values.js';
import type { Secret } from '../model/schema.js';
import type { ClientTls } from '../model/sensors/tls.js';
import { connectionFailure, tlsOptions, tooSlow } from './connection.js';
import { DeliveryError, type Reveal } from './sender.js';

const LONGEST_ANSWER_BYTES = 16 * 1024;
const LONGEST_RETRY_AFTER_MS = 24 * 3_600_000;

export interface HttpSettings {
  url: Secret;
  username?: string;
  password?: Secret;
  token?: Secret;
  tls?: ClientTls;
}

export interface Post {
  /** JSON. */
  body: string;
  headers?: Record<string, string>;
  /** Goes after the path of the URL. */
  below?: string;
}

export interface Answer {
  status: number;
  /** Its start, if it is long. It may quote the URL, so it is not for error texts. */
  body: string;
  retryAfterMs: number | undefined;
}

/** Posts JSON to one URL. It follows no redirect, which could lead a secret elsewhere. */
export class HttpEndpoint {
  constructor(
    private readonly channel: string,
    private readonly settings: HttpSettings,
    private readonly reveal: Reveal,
  ) {}

  async post({ body, headers, below }: Post, signal: AbortSignal): Promise<Answer> {
    const url = parseHttpUrl(await this.reveal(this.settings.url));
    if (!url)
      throw new DeliveryError(`${this.channel}.url must be a URL that starts with https:// or http://.`);
    if (below) url.pathname = url.pathname.replace(/\/+$/, '') + below;
    const authorization = await this.authorization(url);
    url.username = url.password = '';
    const isSecure = url.protocol === 'https:';
    const options = {
      ...(isSecure && (await tlsOptions(this.channel, this.settings.tls, this.reveal))),
      method: 'POST',
      agent: false,
      signal,
      headers: {
        'content-type': 'application/json',
        'user-agent': 'plumbline',
        ...(authorization && { authorization }),
        ...headers,
      },
    };
    const request = (isSecure ? https : http).request(url, options);
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        request.on('response', resolve).on('error', reject);
        request.on('close', () => reject(new Error('closed')));
        request.end(body);
      });
      const retryAfterMs = parseRetryAfter(response.headers['retry-after'], response.headers.date);
      return { status: response.statusCode ?? 0, body: await readStart(response), retryAfterMs };
    } catch (error) {
      throw signal.aborted ? tooSlow() : connectionFailure(this.channel, error);
    } finally {
      request.destroy();
    }
  }

  private async authorization(url: URL): Promise<string | undefined> {
    const { token, username, password = '' } = this.settings;
    if (token !== undefined) {
      const value = (await this.reveal(token)).trim();
      if (/^[ -~]+$/.test(value)) return `Bearer ${value}`;
      throw new DeliveryError(`${this.channel}.token must be one line of ASCII.`);
    }
    if (username !== undefined) return basic(username, await this.reveal(password));
    return url.username || url.password ? basic(unescape(url.username), unescape(url.password)) : undefined;
  }
}

function basic(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

async function readStart(response: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    length += chunk.length;
    if (length >= LONGEST_ANSWER_BYTES) break;
  }
  return Buffer.concat(chunks).toString('utf8', 0, LONGEST_ANSWER_BYTES);
}

/** Seconds, or a date. That is read against the server's own clock, which may differ from ours. */
function parseRetryAfter(value: string | undefined, serverDate: string | undefined): number | undefined {
  if (value === undefined) return undefined;
  const waitMs = /^\d+$/.test(value)
    ? Number(value) * 1000
    : parseHttpDate(value) - (parseHttpDate(serverDate ?? '') || Date.now());
  return Number.isNaN(waitMs) ? undefined : Math.min(Math.max(waitMs, 0), LONGEST_RETRY_AFTER_MS);
}

/** All three forms start with the day's name and are in GMT, though the oldest does not say so. */
function parseHttpDate(text: string): number {
  if (!/^[a-z]{3}/i.test(text)) return NaN;
  return Date.parse(text.endsWith('GMT') ? text : `${text} GMT`);
}

/** Throws unless the status is 2xx. `reason` is the service's own word for the fault. */
export function requireSuccess({ status, retryAfterMs }: Answer, reason?: string): void {
  if (status >= 200 && status < 300) return;
  const answer = `the server answers HTTP ${status}${reason ? ` (${reason})` : ''}.`;
  throw new DeliveryError(`${answer} ${adviceOn(status)}`, { retryAfterMs, isTooLarge: status === 413 });
}

function adviceOn(status: number): string {
  if (status < 400) return 'Redirects are not followed: give the final URL.';
  if (status === 401 || status === 403) return 'Check the URL and the login.';
  if (status === 404 || status === 405 || status === 410) return 'Check the URL.';
  if (status === 413) return 'The message is too large for it.';
  if (status === 429) return 'It wants fewer messages: lower rateLimit.';
  return status < 500 ? 'It refuses the message.' : 'The fault is on its side.';
}
