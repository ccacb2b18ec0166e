import { randomUUID } from 'node:crypto';
import type { Destination } from '../compile/alarms.js';
import type { AlarmItem, Severity } from '../model/alarm.js';
import { formatTime } from '../model/duration.js';
import { shorten } from '../model/text.js';
import type { Notice } from '../notify/sender.js';
import { LONGEST_MESSAGE } from './alarm.js';
import { markDelivered, putMessage, putNotices } from './commands.js';
import { sizeOf, type OutboxState, type Queued, type Sealed } from './outbox-state.js';
import type { Writer } from './writer.js';

export const MOST_QUEUED = 100_000;
/** With more groups than this waiting, `groupBy` would only make a backlog. */
const MOST_GROUPS = 100;

export interface OutboxContext {
  writer: Pick<Writer, 'change'>;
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
    for (const { notice } of state.sealed?.queued ?? []) follow(this.told, notice);
    for (const queued of state.queue.values()) this.note(queued);
  }

  get size(): number {
    return sizeOf(this.state);
  }

  get toldOf(): Iterable<string> {
    return this.told.keys();
  }

  severityTold(alarm: string): Severity | undefined {
    return this.told.get(alarm);
  }

  add(event: Notice['event'], alarm: AlarmItem, now: number): void {
    const previousSeverity = this.told.get(alarm.id);
    const notice = {
      id: randomUUID(),
      event,
      time: formatTime(now),
      previousSeverity,
      alarm: withShortKeys(alarm),
    };
    const queued = { place: this.context.nextPlace(), notice };
    this.state.queue.set(queued.place, queued);
    this.note(queued);
    this.context.writer.change(putNotices(this.name, [queued]));
  }

  /** Takes back a raise that has not gone out, as when its cause has turned up. */
  withdraw(alarm: string): void {
    const queued = this.unsent.get(alarm);
    if (!queued) return;
    this.unsent.delete(alarm);
    this.told.delete(alarm);
    this.state.queue.delete(queued.place);
    this.context.writer.change([['dropNotice', queued.place]]);
  }

  /** Makes the next message, if the oldest notice has waited long enough for company. */
  seal(destination: Destination, most: number, now: number): Sealed | undefined {
    const [oldest] = this.state.queue.values();
    const waitedMs = oldest ? now - Date.parse(oldest.notice.time) : undefined;
    // Less than nothing means that the clock was set back.
    if (waitedMs === undefined || (waitedMs >= 0 && waitedMs < destination.groupWaitMs)) return undefined;
    const queued = this.firstGroup(destination, most).map((each) => this.take(each));
    const sealed = { id: randomUUID(), queued };
    this.state.sealed = sealed;
    this.context.writer.change([putMessage(this.name, sealed, 0)]);
    return sealed;
  }

  /** Puts a refused message back in the queue, to go in smaller ones. */
  unseal({ queued }: Sealed): void {
    const { state } = this;
    const all = [...queued, ...state.queue.values()].sort((left, right) => left.place - right.place);
    state.sealed = undefined;
    state.queue = new Map(all.map((each) => [each.place, each]));
    this.context.writer.change([['dropMessage', this.name]]);
  }

  holdUntil(sealed: Sealed, notBefore: number): void {
    this.state.notBefore = notBefore;
    this.context.writer.change([putMessage(this.name, sealed, notBefore)]);
  }

  markDelivered(sealed: Sealed): void {
    this.state.sealed = undefined;
    for (const { notice } of sealed.queued) follow(this.state.delivered, notice);
    this.context.writer.change(markDelivered(this.name, sealed));
  }

  /** Takes a notice out of the queue, with all that has folded under its alarm while it waited. */
  private take(queued: Queued): Queued {
    const { place, notice } = queued;
    const { alarm } = notice;
    this.state.queue.delete(place);
    if (this.unsent.get(alarm.id) !== queued) return queued;
    this.unsent.delete(alarm.id);
    const folded = this.context.foldedUnder(alarm.id);
    if (folded <= alarm.folded) return queued;
    const updated = { place, notice: { ...notice, alarm: { ...alarm, folded } } };
    this.context.writer.change(putNotices(this.name, [updated]));
    return updated;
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

/** One notice that is too large for its receiver would hold up all those behind it. */
function withShortKeys(alarm: AlarmItem): AlarmItem {
  const keys = Object.entries(alarm.keys);
  if (keys.every(([, value]) => value.length <= LONGEST_MESSAGE)) return alarm;
  return {
    ...alarm,
    keys: Object.fromEntries(keys.map(([name, value]) => [name, shorten(value, LONGEST_MESSAGE)])),
  };
}

function follow(told: Map<string, Severity>, { event, alarm }: Notice): void {
  if (event === 'cleared') told.delete(alarm.id);
  else told.set(alarm.id, alarm.severity);
}
