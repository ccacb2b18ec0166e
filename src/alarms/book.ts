import type { AlarmEvent, AlarmSubject, ClosedReason } from '../model/alarm.js';
import { getOrCreate } from '../model/objects.js';
import { UserError } from '../model/problem.js';
import { formatTime } from '../model/duration.js';
import { shorten } from '../model/text.js';
import { blankAlarm, idOf, isShelved, isStanding, LONGEST_MESSAGE, type Alarm, type Fault } from './alarm.js';

/** Where the book writes down what happens. */
export interface Journal {
  putAlarm(alarm: Alarm): void;
  dropAlarm(alarm: Alarm): void;
  addEvent(event: AlarmEvent): void;
}

/** Who does something to an alarm, and what they say. */
export interface Remark {
  by: string;
  text?: string | undefined;
}

const NONE: ReadonlySet<Alarm> = new Set();

/** Every alarm, and the steps of its life. It has no clock, and tells nobody: `touched` says what has changed. */
export class AlarmBook {
  /** In the order in which they were first raised. */
  readonly byId = new Map<string, Alarm>();
  /** Changed in a way that may bear on who is told. Whoever deals with them empties it. */
  readonly touched = new Set<Alarm>();
  /** Those whose fault is over, oldest first. */
  private readonly ended = new Set<Alarm>();
  /** The others, by source. */
  private readonly standing = new Map<string, Set<Alarm>>();
  private lastOrder = 0;

  constructor(
    stored: readonly Alarm[],
    private readonly journal: Journal,
  ) {
    for (const alarm of stored) {
      this.byId.set(alarm.id, alarm);
      this.lastOrder = Math.max(this.lastOrder, alarm.order);
    }
    const closedAt = ({ closed }: Alarm): number => closed?.at ?? 0;
    for (const alarm of stored.toSorted((left, right) => closedAt(left) - closedAt(right))) this.file(alarm);
  }

  get sources(): Iterable<string> {
    return this.standing.keys();
  }

  /** Those whose fault has not been seen to end. */
  standingOf(source: string): ReadonlySet<Alarm> {
    return this.standing.get(source) ?? NONE;
  }

  *unclosed(): Generator<Alarm> {
    for (const alarms of this.standing.values()) {
      for (const alarm of alarms) if (!alarm.closed) yield alarm;
    }
  }

  find(subject: AlarmSubject): Alarm | undefined {
    return this.byId.get(idOf(subject));
  }

  /** Notes a fault. `repeats` is how many times it has happened anew, where that is known, as with events. */
  raise(subject: AlarmSubject, source: string, fault: Fault, now: number, repeats = 0): Alarm {
    const id = idOf(subject);
    const alarm = this.byId.get(id) ?? this.create(id, subject, source, fault);
    const isWorse = alarm.severity === 'minor' && fault.severity === 'major';
    const isOpening = alarm.closed !== undefined && (!alarm.isDismissed || isWorse || repeats > 0);
    const isChanging = alarm.severity !== fault.severity;
    this.setStale(alarm, false);
    if (!isOpening && !isChanging && repeats === 0 && String(alarm.groups) === String(fault.groups))
      return alarm;

    alarm.severity = fault.severity;
    alarm.message = shorten(fault.message, LONGEST_MESSAGE);
    alarm.groups = fault.groups;
    alarm.revision = fault.revision;
    alarm.sampledAt = fault.sampledAt;
    alarm.count += Math.max(repeats, Number(isOpening));
    if (isOpening) {
      alarm.since = now;
      alarm.closed = alarm.isDismissed = undefined;
      alarm.cause = alarm.settlesAt = alarm.lingersUntil = undefined;
    }
    // Whoever acknowledged it has not seen this.
    if (isOpening || isWorse) alarm.acknowledgedBy = undefined;
    if (isOpening || (isChanging && !alarm.closed))
      this.record(alarm, isOpening ? 'raised' : 'changed', now, { text: alarm.message });
    else this.touch(alarm);
    return alarm;
  }

  /** Notes that a fault is over, or that nothing watches for it any more. */
  end(alarm: Alarm, reason: Exclude<ClosedReason, 'manual'>, now: number, sampledAt = alarm.sampledAt): void {
    if (this.ended.has(alarm)) return;
    alarm.sampledAt = sampledAt;
    alarm.isStale = alarm.isDismissed = undefined;
    if (alarm.closed) {
      this.touch(alarm);
      return;
    }
    alarm.closed = { reason, at: now };
    this.record(alarm, 'closed', now, { text: reason });
  }

  setStale(alarm: Alarm, isStale: boolean): void {
    if (this.ended.has(alarm) || (alarm.isStale ?? false) === isStale) return;
    alarm.isStale = isStale;
    this.journal.putAlarm(alarm);
  }

  acknowledge(alarm: Alarm, remark: Remark, now: number): void {
    refuseClosed(alarm);
    alarm.acknowledgedBy = remark.by;
    this.record(alarm, 'acknowledged', now, remark);
  }

  /** A closed alarm may be shelved too: one that flaps is closed half of the time. */
  shelve(alarm: Alarm, until: number, { by, text }: Remark, now: number): void {
    alarm.shelvedUntil = until;
    const note = `until ${formatTime(until)}`;
    this.record(alarm, 'shelved', now, { by, text: text === undefined ? note : `${note}: ${text}` });
  }

  close(alarm: Alarm, { by, text }: Remark, now: number): void {
    refuseClosed(alarm);
    alarm.closed = { reason: 'manual', at: now };
    alarm.isDismissed = true;
    this.record(alarm, 'closed', now, { by, text: 'manual' });
    if (text !== undefined) this.comment(alarm, { by, text }, now);
  }

  /** Takes back an acknowledgement, a shelving, or a close by hand. */
  reopen(alarm: Alarm, remark: Remark, now: number): void {
    if (this.ended.has(alarm) && !isShelved(alarm, now))
      throw new UserError('its fault is over. It opens by itself if that comes back.');
    if (alarm.isDismissed) alarm.closed = alarm.isDismissed = undefined;
    alarm.acknowledgedBy = alarm.shelvedUntil = undefined;
    this.record(alarm, 'reopened', now, remark);
  }

  comment({ id, severity }: Alarm, remark: Remark, now: number): void {
    this.journal.addEvent({ alarm: id, time: now, event: 'commented', severity, ...remark });
  }

  /** To be called by whoever else changes an alarm. */
  save(alarm: Alarm): void {
    this.journal.putAlarm(alarm);
  }

  /** Forgets those that ended before `before`, and the oldest beyond `most`. */
  *prune(before: number, most: number, now: number): Generator<void> {
    for (const alarm of this.ended) {
      if (this.ended.size <= most && (alarm.closed?.at ?? 0) >= before) return;
      if (this.touched.has(alarm) || isShelved(alarm, now)) continue;
      this.ended.delete(alarm);
      this.byId.delete(alarm.id);
      this.journal.dropAlarm(alarm);
      yield;
    }
  }

  private create(id: string, subject: AlarmSubject, source: string, fault: Fault): Alarm {
    const alarm = blankAlarm(id, ++this.lastOrder, subject, source, fault);
    this.byId.set(id, alarm);
    return alarm;
  }

  private record(
    alarm: Alarm,
    event: AlarmEvent['event'],
    time: number,
    { by, text }: Partial<Remark>,
  ): void {
    this.touch(alarm);
    this.journal.addEvent({ alarm: alarm.id, time, event, severity: alarm.severity, by, text });
  }

  private touch(alarm: Alarm): void {
    this.file(alarm);
    this.touched.add(alarm);
    this.save(alarm);
  }

  private file(alarm: Alarm): void {
    if (isStanding(alarm)) {
      this.ended.delete(alarm);
      getOrCreate(this.standing, alarm.source, () => new Set()).add(alarm);
      return;
    }
    this.ended.add(alarm);
    const siblings = this.standing.get(alarm.source);
    if (siblings?.delete(alarm) && siblings.size === 0) this.standing.delete(alarm.source);
  }
}

function refuseClosed({ closed }: Alarm): void {
  if (closed) throw new UserError(`it is closed already (${closed.reason}).`);
}
