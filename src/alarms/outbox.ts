import { randomUUID } from 'node:crypto';
import type { Destination } from '../compile/alarms.js';
import type { AlarmItem, Severity } from '../model/alarm.js';
import { formatTime } from '../model/duration.js';
import type { Message, Notice } from '../notify/sender.js';
import type { OutboxState, Queued } from './store.js';
import type { Writer } from './writer.js';

export const MOST_QUEUED = 100_000;
/** With more groups than this waiting, `groupBy` would only make a backlog. */
const MOST_GROUPS = 100;

export interface OutboxContext {
  writer: Pick<Writer, 'changeOutbox'>;
  /** Rises across all outboxes. */
  nextPlace: () => number;
  foldedUnder: (alarm: string) => number;
}

/** What one destination is owed, in order. Notices wait in a queue, and leave it in one message at a time. */
export class Outbox {
  /** The alarms that it will have been told of, and not of their end, once all that is queued has gone. */
  private readonly told: Map<string, Severity>;
  /** By alarm: a raise that is its last notice, and is in no message yet. */
  private readonly unsent = new Map<string, Queued>();

  constructor(
    readonly name: string,
    readonly state: OutboxState,
    private readonly context: OutboxContext,
  ) {
    this.told = new Map(state.delivered);
    for (const notice of state.message?.notices ?? []) follow(this.told, notice);
    for (const queued of state.queue.values()) this.note(queued);
  }

  get size(): number {
    return this.state.queue.size + (this.state.message?.notices.length ?? 0);
  }

  get toldOf(): Iterable<string> {
    return this.told.keys();
  }

  severityTold(alarm: string): Severity | undefined {
    return this.told.get(alarm);
  }

  add(event: Notice['event'], alarm: AlarmItem, now: number): void {
    const previousSeverity = this.told.get(alarm.id);
    const notice = { id: randomUUID(), event, time: formatTime(now), previousSeverity, alarm };
    const queued = { place: this.context.nextPlace(), notice };
    this.state.queue.set(queued.place, queued);
    this.note(queued);
    this.context.writer.changeOutbox((store) => store.addNotice(this.name, queued));
  }

  /** Takes back a raise that has not gone out, as when its cause has turned up. */
  withdraw(alarm: string): void {
    const queued = this.unsent.get(alarm);
    if (!queued) return;
    this.unsent.delete(alarm);
    this.told.delete(alarm);
    this.state.queue.delete(queued.place);
    this.context.writer.changeOutbox((store) => store.dropNotice(queued));
  }

  /** Makes the next message, if the oldest notice has waited long enough for company. */
  seal(destination: Destination, most: number, now: number): Message | undefined {
    const [oldest] = this.state.queue.values();
    const waitedMs = oldest ? now - Date.parse(oldest.notice.time) : undefined;
    // Less than nothing means that the clock was set back.
    if (waitedMs === undefined || (waitedMs >= 0 && waitedMs < destination.groupWaitMs)) return undefined;
    const taken = this.firstGroup(destination, most);
    const notices = taken.map(({ notice }) => {
      if (notice.event === 'cleared' || notice.alarm.causedBy !== null) return notice;
      const folded = Math.max(notice.alarm.folded, this.context.foldedUnder(notice.alarm.id));
      return folded === notice.alarm.folded ? notice : { ...notice, alarm: { ...notice.alarm, folded } };
    });
    const message = { id: randomUUID(), destination: this.name, notices };
    for (const queued of taken) {
      this.state.queue.delete(queued.place);
      if (this.unsent.get(queued.notice.alarm.id) === queued) this.unsent.delete(queued.notice.alarm.id);
    }
    this.state.message = message;
    this.context.writer.changeOutbox((store) => {
      for (const queued of taken) store.dropNotice(queued);
      store.putMessage(message, 0);
    });
    return message;
  }

  /** Puts a refused message back at the head of the queue, to go in smaller ones. */
  unseal({ notices }: Message): void {
    const { state, context } = this;
    const waiting = [...state.queue.values()];
    const all = [...notices, ...waiting.map(({ notice }) => notice)];
    const queue = all.map((notice) => ({ place: context.nextPlace(), notice }));
    state.message = undefined;
    state.queue = new Map(queue.map((queued) => [queued.place, queued]));
    for (const queued of queue) this.note(queued);
    context.writer.changeOutbox((store) => {
      store.dropMessage(this.name);
      for (const queued of waiting) store.dropNotice(queued);
      for (const queued of queue) store.addNotice(this.name, queued);
    });
  }

  holdUntil(message: Message, notBefore: number): void {
    this.state.notBefore = notBefore;
    this.context.writer.changeOutbox((store) => store.putMessage(message, notBefore));
  }

  markDelivered({ notices }: Message): void {
    this.state.message = undefined;
    for (const notice of notices) follow(this.state.delivered, notice);
    this.context.writer.changeOutbox((store) => {
      store.dropMessage(this.name);
      for (const { event, alarm } of notices)
        store.setDelivered(this.name, alarm.id, event === 'cleared' ? undefined : alarm.severity);
    });
  }

  private note(queued: Queued): void {
    const { notice } = queued;
    follow(this.told, notice);
    if (notice.event === 'raised') this.unsent.set(notice.alarm.id, queued);
    else this.unsent.delete(notice.alarm.id);
  }

  /** The oldest notice, and those that may share its message. */
  private firstGroup({ spec: { groupBy = [] }, rateLimit }: Destination, most: number): Queued[] {
    const groups = new Set<string>();
    const oldest: Queued[] = [];
    const alike: Queued[] = [];
    let first: string | undefined;
    for (const queued of this.state.queue.values()) {
      const key = groupBy.map((part) => queued.notice.alarm[part]).join(' ');
      first ??= key;
      groups.add(key);
      if (oldest.length < most) oldest.push(queued);
      if (key === first && alike.push(queued) === most) break;
      if (groups.size > MOST_GROUPS && oldest.length === most) break;
    }
    return groups.size > Math.min(MOST_GROUPS, rateLimit.messages) ? oldest : alike;
  }
}

function follow(told: Map<string, Severity>, { event, alarm }: Notice): void {
  if (event === 'cleared') told.delete(alarm.id);
  else told.set(alarm.id, alarm.severity);
}
