import type { AlarmEvent } from '../model/alarm.js';
import { messageOf } from '../model/problem.js';
import { SerialTask } from '../source/serial-task.js';
import type { Alarm } from './alarm.js';
import type { Journal } from './book.js';
import { addEvent, replaceOutboxes, saveAlarm, type Command, type NumberedEvent } from './commands.js';
import type { OutboxState } from './outbox-state.js';
import type { AlarmStore } from './storage.js';

const MOST_UNWRITTEN_EVENTS = 100_000;
const RETRY_EVERY_MS = 2000;

export interface WriterContext {
  store: AlarmStore;
  lastEventId: number;
  outboxes: () => Iterable<[string, OutboxState]>;
  /** Told before alarms are written. */
  beforeWrite: () => void;
  onLostEvent: () => void;
}

/** Brings the store up to date with memory, which is what counts: while the disk takes nothing, alarms work as before. */
export class Writer implements Journal {
  /** Why the last write failed. */
  failure: string | undefined;
  /** Oldest first. For a moment, the store may have some of them too. */
  unwrittenEvents: NumberedEvent[] = [];
  /** Each with whether it is kept. */
  private alarms = new Map<Alarm, boolean>();
  private changes: Iterable<Command>[] = [];
  /** Stands for any number of `changes`, so that they do not pile up on a full disk. */
  private owesOutboxes = false;
  private lastEventId: number;
  private failedAt = -Infinity;
  private readonly writing = new SerialTask(
    () => this.write(),
    (error) => this.fail(error),
  );

  constructor(private readonly context: WriterContext) {
    this.lastEventId = context.lastEventId;
  }

  putAlarm(alarm: Alarm): void {
    this.alarms.set(alarm, true);
  }

  dropAlarm(alarm: Alarm): void {
    this.alarms.set(alarm, false);
  }

  addEvent({ alarm, time, event, severity, by, text }: AlarmEvent): void {
    const isFull = this.failure !== undefined && this.unwrittenEvents.length >= MOST_UNWRITTEN_EVENTS;
    if (isFull) this.context.onLostEvent();
    else this.unwrittenEvents.push({ id: ++this.lastEventId, alarm, time, event, severity, by, text });
  }

  /** What people did is left: that goes with its alarm. */
  pruneEvents(before: number, most: number): void {
    this.change([['pruneEvents', before, this.lastEventId - most]]);
  }

  /** `commands` is read later, so it must not depend on what may change. */
  change(commands: Iterable<Command>): void {
    if (!this.owesOutboxes) this.changes.push(commands);
  }

  rewriteOutboxes(): void {
    this.owesOutboxes = true;
    this.changes = [];
  }

  /** Resolves once all so far is on the disk, or has failed to get there. */
  flush(): Promise<void> {
    return this.writing.request();
  }

  private async write(): Promise<void> {
    const { alarms, owesOutboxes } = this;
    const hasWork = alarms.size + this.unwrittenEvents.length + this.changes.length > 0 || owesOutboxes;
    if (!hasWork || performance.now() - this.failedAt < RETRY_EVERY_MS) return;
    if (alarms.size > 0) this.context.beforeWrite();
    const events = [...this.unwrittenEvents];
    const changes = owesOutboxes ? replaceOutboxes(this.context.outboxes()) : this.changes;
    this.alarms = new Map();
    this.changes = [];
    this.owesOutboxes = false;
    try {
      await this.context.store.write([commandsOf(alarms, events), ...changes]);
    } catch (error) {
      this.alarms = new Map([...alarms, ...this.alarms]);
      throw error;
    }
    this.unwrittenEvents = this.unwrittenEvents.slice(events.length);
    this.failure = undefined;
  }

  private fail(error: unknown): void {
    this.failure = messageOf(error);
    this.failedAt = performance.now();
    this.rewriteOutboxes();
  }
}

function* commandsOf(
  alarms: ReadonlyMap<Alarm, boolean>,
  events: readonly NumberedEvent[],
): Generator<Command> {
  for (const [alarm, isKept] of alarms) yield* saveAlarm(alarm, isKept);
  for (const event of events) yield addEvent(event);
}
