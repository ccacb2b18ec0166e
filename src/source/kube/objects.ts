import { setMaxListeners } from 'node:events';
import { CUSTOM_KINDS, type ObjectName } from '../../model/custom-resources.js';
import { isRecord } from '../../model/objects.js';
import type { SourceFault } from '../source.js';
import { MERGE_PATCH, type KubeApi } from './api.js';
import { collectionPath, KindWatch, WATCH_TIMES } from './kind-watch.js';
import type { KubeObject } from './object.js';

/** A burst of events ends with this much quiet, or is cut after the longest wait. */
const QUIET_MS = 100;
const LONGEST_GATHER_MS = 2000;
/** How long after `close` the last statuses may take. */
const LAST_WRITES_MS = 3000;

/** The objects at one moment. */
export interface ObjectView {
  /** By the path of its file. */
  objects: ReadonlyMap<string, KubeObject>;
  isWatched: (namespace: string) => boolean;
  /** Whether its absence from `objects` means that it does not exist. */
  isKnown: (object: ObjectName) => boolean;
  /** Every kind has been listed. */
  isListed: boolean;
  /** Why `objects` may be behind. */
  fault: SourceFault | undefined;
}

/** Our custom resources in the watched namespaces. */
export class KubeObjects {
  onChange: (() => void) | undefined;
  private session: { watches: KindWatch[]; stopper: AbortController; tried: Promise<unknown> } | undefined;
  private lastView: ObjectView | undefined;
  private gathering: { timer: NodeJS.Timeout; since: number } | undefined;
  private isClosed = false;
  private readonly closed = new AbortController();

  constructor(
    private readonly api: KubeApi,
    /** Undefined for all. */
    private readonly namespaces: readonly string[] | undefined,
    private readonly times = WATCH_TIMES,
  ) {
    setMaxListeners(0, this.closed.signal);
  }

  get hasListed(): boolean {
    return this.session?.watches.some(({ objects }) => objects) ?? false;
  }

  /** Starts the watches if need be. Resolves once each kind has been listed, or has failed. */
  async start(): Promise<void> {
    if (!this.session && !this.isClosed) {
      const stopper = new AbortController();
      const { signal } = stopper;
      setMaxListeners(0, signal);
      const context = { api: this.api, times: this.times, signal, onChange: () => this.gather() };
      const watches = (this.namespaces ?? [undefined]).flatMap((namespace) =>
        CUSTOM_KINDS.map((kind) => new KindWatch(kind, namespace, context)),
      );
      this.session = { watches, stopper, tried: Promise.all(watches.map((watch) => watch.start())) };
      this.lastView = undefined;
    }
    await this.session?.tried;
  }

  /** What was seen is dropped: by the next start, another process may have applied newer versions. */
  stop(): void {
    this.session?.stopper.abort();
    this.session = undefined;
    this.lastView = undefined;
    clearTimeout(this.gathering?.timer);
    this.gathering = undefined;
  }

  close(): void {
    this.isClosed = true;
    this.onChange = undefined;
    this.session?.stopper.abort();
    clearTimeout(this.gathering?.timer);
    setTimeout(() => this.closed.abort(), LAST_WRITES_MS).unref();
  }

  /** Aborts once statuses are no longer worth waiting for. */
  get writesEnd(): AbortSignal {
    return this.closed.signal;
  }

  /** The same view until something has changed. */
  view(): ObjectView {
    if (this.lastView) return this.lastView;
    const { watches = [] } = this.session ?? {};
    const listed = new Set(watches.filter(({ objects }) => objects));
    const isWatched = (namespace: string): boolean => this.namespaces?.includes(namespace) ?? true;
    this.lastView = {
      objects: new Map(watches.flatMap(({ objects }) => [...(objects ?? [])])),
      isWatched,
      isKnown: (object) => !isWatched(object.namespace) || [...listed].some((watch) => covers(watch, object)),
      isListed: listed.size > 0 && listed.size === watches.length,
      fault: watches.find(({ fault }) => fault)?.fault,
    };
    return this.lastView;
  }

  /** With the status that it has now. Undefined if it has gone or changed. */
  present(object: KubeObject): KubeObject | undefined {
    const watch = this.session?.watches.find((each) => covers(each, object));
    const present = watch?.objects?.get(object.file.path);
    return present?.file.id === object.file.id ? present : undefined;
  }

  /** A merge patch, so null removes a key. */
  async patchStatus(object: KubeObject, status: object): Promise<void> {
    const path = `${collectionPath(object.kind, object.namespace)}/${object.name}/status`;
    // With the uid, it cannot land on a new object of the same name.
    const body = { metadata: { uid: object.uid }, status };
    const options = { body, contentType: MERGE_PATCH, signal: this.closed.signal };
    const answer = await this.api.request('PATCH', path, options);
    const present = this.present(object);
    if (present && isRecord(answer)) present.status = answer.status;
  }

  private gather(): void {
    this.lastView = undefined;
    if (this.isClosed) return;
    if (!this.gathering) {
      const timer = setTimeout(() => {
        this.gathering = undefined;
        this.onChange?.();
      }, QUIET_MS);
      this.gathering = { timer, since: performance.now() };
    } else if (performance.now() - this.gathering.since < LONGEST_GATHER_MS) {
      this.gathering.timer.refresh();
    }
  }
}

function covers(watch: KindWatch, { kind, namespace }: ObjectName): boolean {
  return watch.kind === kind && (watch.namespace ?? namespace) === namespace;
}
