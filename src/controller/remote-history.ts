import { join } from 'node:path';
import type { SubscriptionUnit } from '../compile/desired.js';
import { Backoff } from '../model/backoff.js';
import { getOrCreate } from '../model/objects.js';
import { messageOf } from '../model/problem.js';
import { withDeadline } from '../notify/connection.js';
import { SerialTask } from '../source/serial-task.js';
import type { Remote, SeriesName } from '../store/history.js';
import { HistoryFault, type Span } from '../store/reader.js';
import type { Store } from '../store/store.js';
import type { Endpoint } from '../store/victoria/client.js';
import { VictoriaReader, type ReadEndpoint } from '../store/victoria/reader.js';
import { Writer } from '../store/victoria/writer.js';
import { copyBack } from './copy-back.js';
import { HistoryWatch } from './history-watch.js';
import type { Logger } from './log.js';
import type { Metrics } from './metrics.js';
import type { Monitor } from './monitor.js';
import type { Notices } from './notices.js';
import { pastNeededOf } from './reach.js';

const BUFFER_FOLDER = 'history-buffer';
const SEND_EVERY_MS = 1000;
const STANDARD_BUFFER_BYTES = 2 ** 30;
/** What is recalled of all subscriptions, before more of any. Rates and short windows need no more. */
const FIRST_RECALLED_MS = 5 * 60_000;
const LONGEST_FETCH_MS = 30_000;
/** After a fetch has failed, others are not tried for a while: each could take as long to fail. */
const FETCH_WAITS = { firstMs: 30_000, longestMs: 30_000 };

export interface RemoteHistoryContext {
  /** The flags of `run`. */
  flags: { history?: string; historyRead?: string; historyBuffer?: number };
  readSecret: (name: 'history-login') => Promise<string | undefined>;
  stateFolder: string;
  store: Store;
  monitor: Monitor;
  metrics: Metrics;
  notices: Notices;
  log: Logger;
}

export interface RemoteHistory {
  /** Set once it has been away for long enough to raise an alarm. */
  readonly trouble: string | undefined;
  /**
   * Brings the recent past of subscriptions that another replica collected into the local store. It never rejects:
   * what has not come when `signal` aborts, or cannot be had, is done without.
   */
  recall(subscriptions: readonly SubscriptionUnit[], signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

export function openRemoteHistory(context: RemoteHistoryContext): RemoteHistory | undefined {
  const { history: url } = context.flags;
  const remote = url === undefined ? undefined : new VictoriaHistory(url, context);
  context.store.history.useRemote(remote);
  return remote;
}

class VictoriaHistory implements RemoteHistory, Remote {
  private readonly writer: Writer;
  private readonly watch: HistoryWatch;
  private readonly sending: SerialTask;
  private readonly timer: NodeJS.Timeout;
  private readonly fetchBackoff = new Backoff(FETCH_WAITS);

  constructor(
    private readonly url: string,
    private readonly context: RemoteHistoryContext,
  ) {
    const { stateFolder, flags } = context;
    const watch = new HistoryWatch(context);
    this.watch = watch;
    this.writer = new Writer(
      { folder: join(stateFolder, BUFFER_FOLDER), mostBytes: flags.historyBuffer ?? STANDARD_BUFFER_BYTES },
      { onState: (state) => watch.see(state), onCrash: (error) => watch.seeCrash(error) },
    );
    this.sending = new SerialTask(
      async () => {
        await this.prepareWriter();
        this.writer.handOver();
      },
      (error) => watch.seeCrash(error),
    );
    this.timer = setInterval(() => void this.sending.request(), SEND_EVERY_MS).unref();
    // Reads must soon know of a backlog from before a restart.
    void this.sending.request();
  }

  get trouble(): string | undefined {
    return this.watch.trouble;
  }

  append(series: SeriesName, time: number, data: Buffer): void {
    this.writer.append(series, time, data);
  }

  async readEndpoint(): Promise<ReadEndpoint> {
    const endpoint = await this.endpointAt(this.context.flags.historyRead ?? this.url);
    return { ...endpoint, behindSince: this.watch.behindSince };
  }

  async fetch(series: readonly SeriesName[], span: Span, signal: AbortSignal): Promise<boolean> {
    if (this.fetchBackoff.isWaiting) return false;
    const isWhole = await withDeadline(signal, (timed) => this.copy(series, span, timed), LONGEST_FETCH_MS);
    if (!isWhole) this.fetchBackoff.fail();
    return isWhole;
  }

  async recall(subscriptions: readonly SubscriptionUnit[], signal: AbortSignal): Promise<void> {
    const { monitor, store } = this.context;
    const now = Date.now();
    const byNeed = new Map<number, SeriesName[]>();
    for (const unit of subscriptions) {
      const series = monitor.recorder.seriesOf(unit);
      getOrCreate(byNeed, Math.min(series.retentionMs, pastNeededOf(unit, monitor.desired)), () => []).push(
        series,
      );
    }
    const recent = now - FIRST_RECALLED_MS;
    const needs = [...byNeed].sort(([left], [right]) => left - right);
    const steps = [
      ...needs.map(([ms, series]) => ({ series, from: Math.max(recent, now - ms), to: now })),
      ...needs.map(([ms, series]) => ({ series, from: now - ms, to: recent - 1 })),
    ];
    for (const { series, ...span } of steps) {
      if (await this.copy(series, span, signal)) continue;
      store.history.hasGaps = true;
      return;
    }
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.sending.idle();
    await this.prepareWriter();
    await this.writer.close();
    this.watch.end();
  }

  /** Says whether it could. */
  private async copy(series: readonly SeriesName[], span: Span, signal: AbortSignal): Promise<boolean> {
    const { store, log } = this.context;
    try {
      await copyBack(new VictoriaReader(await this.readEndpoint(), signal), store.history, series, span);
      return true;
    } catch (error) {
      log.warn(`earlier history cannot be read back: ${signal.aborted ? 'time is up' : messageOf(error)}`);
      return false;
    }
  }

  private async prepareWriter(): Promise<void> {
    const { writer, watch } = this;
    writer.isDiskShort = this.context.store.history.isStopped;
    try {
      writer.endpoint = await this.endpointAt(this.url);
      watch.loginFault = undefined;
    } catch (error) {
      writer.endpoint = undefined;
      watch.loginFault = messageOf(error);
    }
  }

  private async endpointAt(url: string): Promise<Endpoint> {
    try {
      return { url, login: (await this.context.readSecret('history-login'))?.trim() };
    } catch (error) {
      throw new HistoryFault(messageOf(error));
    }
  }
}
