import { DateTime, Duration, type DurationLikeObject } from 'luxon';
import { durationMs } from '../model/duration.js';
import { WEEKDAYS, type ScheduleSpec } from '../model/kinds/schedule.js';
import { checkTimeZone } from '../model/time-zone.js';

/** A stretch of time in which a schedule does not change. It includes `from`, and not `until`. */
export interface Stretch {
  isOn: boolean;
  from: number;
  until: number;
}

type Unit = 'minutes' | 'hours' | 'days' | 'weeks' | 'months' | 'years';

const UNITS: Unit[] = ['minutes', 'hours', 'days', 'weeks', 'months', 'years'];
const DAY_MS = 86_400_000;
const LOCAL_TIME = /[T ](\d\d):(\d\d)[\d:.]*$/;
const NO_SUCH_DATE = 'there is no such date and time. Write it as 2026-01-05T22:00.';

/** A time as the `dateTime` schema takes it, in milliseconds. NaN for one that does not exist. */
export function parseDateTime(text: string, zone = 'UTC'): number {
  const time = DateTime.fromISO(text.replace(' ', 'T'), { zone });
  return (time.isValid && LOCAL_TIME.test(text) ? firstOf(time) : time).toMillis();
}

/** In the hour that comes twice, Luxon's choice depends on the season that it counts from. */
function firstOf(time: DateTime): DateTime {
  return time.isValid ? (DateTime.min(...time.getPossibleOffsets()) ?? time) : time;
}

/** The first fault of a schedule, and the key that has it. */
export function checkSchedule(spec: ScheduleSpec): [key: keyof ScheduleSpec, message: string] | undefined {
  const { timeZone = 'UTC', duration, every, days } = spec;
  const zoneFault = checkTimeZone(timeZone);
  if (zoneFault !== undefined) return ['timeZone', zoneFault];
  const start = parseDateTime(spec.start, timeZone);
  const end = spec.end === undefined ? Infinity : parseDateTime(spec.end, timeZone);
  if (Number.isNaN(start)) return ['start', NO_SUCH_DATE];
  if (Number.isNaN(end)) return ['end', NO_SUCH_DATE];
  if (end <= start) return ['end', '"end" must come after "start".'];
  if (duration !== undefined && durationMs(duration) === 0)
    return ['duration', '"duration" must be longer than zero.'];
  if (days && !/^1d/.test(every ?? '')) return ['days', '"days" goes with "every: 1d". Add that.'];
  if (every === undefined) return undefined;
  if (duration === undefined) return ['every', '"every" needs a "duration": how long it is on each time.'];
  const isTooLong = durationMs(duration) > Duration.fromObject(stepOf(every, 1)).toMillis();
  return isTooLong
    ? ['duration', 'this is longer than "every", so it would never be off. Shorten it.']
    : undefined;
}

function stepOf(every: string, times: number): DurationLikeObject {
  const unit = UNITS.find((each) => each.startsWith(every.replace(/^\d+/, ''))) ?? 'days';
  return { [unit]: parseInt(every, 10) * times };
}

/** Says when a schedule that has passed `checkSchedule` is on. */
export class Schedule {
  private readonly start: DateTime;
  private readonly endMs: number;
  private known: Stretch = { isOn: false, from: 0, until: 0 };

  constructor(private readonly spec: ScheduleSpec) {
    const zone = spec.timeZone ?? 'UTC';
    this.start = DateTime.fromMillis(parseDateTime(spec.start, zone), { zone });
    this.endMs = spec.end === undefined ? Infinity : parseDateTime(spec.end, zone);
  }

  at(time: number): Stretch {
    if (time < this.known.from || time >= this.known.until) this.known = this.find(time);
    return this.known;
  }

  /** Its latest start up to and including `time`, and the first after that. Infinite where there is none. */
  startsAround(time: number): { last: number; next: number } {
    const first = this.roundBefore(Math.min(time, this.endMs)) - (this.spec.days ? WEEKDAYS.length : 0);
    let last = -Infinity;
    for (const on of this.startsFrom(Math.max(0, first))) {
      if (on.toMillis() > time) return { last, next: on.toMillis() };
      last = on.toMillis();
    }
    return { last, next: Infinity };
  }

  private *startsFrom(firstRound: number): Generator<DateTime> {
    const { every, days } = this.spec;
    for (let round = firstRound; every !== undefined || round === 0; round += 1) {
      const on = this.startOf(round);
      if (!on.isValid || on.toMillis() >= this.endMs) return;
      if (!days || days.some((day) => WEEKDAYS.indexOf(day) + 1 === on.weekday)) yield on;
    }
  }

  private find(time: number): Stretch {
    for (const on of this.startsFrom(this.roundBefore(time))) {
      if (time < on.toMillis()) return { isOn: false, from: time, until: on.toMillis() };
      const until = this.endOf(on);
      if (time < until) return { isOn: true, from: time, until };
    }
    return { isOn: false, from: time, until: Infinity };
  }

  /** Counted from the start each time, so that the 31st comes back after a shorter month. */
  private startOf(round: number): DateTime {
    const { every, start } = this.spec;
    if (every === undefined) return this.start;
    const step = stepOf(every, round);
    const on = this.start.plus(step);
    // The first day may have lacked the hour that was written, as the clocks went forward.
    const [, hour, minute] = LOCAL_TIME.exec(start) ?? [];
    const followsClock = Number(hour) < 24 && !('minutes' in step || 'hours' in step);
    return followsClock ? firstOf(on.set({ hour: Number(hour), minute: Number(minute) })) : on;
  }

  /** A round that starts no later than the one that holds `time`. */
  private roundBefore(time: number): number {
    if (this.spec.every === undefined) return 0;
    const meanStepMs = Duration.fromObject(stepOf(this.spec.every, 1), {
      conversionAccuracy: 'longterm',
    }).toMillis();
    return Math.max(0, Math.floor((time - this.start.toMillis()) / meanStepMs) - 2);
  }

  private endOf(on: DateTime): number {
    const { duration } = this.spec;
    if (duration === undefined) return this.endMs;
    // "1d" ends at the same hour on the next day, also where the clocks change.
    const length = durationMs(duration);
    const isInDays = length % DAY_MS === 0 && /\d[dw]/.test(duration);
    const end = isInDays ? on.plus({ days: length / DAY_MS }) : on.plus(length);
    return end.isValid ? end.toMillis() : Infinity;
  }
}
