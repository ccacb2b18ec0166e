import { isStanding, type Alarm } from '../../alarms/alarm.js';
import type { SubscriptionUnit } from '../../compile/desired.js';
import type { AlarmSubject } from '../../model/alarm.js';
import { getOrCreate } from '../../model/objects.js';
import type { FeedState } from '../../rules/feed-state.js';
import { controllerSubject } from './own-faults.js';
import type { StatusWatch, StatusWatchContext } from './status-watch.js';

/** A sensor that has never answered is gray at its first failure. Its alarm waits three periods, or this. */
const LONGEST_PATIENCE_MS = 300_000;
/** After a longer gap between looks, as when the machine was paused, silence is not the devices' fault. */
const LONGEST_GAP_MS = 5000;

interface Sensor {
  type: SubscriptionUnit['type'];
  state: FeedState;
  /** Why it gives nothing, if it has had its chance. */
  failure: string | undefined;
  /** It has failed or is yet to answer, and may still come good. */
  isUndecided: boolean;
}

/** Raises one alarm for a device that gives no data, and one for each type of listener that fails. */
export class DeviceWatch {
  /** The devices to look at. One that is undecided stays, since mere time can decide it. */
  readonly due = new Set<string>();
  /** By type of event, then by device: why it cannot be heard, or undefined while that is not known. */
  private readonly deaf = new Map<string, Map<string, string | undefined>>();
  private lookedAt = Infinity;
  private awakeSince = 0;

  constructor(
    private readonly context: StatusWatchContext,
    private readonly watchesOf: (device: string) => readonly StatusWatch[],
    private readonly ownKeys: Record<string, string>,
  ) {}

  *look(now: number): Generator<void> {
    // Not at each gap, or a controller that is always slow would never raise one.
    const mayExcuse = Math.abs(now - this.awakeSince) > 2 * LONGEST_PATIENCE_MS;
    if (mayExcuse && now - this.lookedAt > LONGEST_GAP_MS) this.awakeSince = now;
    for (const device of [...this.due]) {
      const watches = this.watchesOf(device);
      const sensors = watches.flatMap((watch) => sensorsOf(watch, this.awakeSince, now));
      if (!sensors.some(({ isUndecided }) => isUndecided)) this.due.delete(device);
      const isEvent = ({ state }: Sensor): boolean => state.feed.delivery === 'event';
      const groups = [...new Set(watches.map(({ live }) => live.unit.group))].sort();
      this.judgeDevice(
        device,
        groups,
        sensors.filter((sensor) => !isEvent(sensor)),
        now,
      );
      this.noteListeners(device, sensors.filter(isEvent));
      yield;
    }
    this.judgeListeners(now);
    this.lookedAt = now;
  }

  private judgeDevice(device: string, groups: string[], sensors: readonly Sensor[], now: number): void {
    const { book, revisionOf } = this.context;
    const failing = sensors.filter(({ failure }) => failure !== undefined);
    if (failing.length === 0 && book.standingOf('unreachable').size === 0) return;
    const subject: AlarmSubject = { ...controllerSubject('unreachable'), device };
    const alarm = book.find(subject);
    const lostAt = lossTimeOf(failing, alarm, now);
    const answering = new Set(
      sensors.filter(({ state }) => state.isLive && (state.heardAt ?? 0) >= lostAt).map(({ type }) => type),
    );
    const lost = failing.filter(({ type }) => !answering.has(type));
    const [first] = lost;
    if (first) {
      const types = [...new Set(lost.map(({ type }) => type))].sort().join(' or ');
      const isWhole = answering.size === 0;
      const what = isWhole ? 'is unreachable' : `gives no data by ${types}`;
      const revision = revisionOf(`Device/${device}`, device);
      const fault = {
        message: `${device} ${what}: ${first.failure ?? ''}`,
        groups,
        revision,
        sampledAt: lostAt,
      };
      book.raise(subject, 'unreachable', { ...fault, severity: isWhole ? 'major' : 'minor' }, now);
      // An answer from a sensor that was not gray changes no status.
      if (sensors.some(({ type, state }) => state.isLive && !answering.has(type))) this.due.add(device);
    } else if (alarm && sensors.every(({ type }) => answering.has(type))) {
      book.end(alarm, sensors.length === 0 ? 'removed' : 'recovered', now);
    } else if (alarm && isStanding(alarm)) {
      this.due.add(device);
    }
  }

  private noteListeners(device: string, sensors: readonly Sensor[]): void {
    for (const devices of this.deaf.values()) devices.delete(device);
    for (const { type, failure, isUndecided } of sensors) {
      if (failure === undefined && !isUndecided) continue;
      const devices = getOrCreate(this.deaf, type, () => new Map<string, string | undefined>());
      devices.set(device, devices.get(device) ?? failure);
    }
  }

  private judgeListeners(now: number): void {
    const { book } = this.context;
    for (const alarm of book.standingOf('listener')) {
      if (!this.deaf.get(alarm.keys.type ?? '')?.size) book.end(alarm, 'recovered', now);
    }
    for (const [type, devices] of this.deaf) {
      for (const [device, failure] of devices) {
        if (failure === undefined) continue;
        const message = `${type} cannot be received from ${device}${devices.size > 1 ? ' and others' : ''}: ${failure}`;
        const fault = { severity: 'major', message, groups: [], revision: null, sampledAt: now } as const;
        book.raise(controllerSubject('listener', { type, ...this.ownKeys }), 'listener', fault, now);
        break;
      }
    }
  }
}

function sensorsOf({ live, startedAt }: StatusWatch, awakeSince: number, now: number): Sensor[] {
  if (live.engine.isPaused) return [];
  return live.unit.subscriptions.flatMap(({ type }, feed) => {
    const state = live.engine.sampler.feeds[feed];
    if (!state) return [];
    const patienceMs = state.feed.delivery === 'event' ? 0 : Math.min(state.graceMs, LONGEST_PATIENCE_MS);
    const reason = live.failureOf(state);
    const failedAt = Math.max(
      startedAt,
      awakeSince <= now ? awakeSince : 0,
      state.heardAt ?? state.lastFailure?.since ?? 0,
    );
    const failure = Math.abs(now - failedAt) >= patienceMs ? reason : undefined;
    return { type, state, failure, isUndecided: failure === undefined && (live.isIdle || !state.isUp) };
  });
}

/** An answer counts only if it came after this. Else a slow sensor would vouch for a dead device for hours. */
function lossTimeOf(failing: readonly Sensor[], alarm: Alarm | undefined, now: number): number {
  const missed = failing.map(({ state }) => (state.heardAt ?? -Infinity) + (state.feed.periodMs ?? 0));
  if (alarm && isStanding(alarm) && alarm.sampledAt <= now && alarm.severity === 'major')
    missed.push(alarm.sampledAt);
  return missed.reduce((latest, time) => Math.max(latest, time), 0);
}
