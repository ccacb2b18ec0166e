import type { AlarmEvent } from '../model/alarm.js';
import { messageOf } from '../model/problem.js';
import { SerialTask } from '../source/serial-task.js';
import { inTurns } from '../source/turns.js';
import type { Alarm } from './alarm.js';
import type { Journal } from './book.js';
import type { AlarmStore, OutboxState } from './store.js';

const WRITES_AT_ONCE = 50;
const MOST_UNWRITTEN_EVENTS = 100_000;
const RETRY_EVERY_MS = 2000;

export interface WriterContext {
  store: AlarmStore;
  outboxes: () => Iterable<[string, OutboxState]>;
  /** Told before alarms are written. */
  beforeWrite: () => void;
  onLostEvent: () => void;
}

/**
 * Brings the store up to date with memory, which is what counts: while the disk takes nothing, alarms work as
 * before. Alarms go first, so that a kill never leaves a notice of an alarm that the store lacks.
 */
export class Writer implements Journal {
  /** Why the last write failed. */
  failure: string | undefined;
  /** Each with whether it is kept. */
  private readonly alarms = new Map<Alarm, boolean>();
  private readonly events = new Set<AlarmEvent>();
  private readonly outboxWrites = new Set<(store: AlarmStore) => void>();
  /** Stands for any number of `outboxWrites`, so that they do not pile up on a full disk. */
  private owesOutboxes = false;
  private failedAt = -Infinity;
  private readonly writing = new SerialTask(
    () => this.write(),
    (error) => this.fail(error),
  );

  constructor(private readonly context: WriterContext) {}

  get unwrittenEvents(): AlarmEvent[] {
    return [...this.events];
  }

  putAlarm(alarm: Alarm): void {
    this.alarms.set(alarm, true);
  }

  dropAlarm(alarm: Alarm): void {
    this.alarms.set(alarm, false);
  }

  addEvent(event: AlarmEvent): void {
    if (this.failure !== undefined && this.events.size >= MOST_UNWRITTEN_EVENTS) this.context.onLostEvent();
    else this.events.add(event);
  }

  /** Each is written whole or not at all, and in order. */
  changeOutbox(write: (store: AlarmStore) => void): void {
    if (!this.owesOutboxes) this.outboxWrites.add(write);
  }

  rewriteOutboxes(): void {
    this.owesOutboxes = true;
    this.outboxWrites.clear();
  }

  /** Resolves once all so far is on the disk, or has failed to get there. */
  flush(): Promise<void> {
    return this.writing.request();
  }

  private get hasWork(): boolean {
    return this.alarms.size + this.events.size + this.outboxWrites.size > 0 || this.owesOutboxes;
  }

  private async write(): Promise<void> {
    if (!this.hasWork || performance.now() - this.failedAt < RETRY_EVERY_MS) return;
    if (this.alarms.size > 0) this.context.beforeWrite();
    await inTurns(this.steps());
    await this.context.store.sync();
    this.failure = undefined;
  }

  private *steps(): Generator<void> {
    const { store } = this.context;
    while (this.hasWork) {
      if (this.alarms.size > 0) {
        this.writeSome(this.alarms, (alarm) =>
          this.alarms.get(alarm) ? store.putAlarm(alarm) : store.dropAlarm(alarm),
        );
      } else if (this.outboxWrites.size > 0) {
        this.writeSome(this.outboxWrites, (write) => write(store));
      } else if (this.owesOutboxes) {
        store.transaction(() => store.replaceOutboxes(this.context.outboxes()));
        this.owesOutboxes = false;
      } else {
        this.writeSome(this.events, (event) => store.addEvent(event));
      }
      yield;
    }
  }

  private writeSome<Item>(pending: Set<Item> | Map<Item, unknown>, write: (item: Item) => void): void {
    const some: Item[] = [];
    for (const item of pending.keys()) {
      if (some.push(item) === WRITES_AT_ONCE) break;
    }
    this.context.store.transaction(() => some.forEach(write));
    for (const item of some) pending.delete(item);
  }

  private fail(error: unknown): void {
    this.failure = messageOf(error);
    this.failedAt = performance.now();
    this.rewriteOutboxes();
  }
}
