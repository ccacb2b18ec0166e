import { colorOf } from '../../alarms/alarm.js';
import { Alarms } from '../../alarms/alarms.js';
import { NOTHING_DESIRED, type Desired } from '../../compile/desired.js';
import type { RowStatus } from '../../model/health.js';
import { getOrCreate } from '../../model/objects.js';
import { messageOf } from '../../model/problem.js';
import { plural, printable } from '../../model/text.js';
import { openSender } from '../../notify/index.js';
import type { Reveal } from '../../notify/sender.js';
import { SerialTask } from '../../source/serial-task.js';
import { inTurns } from '../../source/turns.js';
import type { Store } from '../../store/store.js';
import type { DiskGuard } from '../disk-guard.js';
import type { Logger } from '../log.js';
import type { Metrics } from '../metrics.js';
import type { Monitor } from '../monitor.js';
import type { Notices } from '../notices.js';
import type { Rollouts } from '../rollout/rollouts.js';
import type { StatusTracker } from '../status/tracker.js';
import { DeviceWatch } from './device-watch.js';
import { RunningRules } from './live-rules.js';
import { watchDestinations, watchDisk, watchReconcile } from './own-faults.js';
import { StatusWatch, type StatusWatchContext } from './status-watch.js';

const INSTANCES_AT_ONCE = 200;

export interface WatcherContext {
  stateFolder: string;
  store: Store;
  monitor: Monitor;
  rollouts: Rollouts;
  tracker: StatusTracker;
  disk: DiskGuard;
  metrics: Metrics;
  notices: Notices;
  log: Logger;
  reveal: Reveal;
}

/** Keeps the alarms in step with what the controller sees. */
export class AlarmWatcher {
  readonly alarms: Alarms;
  private readonly watches = new Map<string, StatusWatch>();
  private readonly watchContext: StatusWatchContext;
  private readonly devices: DeviceWatch;
  private readonly passes: SerialTask;
  private desired = NOTHING_DESIRED;
  private instancesByDevice = new Map<string, string[]>();

  constructor(private readonly context: WatcherContext) {
    const { monitor, store, metrics, log, reveal } = context;
    const onDevice = <Item>(device: string, byId: ReadonlyMap<string, Item>): Item[] =>
      this.instancesByDevice.get(device)?.flatMap((id) => byId.get(id) ?? []) ?? [];
    this.alarms = new Alarms({
      folder: context.stateFolder,
      rules: new RunningRules(monitor.instances, (device) => onDevice(device, monitor.instances)),
      openSender: ({ name, spec }) =>
        openSender(spec, reveal, (text) => log.warn({ destination: name }, text)),
      // A restart then finds in history what its alarms were raised by.
      beforeWrite: () => store.history.flush(),
      onLostEvent: () => metrics.dropped.inc({ cause: 'alarm_event' }),
      onAttempt: (destination, failure, isNews) => {
        metrics.notifications.inc({ destination, outcome: failure === undefined ? 'sent' : 'failed' });
        if (isNews && failure === undefined) log.info({ destination }, 'notifications go through again');
        else if (isNews)
          log.warn({ destination }, `a notification will be tried again: ${printable(failure ?? '')}`);
      },
      onDrop: (destination, count, why) => {
        metrics.dropped.inc({ cause: 'notification' }, count);
        if (why === 'removed' && count > 0)
          log.warn({ destination }, `it was removed with ${plural(count, 'notice')} unsent`);
      },
    });
    this.watchContext = {
      book: this.alarms.book,
      revisionOf: (resource, device) => this.revisionOf(resource, device),
    };
    this.devices = new DeviceWatch(this.watchContext, (device) => onDevice(device, this.watches));
    this.passes = new SerialTask(
      () => this.pass(),
      (error) => log.error({ err: error }, `alarms cannot be updated: ${messageOf(error)}`),
    );
  }

  look(): Promise<void> {
    return this.passes.request();
  }

  staleFaultsOf(instance: string): RowStatus[] {
    const stale = [...this.alarms.book.standingOf(instance)].filter(({ isStale }) => isStale);
    return stale.map((alarm) => {
      const { trigger, keys, message, sampledAt } = alarm;
      return { trigger, keys, color: colorOf(alarm), message, since: sampledAt };
    });
  }

  async stop(): Promise<void> {
    await this.passes.idle();
    await this.alarms.close();
  }

  private async pass(): Promise<void> {
    const { monitor, tracker, disk } = this.context;
    const { alarms } = this;
    const { isRunning, desired } = monitor;
    const now = Date.now();
    // A kill may have come between an alarm and its notices, and a look may end that alarm.
    if (isRunning && this.desired === NOTHING_DESIRED) await alarms.dispatch(desired.alarms);
    // With no revision running, a rule that is absent has not been removed.
    if (isRunning) await inTurns(this.lookAtInstances(desired, now));
    watchReconcile(
      alarms,
      { outcome: tracker.outcome, attemptedRevision: tracker.attemptedRevision, isRunning },
      now,
    );
    if (disk.hasLooked) watchDisk(alarms, disk.trouble, now);
    await alarms.dispatch(isRunning ? desired.alarms : undefined);
    if (isRunning) watchDestinations(alarms, this.context.notices, now);
  }

  private *lookAtInstances(desired: Desired, now: number): Generator<void> {
    if (desired !== this.desired) yield* this.follow(desired, now);
    let seen = 0;
    for (const [id, live] of this.context.monitor.instances) {
      if (++seen % INSTANCES_AT_ONCE === 0) yield;
      // A revision has come since this pass began.
      if (!desired.instances.has(id)) continue;
      let watch = this.watches.get(id);
      if (watch?.live !== live) {
        const followsEdit = watch !== undefined && (watch.followsEdit || !watch.live.isIdle);
        watch = new StatusWatch(live, followsEdit, this.watchContext);
        this.watches.set(id, watch);
      }
      if (watch.seenVersion !== live.version && live.unit.device !== '')
        this.devices.due.add(live.unit.device);
      watch.seenVersion = live.version;
      if (watch.hasNews) yield* watch.look(now);
    }
    // Until each instance has started, a device may seem to have lost its sensors.
    if (this.watches.size === desired.instances.size) yield* this.devices.look(now);
  }

  private *follow(desired: Desired, now: number): Generator<void> {
    const { book } = this.alarms;
    const byDevice = new Map<string, string[]>();
    for (const { id, device } of desired.instances.values()) getOrCreate(byDevice, device, () => []).push(id);
    this.desired = desired;
    this.instancesByDevice = byDevice;
    for (const [id, { live }] of this.watches) {
      if (desired.instances.has(id)) continue;
      this.watches.delete(id);
      if (live.unit.device !== '') this.devices.due.add(live.unit.device);
    }
    for (const { device } of book.standingOf('unreachable')) this.devices.due.add(device);
    for (const source of [...book.sources]) {
      if (desired.instances.has(source)) continue;
      for (const alarm of book.standingOf(source)) {
        if (alarm.type === 'status') book.end(alarm, 'removed', now);
        yield;
      }
    }
  }

  /** The commit that last changed a resource, as this device runs it. */
  private revisionOf(resource: string, device: string): string | null {
    const { store, rollouts, monitor } = this.context;
    const onTrial = monitor.desired.canary?.devices.has(device) ? rollouts.candidate : undefined;
    return (onTrial?.changed.get(resource) ?? store.applied.resources.get(resource))?.revision ?? null;
  }
}
