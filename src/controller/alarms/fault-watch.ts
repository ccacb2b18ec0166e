import { colorOf, type Alarm } from '../../alarms/alarm.js';
import type { AlarmBook } from '../../alarms/book.js';
import { NOTHING_DESIRED, type Desired } from '../../compile/desired.js';
import type { RowStatus } from '../../model/health.js';
import { getOrCreate } from '../../model/objects.js';
import type { Controller } from '../controller.js';
import type { LiveInstance } from '../live-instance.js';
import { DeviceWatch } from './device-watch.js';
import { StatusWatch, type StatusWatchContext } from './status-watch.js';

const INSTANCES_AT_ONCE = 200;

export function statusOf(alarm: Alarm): RowStatus {
  const { trigger, keys, message, sampledAt } = alarm;
  return { trigger, keys, color: colorOf(alarm), message, since: sampledAt };
}

export function staleFaultsOf(book: AlarmBook, instance: string): RowStatus[] {
  return [...book.standingOf(instance)].filter(({ isStale }) => isStale).map(statusOf);
}

/** Writes the faults of this process's instances and devices into a book. */
export class FaultWatch {
  private readonly watches = new Map<string, StatusWatch>();
  private readonly watchContext: StatusWatchContext;
  private readonly devices: DeviceWatch;
  private desired = NOTHING_DESIRED;
  private instancesByDevice = new Map<string, string[]>();

  /** `ownKeys` tell the alarms about this process from those about other replicas. */
  constructor(
    private readonly controller: Controller,
    private readonly book: AlarmBook,
    ownKeys: Record<string, string> = {},
  ) {
    this.watchContext = { book, revisionOf: (resource, device) => this.revisionOf(resource, device) };
    this.devices = new DeviceWatch(
      this.watchContext,
      (device) => this.onDevice(device, this.watches),
      ownKeys,
    );
  }

  instancesOn(device: string): LiveInstance[] {
    return this.onDevice(device, this.controller.monitor.instances);
  }

  /** After this, another may watch the same instances. */
  close(): void {
    for (const watch of this.watches.values()) watch.close();
  }

  *look(now: number): Generator<void> {
    const { instances, share } = this.controller.monitor;
    const { desired, shadows } = share;
    if (desired !== this.desired) yield* this.follow(desired, now);
    let seen = 0;
    for (const [id, live] of instances) {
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
    if (this.watches.size === desired.instances.size - shadows.size) yield* this.devices.look(now);
  }

  private onDevice<Item>(device: string, byId: ReadonlyMap<string, Item>): Item[] {
    return this.instancesByDevice.get(device)?.flatMap((id) => byId.get(id) ?? []) ?? [];
  }

  private *follow(desired: Desired, now: number): Generator<void> {
    const { book } = this;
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
    const { store, rollouts, monitor } = this.controller;
    const onTrial = monitor.desired.canary?.devices.has(device) ? rollouts.candidate : undefined;
    return (onTrial?.changed.get(resource) ?? store.applied.resources.get(resource))?.revision ?? null;
  }
}
