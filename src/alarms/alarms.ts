import type { AlarmPolicy } from '../compile/alarms.js';
import type { AlarmEvent, AlarmItem } from '../model/alarm.js';
import type { Alarm } from './alarm.js';
import { AlarmBook } from './book.js';
import type { Courier } from './courier.js';
import { Dispatcher, type DispatcherContext } from './dispatcher.js';
import { Folding, type LiveRules } from './folding.js';
import { inTurns } from '../source/turns.js';
import { AlarmStore } from './store.js';
import { Writer, type WriterContext } from './writer.js';

const KEEP_MS = 90 * 86_400_000;
const MOST_CLOSED = 50_000;
const MOST_EVENTS = 2_000_000;
const PRUNE_EVERY_MS = 600_000;
const MOST_EVENTS_SHOWN = 500;

export interface AlarmsContext
  extends
    Pick<DispatcherContext, 'openSender' | 'onAttempt' | 'onDrop'>,
    Pick<WriterContext, 'beforeWrite' | 'onLostEvent'> {
  folder: string;
  rules: LiveRules;
}

/** The alarms of a state folder, and their notifications. Faults go into `book`, and `dispatch` does the rest. */
export class Alarms {
  readonly book: AlarmBook;
  private readonly store: AlarmStore;
  private readonly writer: Writer;
  private readonly folding: Folding;
  private readonly dispatcher: Dispatcher;
  private prunedAt = performance.now();

  constructor(context: AlarmsContext) {
    const store = new AlarmStore(context.folder);
    const outboxes = store.outboxes();
    const writer = new Writer({ ...context, store, outboxes: () => outboxes });
    const book = new AlarmBook(store.alarms(), writer);
    const folding = new Folding(book, context.rules);
    this.store = store;
    this.writer = writer;
    this.book = book;
    this.folding = folding;
    this.dispatcher = new Dispatcher(outboxes, { ...context, book, folding, writer });
  }

  /** Why alarms are only in memory. */
  get writeFailure(): string | undefined {
    return this.writer.failure;
  }

  get couriers(): Iterable<Courier> {
    return this.dispatcher.couriers.values();
  }

  itemOf(alarm: Alarm, now = Date.now()): AlarmItem {
    return this.dispatcher.itemOf(alarm, now);
  }

  item(id: string): AlarmItem | undefined {
    const alarm = this.book.byId.get(id);
    return alarm && this.itemOf(alarm);
  }

  /** All that are kept, closed ones too. */
  *items(): Generator<AlarmItem> {
    for (const alarm of this.book.byId.values()) yield this.itemOf(alarm);
  }

  /** The cause at the end of its chain. */
  rootOf(alarm: Alarm): Alarm | undefined {
    return alarm.cause && this.folding.causesOf(alarm).at(-1);
  }

  /** Its latest steps, oldest first. */
  eventsOf(id: string): AlarmEvent[] {
    const stored = this.store.eventsOf(id, MOST_EVENTS_SHOWN);
    const lastId = stored.at(-1)?.id ?? 0;
    const unwritten = this.writer.unwrittenEvents.filter((event) => event.alarm === id && event.id > lastId);
    return [...stored, ...unwritten.slice(-MOST_EVENTS_SHOWN)];
  }

  /** Oldest first. Other work may come between its steps. */
  *eventsBetween(from: number, to: number): Generator<AlarmEvent> {
    let lastId = 0;
    for (const event of this.store.eventsBetween(from, to)) {
      lastId = event.id;
      yield event;
    }
    yield* this.writer.unwrittenEvents.filter(({ id, time }) => id > lastId && time >= from && time <= to);
  }

  /** Resolves once all changes so far are on the disk, or have failed to get there. */
  flush(): Promise<void> {
    return this.writer.flush();
  }

  /** Without a policy, as before a revision runs, it only saves. Not for concurrent use. */
  async dispatch(policy: AlarmPolicy | undefined): Promise<void> {
    const now = Date.now();
    if (policy) {
      this.dispatcher.review(policy, now);
      const batch = new Set(this.book.touched);
      this.book.touched.clear();
      await inTurns(this.folding.update(batch, now));
      await inTurns(this.dispatcher.route(batch, now));
      this.dispatcher.wake();
      if (performance.now() - this.prunedAt >= PRUNE_EVERY_MS) await inTurns(this.prune(now));
    }
    await this.writer.flush();
  }

  async close(): Promise<void> {
    await this.dispatcher.stop();
    await this.writer.flush();
    await this.store.close();
  }

  private *prune(now: number): Generator<void> {
    this.prunedAt = performance.now();
    yield* this.book.prune(now - KEEP_MS, MOST_CLOSED, now);
    if (this.book.byId.size > 0) this.writer.pruneEvents(now - KEEP_MS, MOST_EVENTS);
  }
}
