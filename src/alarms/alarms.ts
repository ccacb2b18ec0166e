import type { AlarmPolicy } from '../compile/alarms.js';
import type { AlarmEvent, AlarmItem } from '../model/alarm.js';
import type { Alarm } from './alarm.js';
import { AlarmBook } from './book.js';
import type { Courier } from './courier.js';
import { Dispatcher, type DispatcherContext } from './dispatcher.js';
import { Folding, type LiveRules } from './folding.js';
import { inTurns } from '../source/turns.js';
import { storedEvents, storedEventsOf, type AlarmStore, type OpenedAlarms } from './storage.js';
import { Writer, type WriterContext } from './writer.js';

const KEEP_MS = 90 * 86_400_000;
const MOST_CLOSED = 50_000;
const MOST_EVENTS = 2_000_000;
const PRUNE_EVERY_MS = 600_000;
const MOST_EVENTS_SHOWN = 500;

export interface AlarmsContext
  extends
    Pick<DispatcherContext, 'openSender' | 'onAttempt' | 'onDrop' | 'maySend'>,
    OpenedAlarms,
    Pick<WriterContext, 'beforeWrite' | 'onLostEvent'> {
  rules: LiveRules;
}

/** The alarms of a network, and their notifications. Faults go into `book`, and `dispatch` does the rest. */
export class Alarms {
  readonly book: AlarmBook;
  private readonly store: AlarmStore;
  private readonly writer: Writer;
  private readonly folding: Folding;
  private readonly dispatcher: Dispatcher;
  private prunedAt = performance.now();

  constructor(context: AlarmsContext) {
    const { store, outboxes } = context;
    const writer = new Writer({ ...context, outboxes: () => outboxes });
    const book = new AlarmBook(context.alarms, writer);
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

  /** Its latest steps, oldest first. While the store fails, those that it lacks are all that is known. */
  async eventsOf(id: string): Promise<AlarmEvent[]> {
    // First, since a write may end while the store is read.
    const unwritten = this.writer.unwrittenEvents.filter((event) => event.alarm === id);
    const stored = await storedEventsOf(this.store, id, MOST_EVENTS_SHOWN).catch(() => []);
    const lastId = stored.at(-1)?.id ?? 0;
    return [...stored, ...unwritten.filter((event) => event.id > lastId).slice(-MOST_EVENTS_SHOWN)];
  }

  /** Oldest first. Other work may come between its steps. */
  async *eventsBetween(from: number, to: number): AsyncGenerator<AlarmEvent> {
    const unwritten = this.writer.unwrittenEvents.filter(({ time }) => time >= from && time <= to);
    let lastId = 0;
    for await (const event of storedEvents(this.store, from, to)) {
      lastId = event.id;
      yield event;
    }
    yield* unwritten.filter(({ id }) => id > lastId);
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
