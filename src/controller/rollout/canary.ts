import { blend, changesAnyUnit, NETWORK } from '../../compile/canary.js';
import type { Desired } from '../../compile/desired.js';
import type { CanaryPolicy } from '../../compile/rollout.js';
import { formatTime } from '../../model/duration.js';
import { listSome } from '../../model/text.js';
import type { Monitor } from '../monitor.js';
import type { Candidate } from './candidate.js';
import { CanaryWatch, faultsBefore, judgingInstances, type Findings } from './watch.js';

export interface CanaryRecord {
  revision: string;
  devices: string[];
  policy: CanaryPolicy;
  endsAt: number;
  /** When this was written. The time until a restart does not count, as nothing was watched in it. */
  savedAt: number;
  findings: Findings;
}

/** One revision on trial on some devices. */
export class Canary {
  readonly watch: CanaryWatch;
  readonly devices: string[];
  readonly policy: CanaryPolicy;
  /** For a leader: whether it has yet to be tried on the devices of another replica. */
  isAwaitedElsewhere = false;
  private endsAt: number;

  constructor(
    private readonly monitor: Monitor,
    private readonly stable: Desired,
    readonly candidate: Candidate,
    private readonly start: CanaryRecord,
  ) {
    this.devices = start.devices;
    this.policy = start.policy;
    this.endsAt = Date.now() + start.endsAt - start.savedAt;
    this.watch = new CanaryWatch(monitor, stable, candidate.desired, new Set(this.devices), start.findings);
  }

  /** `earlier` is the canary that it takes the place of. What that one did wrong is no excuse for this one. */
  static plan(
    monitor: Monitor,
    { revision, desired }: Candidate,
    devices: string[],
    policy: CanaryPolicy,
    earlier: Canary | undefined,
  ): CanaryRecord {
    if (earlier && !changesAnyUnit(earlier.candidate.desired, desired))
      return { ...earlier.record, revision };
    const tried = new Set(earlier?.devices);
    const untried = new Set(devices.filter((device) => !tried.has(device)));
    const excused = [...(earlier?.watch.findings.excused ?? []), ...faultsBefore(monitor, desired, untried)];
    const judging = [...(earlier?.watch.findings.judging ?? []), ...judgingInstances(monitor, untried)];
    const now = Date.now();
    const findings = { excused, judging, red: [], failures: [] };
    return { revision, devices, policy, endsAt: now + policy.durationMs, savedAt: now, findings };
  }

  get record(): CanaryRecord {
    const { devices, policy, endsAt, candidate, watch } = this;
    return {
      revision: candidate.revision,
      devices,
      policy,
      endsAt,
      savedAt: Date.now(),
      findings: watch.findings,
    };
  }

  get isOver(): boolean {
    return Date.now() >= this.endsAt && !this.watch.isWaiting && !this.isAwaitedElsewhere;
  }

  get description(): string {
    const names = this.devices.map((device) => (device === NETWORK ? 'the network groups' : device));
    return `on ${listSome(names)} until ${formatTime(Math.ceil(this.endsAt / 1000) * 1000)}`;
  }

  /** Its time runs from when the devices have the change. */
  async apply(): Promise<void> {
    await this.monitor.apply(blend(this.stable, this.candidate.desired, this.devices));
    this.endsAt = Date.now() + this.start.endsAt - this.start.savedAt;
  }
}
