import { NOTHING_DESIRED, type InstanceUnit } from '../../compile/desired.js';
import type { Controller } from '../../controller/controller.js';
import type { InstanceView, Tally } from '../../controller/instance-view.js';
import { lotOf } from '../../controller/share.js';
import { isFault, noColors, type RowStatus } from '../../model/health.js';
import { getOrCreate } from '../../model/objects.js';
import { NOBODY, type Assignment } from '../assignment.js';
import type { Digest } from '../messages.js';

const UNHEARD = 'no replica has reported on it yet';
const ONE_GRAY = { ...noColors(), gray: 1 };
export const UNKNOWN: Tally = { total: ONE_GRAY, byTrigger: new Map([['', ONE_GRAY]]) };

/** An instance as the replica that runs it last told of it. Until that has, it is gray. */
export class RemoteView implements InstanceView {
  digest: Digest | undefined;
  private since = Date.now();

  constructor(
    public unit: InstanceUnit,
    public owner: string | undefined,
  ) {}

  get tally(): Tally {
    return this.digest?.tally ?? UNKNOWN;
  }

  get isWaiting(): boolean {
    return this.digest?.isWaiting ?? true;
  }

  get passedLimit(): string | undefined {
    return this.digest?.passedLimit;
  }

  get notes(): readonly string[] {
    return this.digest?.notes ?? [UNHEARD];
  }

  get failingIds(): readonly string[] {
    return this.digest?.failingIds ?? [];
  }

  faults(): RowStatus[] {
    return this.notGreen().filter(({ color }) => isFault(color));
  }

  notGreen(): readonly RowStatus[] {
    return this.digest?.notGreen ?? [this.unknownStatus(UNHEARD)];
  }

  unknownStatus(message: string): RowStatus {
    return { trigger: '', keys: {}, color: 'gray', message, since: this.since };
  }

  moveTo(owner: string | undefined): void {
    if (owner === this.owner) return;
    this.owner = owner;
    this.digest = undefined;
    this.since = Date.now();
  }
}

/** The leader's picture of every instance. */
export class Overview {
  hasNews = false;
  private byId = new Map<string, RemoteView>();
  private byDevice = new Map<string, RemoteView[]>();
  private readonly unheard = new Set<RemoteView>();
  private sortedIds: string[] | undefined;
  private desired = NOTHING_DESIRED;
  private assignment = NOBODY;

  constructor(private readonly controller: Controller) {}

  get views(): ReadonlyMap<string, RemoteView> {
    if (this.desired !== this.controller.monitor.desired) this.rebuild();
    return this.byId;
  }

  get ids(): readonly string[] {
    const { views } = this;
    return (this.sortedIds ??= [...views.keys()].sort());
  }

  onDevice(device: string): readonly RemoteView[] {
    return this.views.size > 0 ? (this.byDevice.get(device) ?? []) : [];
  }

  lacksAnyOf(replica: string): boolean {
    for (const { owner } of this.unheard) if (owner === replica) return true;
    return false;
  }

  assign(assignment: Assignment): void {
    this.assignment = assignment;
    this.rebuild();
  }

  /** Only the owner counts: another may not have let go yet. */
  take(replica: string, digests: readonly Digest[]): void {
    const { views } = this;
    const { store, monitor } = this.controller;
    const faults: [string, RowStatus[]][] = [];
    for (const digest of digests) {
      const view = views.get(digest.id);
      if (view?.owner !== replica) continue;
      const hadFaults = view.digest === undefined || view.faults().length > 0;
      view.digest = digest;
      this.unheard.delete(view);
      this.hasNews = true;
      if (!monitor.instances.has(digest.id) && (hadFaults || view.faults().length > 0))
        faults.push([digest.id, view.faults()]);
    }
    try {
      // A plan reads there which faults a change would close.
      if (faults.length > 0) store.health.save(faults);
    } catch {
      // A full disk has an alarm of its own, and must not stop the others.
    }
  }

  private rebuild(): void {
    const earlier = this.byId;
    this.desired = this.controller.monitor.desired;
    this.byId = new Map();
    this.byDevice = new Map();
    this.sortedIds = undefined;
    this.hasNews = true;
    this.unheard.clear();
    for (const [id, unit] of this.desired.instances) {
      const owner = this.assignment.ownerOf(lotOf(unit))?.name;
      const view = earlier.get(id) ?? new RemoteView(unit, owner);
      view.unit = unit;
      view.moveTo(owner);
      if (!view.digest) this.unheard.add(view);
      this.byId.set(id, view);
      getOrCreate(this.byDevice, unit.device, () => []).push(view);
    }
  }
}
