import { setTimeout as delay } from 'node:timers/promises';
import { Backoff, type Waits } from '../../model/backoff.js';
import { pluralOf, type CustomKind } from '../../model/custom-resources.js';
import { isRecord } from '../../model/objects.js';
import { messageOf } from '../../model/problem.js';
import { API_GROUP, API_VERSION } from '../../model/resource.js';
import { SourceFault } from '../source.js';
import { Turns } from '../turns.js';
import { KubeError, type KubeApi } from './api.js';
import { readObject, type KubeObject } from './object.js';

const PAGE_SIZE = 500;
const GONE = 410;
/** An API server that restarts is no news. */
const FAILURES_UNTIL_TOLD = 4;

export interface WatchTimes {
  /** The longest that the server is asked to keep a watch open. */
  watchMs: number;
  /** How long after that it is taken for dead. */
  graceMs: number;
  relistMs: number;
  waits: Waits;
}

export const WATCH_TIMES: WatchTimes = {
  watchMs: 50_000,
  graceMs: 10_000,
  relistMs: 900_000,
  waits: { firstMs: 500, longestMs: 10_000, jitter: 0.3 },
};

export interface WatchContext {
  api: KubeApi;
  times: WatchTimes;
  signal: AbortSignal;
  /** An object came, went or has another version, or the fault is another. */
  onChange: () => void;
}

export function collectionPath(kind: CustomKind, namespace: string | undefined): string {
  return `/apis/${API_VERSION}${namespace === undefined ? '' : `/namespaces/${namespace}`}/${pluralOf(kind)}`;
}

/** Keeps a copy of the objects of one kind, with one request open at a time. */
export class KindWatch {
  /** By the path of its file. Undefined until a whole list has come. */
  objects: Map<string, KubeObject> | undefined;
  fault: SourceFault | undefined;
  private resourceVersion = '';
  private failures = 0;

  constructor(
    readonly kind: CustomKind,
    /** Undefined for all. */
    readonly namespace: string | undefined,
    private readonly context: WatchContext,
  ) {}

  /** Resolves once the first list has come or failed, and goes on until the signal aborts. */
  start(): Promise<void> {
    return new Promise((resolve) => void this.run(resolve).finally(resolve));
  }

  private async run(onTried: () => void): Promise<void> {
    const { signal, times } = this.context;
    const backoff = new Backoff(times.waits);
    let relistAt = 0;
    while (!signal.aborted) {
      const startedAt = performance.now();
      try {
        if (startedAt >= relistAt) {
          await this.list();
          relistAt = startedAt + times.relistMs;
        }
        onTried();
        await this.watch();
      } catch (error) {
        // The server may come back with another history, so no version is trusted after a failure.
        relistAt = 0;
        this.fail(error);
        onTried();
      }
      // A clean end waits too, or a proxy that ends each watch at once would be flooded.
      const waitMs = backoff.fail(performance.now() - startedAt);
      await delay(waitMs, undefined, { signal }).catch(() => undefined);
    }
  }

  private async list(): Promise<void> {
    const { api, signal, onChange } = this.context;
    const objects = new Map<string, KubeObject>();
    const turns = new Turns();
    let next = '';
    do {
      const query = new URLSearchParams({ limit: String(PAGE_SIZE), ...(next && { continue: next }) });
      const page = await api.request('GET', this.pathWith(query), { signal });
      if (!isRecord(page) || !Array.isArray(page.items) || metadataOf(page, 'resourceVersion') === '')
        throw new KubeError(undefined, `${api.server} gave no list. Check "server" in the kubeconfig.`);
      for (const item of page.items) {
        const object = readObject(this.kind, item);
        if (!object.isDeleted) objects.set(object.file.path, object);
        if (turns.isOver) await turns.next();
      }
      next = metadataOf(page, 'continue');
      this.resourceVersion = metadataOf(page, 'resourceVersion');
    } while (next !== '');

    const before = this.objects;
    this.objects = objects;
    const isSame = ({ file }: KubeObject): boolean => before?.get(file.path)?.file.id === file.id;
    if (before?.size !== objects.size || ![...objects.values()].every(isSame)) onChange();
  }

  private async watch(): Promise<void> {
    const { api, signal, times } = this.context;
    // Spread, so that the watches of all kinds do not end together.
    const seconds = Math.ceil((times.watchMs * (1 - Math.random() / 3)) / 1000);
    const query = new URLSearchParams({
      watch: 'true',
      allowWatchBookmarks: 'true',
      resourceVersion: this.resourceVersion,
      timeoutSeconds: String(seconds),
    });
    const options = { signal, timeoutMs: seconds * 1000 + times.graceMs, onOpen: () => this.succeed() };
    for await (const event of api.stream(this.pathWith(query), options)) this.take(event);
  }

  private take(event: unknown): void {
    const { type, object: served } = isRecord(event) ? event : {};
    if (type === 'ERROR') {
      const code = isRecord(served) && typeof served.code === 'number' ? served.code : undefined;
      throw new KubeError(code, `Kubernetes ended a watch with the error ${String(code)}`);
    }
    if (type !== 'BOOKMARK') {
      const object = readObject(this.kind, served);
      const { path, id } = object.file;
      const idBefore = this.objects?.get(path)?.file.id;
      const isGone = type === 'DELETED' || object.isDeleted;
      if (isGone) this.objects?.delete(path);
      else this.objects?.set(path, object);
      if (idBefore !== (isGone ? undefined : id)) this.context.onChange();
    }
    this.resourceVersion = metadataOf(served, 'resourceVersion') || this.resourceVersion;
  }

  private pathWith(query: URLSearchParams): string {
    return `${collectionPath(this.kind, this.namespace)}?${query.toString()}`;
  }

  private succeed(): void {
    this.failures = 0;
    this.setFault(undefined);
  }

  private fail(error: unknown): void {
    const status = error instanceof KubeError ? error.status : undefined;
    if (this.context.signal.aborted || (status === GONE && this.objects)) return;
    this.failures += 1;
    if (!this.objects || this.failures >= FAILURES_UNTIL_TOLD) this.setFault(this.faultOf(status, error));
  }

  private setFault(fault: SourceFault | undefined): void {
    const isNews = fault?.reason !== this.fault?.reason;
    if (!isNews) return;
    this.fault = fault;
    this.context.onChange();
  }

  private faultOf(status: number | undefined, error: unknown): SourceFault {
    const resource = `${pluralOf(this.kind)}.${API_GROUP}`;
    if (status === 404)
      return new SourceFault(
        'CRDMissing',
        `Kubernetes does not know ${resource}. Run "kubectl apply -f crds/".`,
      );
    if (status === 401)
      return new SourceFault('KubernetesRefused', 'Kubernetes does not take our credentials. Renew them.');
    if (status !== 403) return new SourceFault('KubernetesUnavailable', messageOf(error));
    const [where, or] =
      this.namespace === undefined
        ? ['all namespaces', ', or give --kube-namespace']
        : [`the namespace ${this.namespace}`, ''];
    const message = `Kubernetes does not let us list and watch ${resource} in ${where}. Allow that by RBAC${or}.`;
    return new SourceFault('KubernetesRefused', message);
  }
}

function metadataOf(served: unknown, key: string): string {
  const value = isRecord(served) && isRecord(served.metadata) ? served.metadata[key] : undefined;
  return typeof value === 'string' ? value : '';
}
