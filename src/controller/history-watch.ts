import { Counter, Gauge } from 'prom-client';
import { messageOf } from '../model/problem.js';
import type { SenderState } from '../store/victoria/sender.js';
import type { Logger } from './log.js';
import type { Metrics } from './metrics.js';
import type { Notices } from './notices.js';

/** A restart of the server takes less, and should wake nobody. */
const TROUBLE_AFTER_MS = 60_000;
/** So that one alarm covers a run of losses. */
const LOSS_REMEMBERED_MS = 60_000;
/** With entries waiting for longer, a read up to now would show a hole. */
const BEHIND_AFTER_MS = 15_000;
/** VictoriaMetrics takes up to ten seconds to show a series that is new to it. */
const SHOWN_WITHIN_MS = 12_000;
const OVERFLOW = 'the buffer is full, so its oldest history is dropped. Raise --history-buffer.';
const SLOW = 'VictoriaMetrics has not caught up.';

/** Turns what becomes of writes to VictoriaMetrics into metrics, log lines, a condition and the cause of an alarm. */
export class HistoryWatch {
  /** Why the secret cannot be read. */
  loginFault: string | undefined;
  private state: SenderState | undefined;
  /** Since when writes have failed or lagged, by `performance.now`. */
  private failingSince: number | undefined;
  private loss: { message: string; at: number } | undefined;
  /** When its oldest entry was recorded, and when it was last seen by `performance.now`. */
  private backlog: { since: number; seenAt: number } | undefined;
  private told: string | undefined;
  private readonly sent: Counter;
  private readonly failures: Counter;
  private readonly unlabelled: Counter;
  private readonly bufferBytes: Gauge;

  constructor(private readonly context: { metrics: Metrics; notices: Notices; log: Logger }) {
    const about = (
      name: string,
      help: string,
    ): { name: string; help: string; registers: Metrics['registry'][] } => ({
      name: `plumbline_history_${name}`,
      help,
      registers: [context.metrics.registry],
    });
    this.sent = new Counter(about('sent_total', 'Entries that VictoriaMetrics took.'));
    this.failures = new Counter(about('write_failures_total', 'Attempts to write to it that failed.'));
    this.unlabelled = new Counter(
      about('unlabelled_total', 'Samples of rows that got no series of their own.'),
    );
    this.bufferBytes = new Gauge(about('buffer_bytes', 'What waits to be sent.'));
  }

  get trouble(): string | undefined {
    const isLasting = performance.now() - (this.failingSince ?? Infinity) > TROUBLE_AFTER_MS;
    return isLasting || this.loss ? this.told : undefined;
  }

  /** After an outage: the time from which reads may lack entries. */
  get behindSince(): number | undefined {
    const { backlog } = this;
    return backlog && performance.now() - backlog.seenAt < SHOWN_WITHIN_MS ? backlog.since : undefined;
  }

  see(state: SenderState): void {
    const { dropped } = this.context.metrics;
    const { sent, failures, unlabelled, overflowed, refused } = state.counts;
    this.state = state;
    if (state.waitingSince !== undefined && state.waitedMs > BEHIND_AFTER_MS) {
      const since = Math.min(state.waitingSince, this.behindSince ?? Infinity);
      this.backlog = { since, seenAt: performance.now() };
    }
    this.sent.inc(sent);
    this.failures.inc(failures);
    this.unlabelled.inc(unlabelled);
    this.bufferBytes.set(state.bufferBytes);
    if (overflowed > 0) {
      dropped.inc({ cause: 'history_buffer' }, overflowed);
      this.noteLoss(
        state.diskFault === undefined ? OVERFLOW : `the buffer cannot be written (${state.diskFault}).`,
      );
    }
    if (refused > 0) {
      dropped.inc({ cause: 'history_refused' }, refused);
      this.noteLoss(state.refusal ?? '');
    }
    this.review();
  }

  seeCrash(error: unknown): void {
    this.noteLoss(`the thread that writes it has failed: ${messageOf(error)}`);
    this.review();
  }

  end(): void {
    if (this.state?.waitingSince === undefined) return;
    this.context.log.warn('some history is not yet in VictoriaMetrics. It is sent at the next start');
  }

  private noteLoss(message: string): void {
    this.loss = { message, at: performance.now() };
  }

  private review(): void {
    const { notices, log } = this.context;
    const now = performance.now();
    const fault = this.loginFault ?? this.state?.fault ?? this.slowness();
    this.failingSince = fault === undefined ? undefined : (this.failingSince ?? now);
    if (this.loss && now - this.loss.at > LOSS_REMEMBERED_MS) this.loss = undefined;
    const parts = [
      fault && `history waits in the buffer: ${fault}`,
      this.loss && `history is lost: ${this.loss.message}`,
    ];
    const message = parts.filter((part) => part !== undefined).join(' And ') || undefined;
    if (message === this.told) return;
    this.told = message;
    if (message === undefined) {
      notices.clear('HistoryFailing');
      log.info('history is written to VictoriaMetrics again');
    } else {
      notices.raise('HistoryFailing', this.loss ? 'HistoryLost' : 'WriteFailed', message);
      log.error(message);
    }
  }

  private slowness(): string | undefined {
    return (this.state?.waitedMs ?? 0) > BEHIND_AFTER_MS ? SLOW : undefined;
  }
}
