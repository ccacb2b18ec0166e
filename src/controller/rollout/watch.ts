import { instancesOnTrial } from '../../compile/canary.js';
import type { Desired, InstanceUnit, SubscriptionUnit } from '../../compile/desired.js';
import type { CanaryPolicy } from '../../compile/rollout.js';
import type { RowStatus } from '../../model/health.js';
import { listSome, plural } from '../../model/text.js';
import type { FeedState } from '../../rules/feed-state.js';
import type { InstanceView } from '../instance-view.js';
import type { LiveInstance } from '../live-instance.js';
import type { Monitor } from '../monitor.js';

const MOST_NAMED = 3;

/** What has been seen on the canary. It is plain data, so that it outlives a restart. */
export interface Findings {
  /** The ids of red statuses and failing sensors that are not the change's doing. */
  excused: string[];
  /** The ids of the instances that had statuses before the change. */
  judging: string[];
  /** The faults that are its doing, each with how it is told. */
  red: [id: string, label: string][];
  failures: [id: string, label: string][];
}

function redId(owner: string, { trigger, keys }: RowStatus): string {
  return JSON.stringify([owner, trigger, Object.values(keys)]);
}

/** A trigger that `other` lacks may be there under a new name, so only its row counts. */
function nameless(status: RowStatus, other: InstanceUnit | undefined): RowStatus {
  const isInBoth = !other || other.program.triggers.some(({ name }) => name === status.trigger);
  return isInBoth ? status : { ...status, trigger: '' };
}

function redsOf(live: LiveInstance): RowStatus[] {
  return live.faults().filter(({ color }) => color === 'red');
}

/** What is wrong on these devices before they get `after`. */
export function faultsBefore(monitor: Monitor, after: Desired, devices: ReadonlySet<string>): string[] {
  const faults: string[] = [];
  const answering = answeringDevices(monitor.instances.values());
  for (const live of monitor.instances.values()) {
    const { id, device } = live.unit;
    if (!devices.has(device)) continue;
    // An instance that goes may come back under another name, with the same faults.
    const owner = after.instances.has(id) ? id : device;
    for (const status of redsOf(live)) faults.push(redId(owner, nameless(status, after.instances.get(id))));
    for (const { subscription } of live.failingSensors()) faults.push(subscription.id);
  }
  return [...faults, ...[...devices].filter((device) => !answering.has(device))];
}

export function judgingInstances(monitor: Monitor, devices: ReadonlySet<string>): string[] {
  const judging = [...monitor.instances.values()].filter(({ unit, tally: { total } }) => {
    return devices.has(unit.device) && total.red + total.yellow + total.green > 0;
  });
  return judging.map(({ unit }) => unit.id);
}

/** An open port says nothing of a device, so it counts only for one that is not asked for anything. */
export function answeringDevices(instances: Iterable<InstanceView>): Set<string> {
  const [answering, asked, listenedTo] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const { unit, failingIds } of instances) {
    for (const subscription of unit.subscriptions) {
      const takesEvents = subscription.target.delivery === 'event';
      if (!takesEvents) asked.add(subscription.device);
      if (!failingIds.includes(subscription.id))
        (takesEvents ? listenedTo : answering).add(subscription.device);
    }
  }
  return new Set([...answering, ...[...listenedTo].filter((device) => !asked.has(device))]);
}

/** Counts the harm that a change does on the canary. */
export class CanaryWatch {
  private readonly units: InstanceUnit[];
  private readonly excused: Set<string>;
  private readonly judging: Set<string>;
  private readonly red: Map<string, string>;
  private readonly failures: Map<string, string>;
  private readonly startedAt = Date.now();
  private readonly seen = new WeakMap<LiveInstance, number>();
  private hasAbsorbed = false;

  constructor(
    private readonly monitor: Monitor,
    private readonly before: Desired,
    after: Desired,
    devices: ReadonlySet<string>,
    findings: Findings,
  ) {
    this.units = instancesOnTrial(before, after).filter(({ device }) => devices.has(device));
    this.excused = new Set(findings.excused);
    this.judging = new Set(findings.judging);
    this.red = new Map(findings.red);
    this.failures = new Map(findings.failures);
  }

  get findings(): Findings {
    return {
      excused: [...this.excused],
      judging: [...this.judging],
      red: [...this.red],
      failures: [...this.failures],
    };
  }

  /** Takes in the harm that another replica has seen. */
  absorb({ red, failures }: Pick<Findings, 'red' | 'failures'>): void {
    const known = this.red.size + this.failures.size;
    for (const [id, label] of red) this.red.set(id, label);
    for (const [id, label] of failures) this.failures.set(id, label);
    this.hasAbsorbed ||= this.red.size + this.failures.size > known;
  }

  get hasNews(): boolean {
    return this.hasAbsorbed || this.instances.some((live) => this.seen.get(live) !== live.version);
  }

  /** A change that has not had one answer yet has not been tried. */
  get isWaiting(): boolean {
    return this.instances.some(({ unit, engine, isWaiting }) => {
      if (engine.isPaused || unit.program.takesEvents) return false;
      const isUnproven = ({ feed, isLive, heardAt = 0 }: FeedState, position: number): boolean =>
        feed.delivery === 'polled' &&
        isLive &&
        heardAt < this.startedAt &&
        this.isTouched(unit.subscriptions[position]);
      return isWaiting || engine.sampler.feeds.some(isUnproven);
    });
  }

  async observe(): Promise<void> {
    this.hasAbsorbed = false;
    for (const live of this.instances) {
      if (this.seen.get(live) === live.version) continue;
      this.seen.set(live, live.version);
      this.countFailures(live);
      await this.countBlindness(live);
      await this.countReds(live);
    }
  }

  /** Why the change must be taken back, if it must. Messages hold live values, so they are not told. */
  harm({ maxNewRed, maxNewFailures }: CanaryPolicy): string | undefined {
    const tell = (found: Map<string, string>, what: string, key: string, bound: number): string =>
      `${what} on the canary, and ${key} is ${bound}: ${listSome([...found.values()], MOST_NAMED)}`;
    const { red, failures } = this;
    if (red.size > maxNewRed)
      return tell(
        red,
        `it turned ${red.size} ${red.size === 1 ? 'status' : 'statuses'} red`,
        'maxNewRed',
        maxNewRed,
      );
    if (failures.size > maxNewFailures)
      return tell(
        failures,
        `it made ${plural(failures.size, 'sensor')} fail`,
        'maxNewFailures',
        maxNewFailures,
      );
    return undefined;
  }

  private get instances(): LiveInstance[] {
    return this.units.flatMap(({ id }) => this.monitor.instances.get(id) ?? []);
  }

  private isTouched(subscription: SubscriptionUnit | undefined): boolean {
    return (
      subscription !== undefined && this.before.subscriptions.get(subscription.id)?.hash !== subscription.hash
    );
  }

  private hasNewEndpoint({ id, endpoint }: SubscriptionUnit): boolean {
    return (this.before.subscriptions.get(id)?.endpoint ?? endpoint) !== endpoint;
  }

  private countFailures(live: LiveInstance): void {
    for (const { subscription, reason } of live.failingSensors()) {
      const { id, device, target } = subscription;
      // One that is asked just as before would have failed anyway.
      if (this.isTouched(subscription) && !this.excused.has(id) && !this.excused.has(device))
        this.failures.set(id, `${device} ${target.name} (${reason})`);
    }
  }

  /** A rule that is left without rows says nothing, which would pass for health. */
  private async countBlindness({ unit, engine }: LiveInstance): Promise<void> {
    const { id, device, rule, program, subscriptions } = unit;
    const old = this.before.instances.get(id);
    if (!old || !engine.isEmpty || program.takesEvents || !this.judging.has(id)) return;
    // A table may empty by itself. The old rule can tell only where the device is asked just as before.
    const isAskedAlike = !subscriptions.some((subscription) => this.isTouched(subscription));
    if (isAskedAlike && (await this.monitor.rehearse(old, this.before)).length === 0) return;
    this.failures.set(id, `${device} ${rule} (it has no rows any more)`);
  }

  private async countReds(live: LiveInstance): Promise<void> {
    const { id, device, rule, subscriptions } = live.unit;
    const old = this.before.instances.get(id);
    // What could not be read before may have been faulty all along.
    const wasUnread = subscriptions.some((each) => this.excused.has(device) || this.excused.has(each.id));
    if (wasUnread && subscriptions.some((each) => this.hasNewEndpoint(each))) return;
    const isKnown = (status: RowStatus): boolean =>
      this.red.has(redId(id, status)) ||
      this.excused.has(redId(id, nameless(status, old))) ||
      this.excused.has(redId(device, status));
    const suspects = redsOf(live).filter((status) => !isKnown(status));
    if (suspects.length === 0) return;
    // A link that goes down in mid-rollout is red under the old rule too.
    for (const status of old ? await this.monitor.rehearse(old, this.before) : []) {
      if (status.color === 'red') this.excused.add(redId(id, nameless(status, live.unit)));
    }
    for (const status of suspects.filter((each) => !isKnown(each))) {
      const label = [device, rule, status.trigger, ...Object.values(status.keys)].join(' ').trim();
      this.red.set(redId(id, status), label);
    }
  }
}
