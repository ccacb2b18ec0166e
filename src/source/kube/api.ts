import { hash } from 'node:crypto';
import { Agent, request as requestHttp, type IncomingMessage } from 'node:http';
import { request as requestHttps, type RequestOptions } from 'node:https';
import type { KubeConfig } from '@kubernetes/client-node';
import { isRecord } from '../../model/objects.js';
import { codeOf, UserError } from '../../model/problem.js';
import { printable } from '../../model/text.js';
import { loadConfig } from './config.js';

export const MERGE_PATCH = 'application/merge-patch+json';

const TIMEOUT_MS = 30_000;
const CONFIG_LIFE_MS = 60_000;
const LARGEST_ANSWER_BYTES = 256 * 1024 * 1024;
const LONGEST_MESSAGE = 500;
const TEXT_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Its message is safe to show. */
export class KubeError extends UserError {
  constructor(
    /** The HTTP status. Undefined if there was no answer. */
    readonly status: number | undefined,
    message: string,
  ) {
    super(message);
  }
}

export interface KubeRequest {
  /** Sent as JSON. */
  body?: unknown;
  /** By default `application/json`. */
  contentType?: string;
  signal?: AbortSignal;
  /** For the whole exchange. By default 30 s. */
  timeoutMs?: number;
  /** For a stream: the server has taken the request. */
  onOpen?: () => void;
}

export interface KubeApi {
  /** That of the context or the pod, else `default`. */
  readonly namespace: string;
  /** The API server's URL, without credentials. */
  readonly server: string;
  /** Rejects with a `KubeError`. */
  request(method: string, path: string, options?: KubeRequest): Promise<unknown>;
  /** The events of a watch, until the server ends it. Throws a `KubeError`. */
  stream(path: string, options?: KubeRequest): AsyncIterable<unknown>;
}

/** Reads KUBECONFIG, ~/.kube/config or the pod's service account. Touches no network. */
export async function openKube(env: NodeJS.ProcessEnv = process.env): Promise<KubeApi> {
  return new Client(await loadConfig(env), env);
}

class Client implements KubeApi {
  readonly namespace: string;
  readonly server: string;
  private readAt = Date.now();
  private kept: { identity: string; agent: Agent } | undefined;

  constructor(
    private config: KubeConfig,
    private readonly env: NodeJS.ProcessEnv,
  ) {
    const namespace = config.getContextObject(config.currentContext)?.namespace?.trim() ?? '';
    this.namespace = namespace === '' ? 'default' : namespace;
    this.server = serverOf(config);
  }

  async request(method: string, path: string, options: KubeRequest = {}): Promise<unknown> {
    const { signal, end } = deadlineOf(options);
    try {
      const text = await readText(await this.send(method, path, { ...options, signal }));
      return text === '' ? undefined : parseAnswer(text);
    } catch (error) {
      throw this.explain(error, signal);
    } finally {
      end();
    }
  }

  async *stream(path: string, options: KubeRequest = {}): AsyncIterable<unknown> {
    const { signal, end } = deadlineOf(options);
    try {
      const response = await this.send('GET', path, { signal });
      options.onOpen?.();
      let rest = '';
      for await (const piece of response.setEncoding('utf8') as AsyncIterable<string>) {
        const lines = piece.split('\n');
        lines[0] = rest + (lines[0] ?? '');
        rest = lines.pop() ?? '';
        if (rest.length > LARGEST_ANSWER_BYTES) throw tooLarge();
        for (const line of lines) if (line !== '') yield parseAnswer(line);
      }
    } catch (error) {
      throw this.explain(error, signal);
    } finally {
      end();
    }
  }

  private async send(method: string, path: string, options: KubeRequest): Promise<IncomingMessage> {
    const body = options.body === undefined ? undefined : JSON.stringify(options.body);
    const settings = await this.settings();
    const request = this.server.startsWith('https:') ? requestHttps : requestHttp;
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const outgoing = request(this.server + path, { ...settings, method, signal: options.signal }, resolve);
      // The API server takes the name of the field manager from this.
      outgoing.setHeader('User-Agent', 'plumbline').setHeader('Accept', 'application/json');
      if (body !== undefined) outgoing.setHeader('Content-Type', options.contentType ?? 'application/json');
      outgoing.on('error', reject).end(body);
    });
    const status = response.statusCode ?? 0;
    if (status >= 200 && status < 300) return response;
    if (status === 401) this.readAt = 0;
    throw new KubeError(status, `Kubernetes answered ${status}${reasonIn(await readText(response))}`);
  }

  /** Credentials are read again each minute, and after a refusal, since they rotate. */
  private async settings(): Promise<RequestOptions> {
    if (Date.now() - this.readAt > CONFIG_LIFE_MS) {
      this.readAt = Date.now();
      const fresh = await loadConfig(this.env).catch(() => undefined);
      // After `kubectl config use-context`, another cluster's objects would read as deletions.
      fresh?.setCurrentContext(this.config.currentContext);
      if (fresh?.getCurrentCluster()?.server === this.config.getCurrentCluster()?.server)
        this.config = fresh ?? this.config;
    }
    const settings: RequestOptions = {};
    try {
      await this.config.applyToHTTPSOptions(settings);
    } catch (error) {
      // What a credential plugin prints may be a token.
      const code = codeOf(error);
      const cause = typeof code === 'string' ? ` (${code})` : '';
      throw new KubeError(undefined, `the credentials for Kubernetes cannot be had${cause}. Try kubectl.`);
    }
    const headers = Object.entries(settings.headers ?? {}).map(([name, value]) => [
      name,
      String(value).trim(),
    ]);
    return {
      ...settings,
      headers: Object.fromEntries(headers) as Record<string, string>,
      agent: this.agentFor(settings),
    };
  }

  /** The library makes an agent for each request, which would cost a TLS handshake each time. */
  private agentFor({ agent, ca, cert }: RequestOptions): RequestOptions['agent'] {
    if (!(agent instanceof Agent)) return agent;
    const identity = hash('sha256', JSON.stringify([ca, cert]));
    if (this.kept?.identity !== identity)
      this.kept = { identity, agent: Object.assign(agent, { keepAlive: true }) };
    return this.kept.agent;
  }

  private explain(error: unknown, signal: AbortSignal): KubeError {
    if (error instanceof KubeError) return error;
    if (signal.aborted)
      return new KubeError(undefined, `Kubernetes at ${this.server} did not answer in time`);
    const code = codeOf(error);
    const cause = typeof code === 'string' ? ` (${code})` : '';
    return new KubeError(undefined, `Kubernetes at ${this.server} cannot be reached${cause}`);
  }
}

function serverOf(config: KubeConfig): string {
  const url = URL.parse(config.getCurrentCluster()?.server ?? '');
  if (url?.protocol !== 'https:' && url?.protocol !== 'http:')
    throw new UserError('the "server" of the current context in the kubeconfig must be an https:// URL.');
  return url.origin + url.pathname.replace(/\/$/, '');
}

function deadlineOf({ signal, timeoutMs = TIMEOUT_MS }: KubeRequest): {
  signal: AbortSignal;
  end: () => void;
} {
  const deadline = new AbortController();
  const abort = (): void => deadline.abort();
  const timer = setTimeout(abort, timeoutMs);
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  const end = (): void => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  };
  return { signal: deadline.signal, end };
}

async function readText(response: IncomingMessage): Promise<string> {
  let text = '';
  for await (const piece of response.setEncoding('utf8') as AsyncIterable<string>) {
    text += piece;
    if (text.length > LARGEST_ANSWER_BYTES) throw tooLarge();
  }
  return text;
}

function tooLarge(): KubeError {
  return new KubeError(
    undefined,
    `an answer of Kubernetes is larger than ${LARGEST_ANSWER_BYTES / 2 ** 20} MiB`,
  );
}

/** As in git, an integer past 2^53 is text. Past 2^63, Kubernetes has already rounded it. */
function keepDigits(token: string): string {
  const isLong = /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  return isLong && BigInt.asIntN(64, BigInt(token)) === BigInt(token) ? `"${token}"` : token;
}

function parseAnswer(text: string): unknown {
  try {
    return JSON.parse(/[:,[]-?\d{16}/.test(text) ? text.replace(TEXT_OR_NUMBER, keepDigits) : text);
  } catch {
    throw new KubeError(undefined, 'an answer of Kubernetes is not JSON. Check "server" in the kubeconfig.');
  }
}

/** Only a Status object is quoted: a proxy's page may repeat the request's headers. */
function reasonIn(text: string): string {
  try {
    const status: unknown = JSON.parse(text);
    if (!isRecord(status) || typeof status.message !== 'string') return '';
    return `: ${printable(status.message.slice(0, LONGEST_MESSAGE))}`;
  } catch {
    return '';
  }
}
