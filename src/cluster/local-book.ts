import type { Alarm, Fault } from '../alarms/alarm.js';
import { AlarmBook } from '../alarms/book.js';
import { lotOf } from '../controller/share.js';
import type { AlarmSubject } from '../model/alarm.js';
import type { Assignment } from './assignment.js';
import type { Finding } from './messages.js';

/** Whether a replica is the one that raises and ends an alarm. Those about the cluster are the leader's own. */
export function isWatchedBy(subject: AlarmSubject, replica: string, assignment: Assignment): boolean {
  if (subject.type === 'status' || subject.type === 'unreachable')
    return assignment.runs(replica, lotOf(subject));
  return subject.type !== 'cluster' && subject.keys.replica === replica;
}

export interface LocalBookContext {
  isOurs: (subject: AlarmSubject) => boolean;
  samplesDueOf: (alarm: Alarm) => Map<string, number[]> | undefined;
  onFinding: (finding: Finding) => void;
}

/** A replica's copy of its own alarms. It tells of each change, so that the leader's book can follow. */
export class LocalBook extends AlarmBook {
  private readonly writes: { count: number };

  constructor(
    alarms: readonly Alarm[],
    private readonly context: LocalBookContext,
  ) {
    const writes = { count: 0 };
    super(alarms, {
      putAlarm: () => void (writes.count += 1),
      dropAlarm: () => undefined,
      addEvent: () => undefined,
    });
    this.writes = writes;
  }

  override raise(subject: AlarmSubject, source: string, fault: Fault, now: number, repeats = 0): Alarm {
    const { count } = this.writes;
    const alarm = super.raise(subject, source, fault, now, repeats);
    if (this.isNews(alarm, count)) {
      const samplesDue = this.context.samplesDueOf(alarm);
      this.context.onFinding({ type: 'raise', subject, source, fault, repeats, samplesDue });
    }
    return alarm;
  }

  override end(
    alarm: Alarm,
    reason: 'recovered' | 'removed',
    now: number,
    sampledAt = alarm.sampledAt,
  ): void {
    const { count } = this.writes;
    super.end(alarm, reason, now, sampledAt);
    if (this.isNews(alarm, count)) this.context.onFinding({ type: 'end', id: alarm.id, reason, sampledAt });
  }

  override setStale(alarm: Alarm, isStale: boolean): void {
    const { count } = this.writes;
    super.setStale(alarm, isStale);
    if (this.isNews(alarm, count)) this.context.onFinding({ type: 'stale', id: alarm.id, isStale });
  }

  /** A device that has moved away has not been removed. */
  private isNews(alarm: Alarm, writesBefore: number): boolean {
    return this.writes.count > writesBefore && this.context.isOurs(alarm);
  }
}
