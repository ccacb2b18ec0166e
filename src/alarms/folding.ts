import { NO_DEPENDENCIES, type Dependencies, type Thing, type Way } from '../compile/dependencies/way.js';
import { getOrCreate } from '../model/objects.js';
import { isStanding, type Alarm } from './alarm.js';
import type { AlarmBook } from './book.js';
import { CauseFinder, type Found } from './cause-finder.js';

/** No notification waits longer than this for a cause to turn up. */
const LONGEST_SETTLING_MS = 120_000;
const LONGEST_LINGERING_MS = 600_000;
/** Chains are short in life. This keeps a rule that depends on itself from making one of thousands. */
const LONGEST_CHAIN = 32;

/** What folding needs to know of the running rules. */
export interface LiveRules {
  /** Without a device, those of all devices. */
  rows(rule: string, device: string | undefined): Iterable<Thing>;
  rowOf(alarm: Alarm): Thing;
  /** When each instance of a rule on the alarm's device will have had a sample as new as it, for those that lack one. */
  samplesDue(rule: string, alarm: Alarm): number[];
  /** How long an alarm may take to clear once its fault has gone. */
  recoveryMs(alarm: Alarm): number;
}

/** Puts each alarm under the one that explains it. */
export class Folding {
  private dependencies = NO_DEPENDENCIES;
  /** By the rule of a cause: the rules that may depend on it, each with whether across devices. */
  private dependents = new Map<string, Map<string, boolean>>();
  /** The unclosed alarms, by rule and device. */
  private readonly unclosed = new Map<string, Map<string, Set<Alarm>>>();
  private readonly children = new Map<string, Set<Alarm>>();
  /** For each alarm, the raise that has been given its time to settle. */
  private readonly settled = new WeakMap<Alarm, number>();

  constructor(
    private readonly book: AlarmBook,
    private readonly rules: LiveRules,
  ) {
    for (const alarm of book.unclosed()) {
      this.settled.set(alarm, alarm.since);
      this.index(alarm);
    }
  }

  use(dependencies: Dependencies): void {
    this.dependencies = dependencies;
    this.dependents = new Map();
    for (const [rule, ways] of dependencies.ways) {
      for (const last of ways.flatMap(({ steps }) => steps.slice(-1))) {
        for (const cause of last.rules) {
          const known = getOrCreate(this.dependents, cause, () => new Map<string, boolean>());
          known.set(rule, last.device !== 'same' || (known.get(rule) ?? false));
        }
      }
    }
  }

  /** Its cause, that one's cause, and so on. */
  causesOf(alarm: Alarm): Alarm[] {
    const causes: Alarm[] = [];
    for (let next = this.parentOf(alarm); next && !causes.includes(next); next = this.parentOf(next))
      causes.push(next);
    return causes;
  }

  countFolded(id: string): number {
    return this.children.has(id) ? this.foldedUnder(id).size : 0;
  }

  /** Looks again at some alarms, and adds to them those that they bear on. */
  *update(batch: Set<Alarm>, now: number): Generator<void> {
    /** By rule: the devices on which its alarms may have a new cause. Undefined stands for all. */
    const hopeful = new Map<string, Set<string | undefined>>();
    for (const alarm of batch) {
      this.index(alarm);
      for (const child of this.children.get(alarm.id) ?? []) batch.add(child);
      const dependents = alarm.closed ? undefined : this.dependents.get(alarm.rule);
      for (const [rule, isAcross] of dependents ?? [])
        getOrCreate(hopeful, rule, () => new Set()).add(isAcross ? undefined : alarm.device);
      yield;
    }
    for (const [rule, devices] of hopeful) {
      for (const alarms of [...devices].flatMap((device) => this.unclosedOf(rule, device))) {
        for (const alarm of alarms) if (!alarm.cause) batch.add(alarm);
        yield;
      }
    }
    const finder = new CauseFinder({
      rows: (rule, device) => this.rules.rows(rule, device),
      alarmed: (rule, device) => this.alarmed(rule, device),
    });
    for (const alarm of batch) {
      if (!alarm.closed && this.refold(alarm, finder, now))
        for (const folded of this.foldedUnder(alarm.id)) batch.add(folded);
      yield;
    }
  }

  /** At any depth. */
  private foldedUnder(id: string): Set<Alarm> {
    const folded = new Set(this.children.get(id));
    for (const alarm of folded) for (const child of this.children.get(alarm.id) ?? []) folded.add(child);
    return folded;
  }

  private parentOf({ cause }: Alarm): Alarm | undefined {
    return cause && this.book.byId.get(cause.id);
  }

  private index(alarm: Alarm): void {
    if (alarm.type !== 'status') return;
    const byDevice = getOrCreate(this.unclosed, alarm.rule, () => new Map<string, Set<Alarm>>());
    place(byDevice, alarm.device, alarm, !alarm.closed);
    if (alarm.cause) place(this.children, alarm.cause.id, alarm, !alarm.closed);
  }

  private unclosedOf(rule: string, device: string | undefined): ReadonlySet<Alarm>[] {
    const byDevice = this.unclosed.get(rule);
    if (device === undefined) return [...(byDevice?.values() ?? [])];
    const alarms = byDevice?.get(device);
    return alarms ? [alarms] : [];
  }

  private *alarmed(rule: string, device: string | undefined): Generator<Found> {
    for (const alarms of this.unclosedOf(rule, device)) {
      for (const alarm of alarms) yield { ...this.rules.rowOf(alarm), alarm };
    }
  }

  /** Says whether anything changed. */
  private refold(alarm: Alarm, finder: CauseFinder, now: number): boolean {
    const { hash } = this.dependencies;
    const ways = this.dependencies.ways.get(alarm.rule) ?? [];
    if (ways.length === 0 && !alarm.cause) return false;
    const earlier = this.parentOf(alarm);
    // It stays put, since the rows that led there may be unknown after a restart.
    if (earlier && alarm.cause?.by === hash && this.mayExplain(earlier, alarm)) return false;
    // What is not known to be there still takes nothing new under it.
    const accepts = (each: Alarm): boolean => !each.isStale && this.mayExplain(each, alarm);
    const cause = finder.find(ways, this.rules.rowOf(alarm), accepts);
    const isNew = this.settled.get(alarm) !== alarm.since;
    this.settled.set(alarm, alarm.since);
    const settlesAt = isNew && !cause ? this.settlingOf(alarm, ways, now) : undefined;
    if (!cause && !alarm.cause && settlesAt === undefined) return false;

    if (alarm.cause) place(this.children, alarm.cause.id, alarm, false);
    const hasCauseEnded = !cause && earlier !== undefined && !isStanding(earlier);
    alarm.lingersUntil = hasCauseEnded
      ? now + Math.min(LONGEST_LINGERING_MS, this.rules.recoveryMs(alarm))
      : undefined;
    alarm.settlesAt = settlesAt;
    alarm.cause = cause && { id: cause.id, by: hash };
    this.index(alarm);
    this.book.save(alarm);
    return true;
  }

  /** A yellow never hides a red, and no circle hides itself. */
  private mayExplain(cause: Alarm, alarm: Alarm): boolean {
    if (cause === alarm || cause.closed || (cause.severity === 'minor' && alarm.severity === 'major'))
      return false;
    const chain = this.causesOf(cause);
    return chain.length < LONGEST_CHAIN && !chain.includes(alarm);
  }

  /** Polls come at different times, so the cause may be seen after its effect. */
  private settlingOf(alarm: Alarm, ways: readonly Way[], now: number): number | undefined {
    const lastSteps = ways.flatMap(({ steps }) => steps.slice(-1));
    const rules = new Set(lastSteps.flatMap((step) => (step.device === 'same' ? step.rules : [])));
    const due = [...rules]
      .flatMap((rule) => this.rules.samplesDue(rule, alarm))
      .filter((time) => time > now && time <= now + LONGEST_SETTLING_MS);
    return due.length > 0 ? Math.max(...due) : undefined;
  }
}

function place(sets: Map<string, Set<Alarm>>, key: string, alarm: Alarm, isIn: boolean): void {
  if (isIn) getOrCreate(sets, key, () => new Set()).add(alarm);
  else if (sets.get(key)?.delete(alarm) && sets.get(key)?.size === 0) sets.delete(key);
}
