import type { Logger } from '../controller/log.js';
import { Backoff } from '../model/backoff.js';
import { durationMs, formatDuration, formatTime } from '../model/duration.js';
import { getOrCreate } from '../model/objects.js';
import { messageOf } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { Schedule } from '../rules/schedule.js';
import type { Order } from './build.js';
import type { PlannedReport } from './entry.js';
import { RETRY_WAITS } from './limits.js';
import type { Slot, Timetable } from './timetable.js';

type Resources = ReadonlyMap<string, Resource>;

/** A last run that lies further ahead than this was by a clock that was wrong, and holds nothing back. */
const FURTHEST_AHEAD_MS = durationMs('1d');

interface Plan {
  resource: Resource<'Report'>;
  schedules: Schedule[];
}

/** Runs each Report when one of its schedules starts. */
export class Scheduler {
  private resources: Resources | undefined;
  private followedAt = -Infinity;
  private plans = new Map<string, Plan>();
  private readonly failures = new Map<string, { backoff: Backoff; error: string }>();

  /** `run` must do nothing for an order that it has stored before: a crash may come before the timetable is saved. */
  constructor(
    private readonly timetable: Timetable,
    private readonly run: (order: Required<Order>) => Promise<void>,
    private readonly log: Logger,
    private readonly signal: AbortSignal,
  ) {}

  planned(): PlannedReport[] {
    return [...this.plans.keys()].sort().map((report) => {
      const dueAt = this.timetable.slots.get(report)?.dueAt ?? null;
      const error = this.failures.get(report)?.error ?? null;
      return { report, dueAt: dueAt === null ? null : formatTime(dueAt), error };
    });
  }

  /** Takes in a revision. A run that is due stays due, and any other follows the schedules as they are now. */
  follow(resources: Resources, now: number): void {
    const hasClockGoneBack = now < this.followedAt;
    this.followedAt = now;
    if (resources === this.resources && !hasClockGoneBack) return;
    this.resources = resources;
    this.plans = plansOf(resources);
    const { slots } = this.timetable;
    for (const name of slots.keys()) {
      if (this.plans.has(name)) continue;
      slots.delete(name);
      this.failures.delete(name);
    }
    for (const [name, plan] of this.plans) {
      const slot = getOrCreate(slots, name, (): Slot => ({ dueAt: null, ranFor: null }));
      if (slot.dueAt === null || slot.dueAt > now) slot.dueAt = nextStart(plan, slot, now);
    }
  }

  async runDue(now: number): Promise<void> {
    for (const [name, plan] of this.plans) {
      const slot = this.timetable.slots.get(name);
      if (!slot || slot.dueAt === null || slot.dueAt > now || this.failures.get(name)?.backoff.isWaiting)
        continue;
      // Any number of missed starts become one run, for the latest.
      const dueAt = Math.max(
        slot.dueAt,
        ...plan.schedules.map((schedule) => schedule.startsAround(now).last),
      );
      try {
        await this.run({ report: name, spec: plan.resource.spec, dueAt });
      } catch (error) {
        if (this.signal.aborted) return;
        this.noteFailure(name, messageOf(error));
        continue;
      }
      this.failures.delete(name);
      slot.ranFor = dueAt;
      slot.dueAt = nextStart(plan, slot, now);
      await this.timetable.save();
    }
  }

  private noteFailure(report: string, error: string): void {
    const backoff = this.failures.get(report)?.backoff ?? new Backoff(RETRY_WAITS);
    this.failures.set(report, { backoff, error });
    const retryIn = formatDuration(backoff.fail());
    this.log.error({ report, retryIn }, `report ${report} cannot be made: ${error}`);
  }
}

function plansOf(resources: Resources): Map<string, Plan> {
  const plans = new Map<string, Plan>();
  for (const each of resources.values()) {
    if (each.kind !== 'Report') continue;
    const resource = each as Resource<'Report'>;
    const schedules = (resource.spec.schedules ?? [])
      .flatMap((name) => (resources.get(`Schedule/${name}`) as Resource<'Schedule'> | undefined) ?? [])
      .map(({ spec }) => new Schedule(spec));
    if (schedules.length > 0) plans.set(resource.name, { resource, schedules });
  }
  return plans;
}

/** A clock that was set back brings no start round again. */
function nextStart({ schedules }: Plan, { ranFor }: Slot, now: number): number | null {
  const after = ranFor !== null && ranFor > now && ranFor < now + FURTHEST_AHEAD_MS ? ranFor : now;
  const next = Math.min(...schedules.map((schedule) => schedule.startsAround(after).next));
  return Number.isFinite(next) ? next : null;
}
