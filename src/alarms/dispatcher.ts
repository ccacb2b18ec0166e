import FlatQueue from 'flatqueue';
import type { AlarmPolicy, Blackout, Destination } from '../compile/alarms.js';
import type { AlarmItem } from '../model/alarm.js';
import { isShelved, toItem, type Alarm } from './alarm.js';
import type { AlarmBook } from './book.js';
import { Courier, type CourierContext } from './courier.js';
import type { Folding } from './folding.js';
import { MOST_QUEUED, Outbox, type OutboxContext } from './outbox.js';
import { emptyOutbox, sizeOf, type OutboxState } from './outbox-state.js';
import type { Writer } from './writer.js';

export interface DispatcherContext extends Pick<CourierContext, 'openSender' | 'onAttempt' | 'maySend'> {
  book: AlarmBook;
  folding: Folding;
  writer: Writer;
  /** Told of notices that will never be sent. */
  onDrop: (destination: string, count: number, why: 'removed' | 'full') => void;
}

/**
 * Decides who is told what. It compares each alarm with what each destination has been told, so it does not
 * matter how an alarm got into its state, or whether a restart came between.
 */
export class Dispatcher {
  readonly couriers = new Map<string, Courier>();
  private policy: AlarmPolicy | undefined;
  private blackouts: readonly Blackout[] = [];
  private readonly timers = new FlatQueue<Alarm>();
  private readonly timed = new WeakMap<Alarm, number>();
  /** For each outbox that has been full, the alarms that it had no room for. */
  private readonly deferred = new Map<Outbox, Set<Alarm>>();
  private readonly outboxContext: OutboxContext;
  private readonly stopping = new Set<Promise<void>>();

  /** `outboxes` is kept up to date. */
  constructor(
    private readonly outboxes: Map<string, OutboxState>,
    private readonly context: DispatcherContext,
  ) {
    let lastPlace = 0;
    for (const { queue, sealed } of outboxes.values()) {
      for (const { place } of [...queue.values(), ...(sealed?.queued ?? [])])
        lastPlace = Math.max(lastPlace, place);
    }
    this.outboxContext = {
      writer: context.writer,
      nextPlace: () => ++lastPlace,
      foldedUnder: (id) => context.folding.countFolded(id),
    };
  }

  itemOf(alarm: Alarm, now: number): AlarmItem {
    const { folding } = this.context;
    return toItem(alarm, now, {
      blackout: alarm.closed ? null : (this.blackoutOf(alarm)?.name ?? null),
      causedBy: folding.causesOf(alarm).at(-1)?.id ?? null,
      folded: folding.countFolded(alarm.id),
    });
  }

  /** Touches the alarms on which a new policy, or the time, may bear. */
  review(policy: AlarmPolicy, now: number): void {
    const { book } = this.context;
    const blackouts = policy.blackouts.filter(({ schedule }) => schedule.at(now).isOn);
    const isSame =
      blackouts.length === this.blackouts.length && blackouts.every((each) => this.blackouts.includes(each));
    if (policy !== this.policy || !isSame) for (const alarm of book.unclosed()) book.touched.add(alarm);
    this.blackouts = blackouts;
    if (policy !== this.policy) this.use(policy);
    while ((this.timers.peekValue() ?? Infinity) <= now) {
      const alarm = this.timers.pop();
      if (alarm && this.timed.delete(alarm)) book.touched.add(alarm);
    }
    for (const [outbox, alarms] of this.deferred) {
      if (outbox.size > MOST_QUEUED / 2) continue;
      for (const alarm of alarms) book.touched.add(alarm);
      this.deferred.delete(outbox);
    }
  }

  /** Queues what these alarms call for. */
  *route(batch: Iterable<Alarm>, now: number): Generator<void> {
    for (const alarm of batch) {
      let item: AlarmItem | undefined;
      const itemOf = (): AlarmItem => (item ??= this.itemOf(alarm, now));
      for (const courier of this.couriers.values()) {
        if (alarm.closed) this.routeClosed(alarm, courier, itemOf, now);
        else this.routeUnclosed(alarm, courier, itemOf, now);
      }
      if (alarm.closed) this.forgetSettling(alarm);
      else this.setTimer(alarm, now);
      yield;
    }
  }

  wake(): void {
    for (const courier of this.couriers.values()) courier.wake();
  }

  async stop(): Promise<void> {
    await Promise.all([...this.stopping, ...[...this.couriers.values()].map((courier) => courier.stop())]);
  }

  private use(policy: AlarmPolicy): void {
    this.policy = policy;
    this.context.folding.use(policy.dependencies);
    for (const [name, state] of this.outboxes) {
      if (!policy.destinations.has(name)) this.remove(name, state);
    }
    for (const destination of policy.destinations.values()) {
      const courier = this.couriers.get(destination.name);
      if (courier) courier.update(destination);
      else this.add(destination);
    }
  }

  private add(destination: Destination): void {
    const { book, writer } = this.context;
    const { name } = destination;
    const state = this.outboxes.get(name) ?? emptyOutbox();
    const outbox = new Outbox(name, state, this.outboxContext);
    const itemOf = (id: string): AlarmItem | undefined => {
      const alarm = book.byId.get(id);
      return alarm && this.itemOf(alarm, Date.now());
    };
    this.outboxes.set(name, state);
    this.couriers.set(
      name,
      new Courier(destination, outbox, { ...this.context, itemOf, flush: () => writer.flush() }),
    );
    // One may have closed just before a kill, with its clear not yet queued.
    for (const id of outbox.toldOf) {
      const alarm = book.byId.get(id);
      if (alarm) book.touched.add(alarm);
    }
  }

  private remove(name: string, state: OutboxState): void {
    const courier = this.couriers.get(name);
    this.outboxes.delete(name);
    this.couriers.delete(name);
    this.context.writer.rewriteOutboxes();
    this.context.onDrop(name, sizeOf(state), 'removed');
    if (!courier) return;
    this.deferred.delete(courier.outbox);
    const stopped = courier.stop().finally(() => this.stopping.delete(stopped));
    this.stopping.add(stopped);
  }

  private routeUnclosed(
    alarm: Alarm,
    { destination, outbox }: Courier,
    itemOf: () => AlarmItem,
    now: number,
  ): void {
    const told = outbox.severityTold(alarm.id);
    const isWaiting = Math.max(alarm.settlesAt ?? 0, alarm.lingersUntil ?? 0) > now;
    if (this.isHushed(alarm, destination, now)) {
      outbox.withdraw(alarm.id);
    } else if (told) {
      if (told !== alarm.severity && this.hasRoom(outbox, alarm)) outbox.add('changed', itemOf(), now);
    } else if (!isWaiting && destination.takes(alarm) && this.hasRoom(outbox, alarm)) {
      outbox.add('raised', itemOf(), now);
    }
  }

  /** A clear goes to whoever got the raise, whatever has hushed the alarm since. */
  private routeClosed(
    alarm: Alarm,
    { destination, outbox }: Courier,
    itemOf: () => AlarmItem,
    now: number,
  ): void {
    const wasAwaitingCause = alarm.settlesAt !== undefined && !alarm.isDismissed;
    const isOwedRaise =
      wasAwaitingCause &&
      !outbox.severityTold(alarm.id) &&
      destination.takes(alarm) &&
      !this.isHushed(alarm, destination, now);
    if (isOwedRaise && outbox.size < MOST_QUEUED)
      outbox.add('raised', { ...itemOf(), state: 'open', closedReason: null, closedAt: null }, now);
    if (outbox.severityTold(alarm.id)) outbox.add('cleared', itemOf(), now);
    else if (this.deferred.get(outbox)?.has(alarm)) this.context.onDrop(outbox.name, 1, 'full');
    this.deferred.get(outbox)?.delete(alarm);
  }

  /** A cause stands in for an alarm only with a destination that takes the cause. */
  private isHushed(alarm: Alarm, { takes }: Destination, now: number): boolean {
    if (isShelved(alarm, now) || this.blackoutOf(alarm)) return true;
    return alarm.cause !== undefined && this.context.folding.causesOf(alarm).some(takes);
  }

  private blackoutOf(alarm: Alarm): Blackout | undefined {
    return this.blackouts.find(({ covers }) => covers(alarm));
  }

  private hasRoom(outbox: Outbox, alarm: Alarm): boolean {
    if (outbox.size < MOST_QUEUED) return true;
    this.deferred.set(outbox, (this.deferred.get(outbox) ?? new Set<Alarm>()).add(alarm));
    return false;
  }

  private setTimer(alarm: Alarm, now: number): void {
    if ((alarm.settlesAt ?? Infinity) <= now) this.forgetSettling(alarm);
    const times = [alarm.shelvedUntil, alarm.settlesAt, alarm.lingersUntil];
    const next = Math.min(...times.map((time = 0) => (time > now ? time : Infinity)));
    if (next === Infinity || this.timed.get(alarm) === next) return;
    this.timed.set(alarm, next);
    this.timers.push(alarm, next);
  }

  private forgetSettling(alarm: Alarm): void {
    if (alarm.settlesAt === undefined) return;
    alarm.settlesAt = undefined;
    this.context.book.save(alarm);
  }
}
