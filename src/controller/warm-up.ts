import { desiredFor, type Desired, type InstanceUnit } from '../compile/desired.js';
import type { PythonRunner } from '../functions/runner.js';
import { getOrCreate } from '../model/objects.js';
import { RuleInstance, type Arrival } from '../rules/instance.js';
import type { Program } from '../rules/program.js';
import { Simulation, type Player } from '../rules/simulation.js';
import { Turns } from '../source/turns.js';
import { expiryOf, graceOf, reachOf, reachOfAll } from './reach.js';
import type { Recorder, Recording } from './recorder.js';

export { expiryOf };

/** So many are played at once. More are played in turns, beside the live work. */
const MOST_BATCHES_AT_ONCE = 60;
/** For one instance and all that it reads: a week of polls at 15 s. */
const MOST_BATCHES = 40_320;
/** Were each device's rule to replay the whole network, a commit would cost the square of its size. */
const MOST_SOURCES_OF_A_DEVICE = 20;
const LONGEST_PYTHON_MS = 10_000;
/** A batch of events may hold a thousand rows, so events are limited by what they take up in history. */
const MOST_EVENT_BYTES_AT_ONCE = 16 * 1024;
const EVENT_BYTES = { least: 64 * 1024, most: 8 * 1024 * 1024, ofAll: 32 * 1024 * 1024 };
/** After so many tries to catch up, live work waits. Else a flood of events would never let it end. */
const MOST_PATIENT_ROUNDS = 8;

interface Member extends Player {
  unit: InstanceUnit;
}

/** Fills the windows of a new instance from history. */
export class WarmUp {
  /** The rules whose earliest events were left out, since there were too many. */
  readonly cutShort = new Set<string>();
  private eventBytes = EVENT_BYTES.most;

  constructor(
    private readonly recorder: Recorder,
    private readonly python: PythonRunner | undefined,
    private readonly signal: AbortSignal,
  ) {}

  /** Shares out the events that may be played among those that are about to catch up. */
  expect(units: readonly InstanceUnit[]): void {
    const { least, most, ofAll } = EVENT_BYTES;
    const count = units.filter(({ program }) => expiryOf(program) > 0).length;
    this.eventBytes = Math.max(least, Math.min(most, ofAll / count));
    this.cutShort.clear();
  }

  /** All that an instance needs, oldest first. Undefined where that takes `replay`. */
  recent(unit: InstanceUnit, now: number): Arrival[] | undefined {
    if (needsOthers(unit.program)) return remembers(unit.program) ? undefined : this.latest(unit, now);
    const from = earliestNeeded(unit.program, now);
    if (this.recorder.uncached(unit.subscriptions, from).length > 0) return undefined;
    if (this.recorder.affordableFrom(unit, from, MOST_EVENT_BYTES_AT_ONCE) > from) return undefined;
    const recordings = this.recorder.recordingsOf(unit, from, MOST_BATCHES_AT_ONCE + 1);
    return recordings.some(({ length }) => length > MOST_BATCHES_AT_ONCE)
      ? undefined
      : arrivalsOf(recordings, now);
  }

  /** Its last batch from each sensor, which can be judged with what other rules say now. */
  latest(unit: InstanceUnit, now: number): Arrival[] {
    return arrivalsOf(this.recorder.recordingsOf(unit, now - graceOf(unit.program), 1), now);
  }

  /**
   * Plays history to `engine`, and to stand-ins for the instances that it reads. When it resolves true, the engine
   * has had every batch so far. After false, the engine is of no use.
   */
  async replay(unit: InstanceUnit, engine: RuleInstance, desired: Desired, lagMs: number): Promise<boolean> {
    const members = this.castOf(unit, engine, desired);
    if (!members) return false;
    const feeds = members.reduce((sum, member) => sum + member.unit.subscriptions.length, 0);
    const most = Math.max(2, Math.floor(MOST_BATCHES / Math.max(1, feeds)));
    const units = members.map((member) => member.unit);
    const windowsFrom = Date.now() - reachOfAll(units);
    // An event shows until it expires, which may be long after the windows have let go of it.
    const wanted =
      windowsFrom - units.reduce((longest, { program }) => Math.max(longest, expiryOf(program)), 0);
    await this.recorder.fetchPast(
      units.flatMap(({ subscriptions }) => subscriptions),
      wanted,
      this.signal,
    );
    const from = this.startOf(members, wanted);
    for (const member of members) rest(member.engine, windowsFrom);
    const usesPython =
      this.python !== undefined && members.some((member) => member.unit.program.callsFunctions);
    const deadline = usesPython ? performance.now() + LONGEST_PYTHON_MS : Infinity;

    let { moments, start, lastId } = this.gather(members, from, most, 0);
    const simulation = new Simulation(members, start);
    const turns = new Turns();
    let round = 0;
    // Polls come in while it plays.
    do {
      const isPatient = ++round <= MOST_PATIENT_ROUNDS;
      for (const [time, recordings] of moments) {
        if (this.signal.aborted || performance.now() > deadline) return false;
        await simulation.play(time, arrivalsByMember(recordings));
        if (isPatient && turns.isOver) await turns.next();
        start = time;
      }
      await simulation.play(Math.max(start, Date.now() - lagMs));
      ({ moments, lastId } = this.gather(members, start - graceOf(unit.program), most, lastId));
    } while (moments.length > 0);
    return true;
  }

  /** Whether history holds events for this instance, and none in reach that it could not be given. */
  hasAllEvents(unit: InstanceUnit, now: number): boolean {
    const { program } = unit;
    const from = earliestNeeded(program, now);
    if (this.recorder.affordableFrom(unit, from, this.eventBytes) > from) return false;
    return this.recorder.recordingsOf(unit, from, MOST_BATCHES).every((recordings, feed) => {
      if (program.feeds[feed]?.delivery !== 'event') return true;
      let hasEvents = false;
      for (const { read } of recordings) {
        const batch = read()?.batch;
        if (!batch) return false;
        hasEvents ||= batch.type === 'rows' && batch.rows.length > 0;
      }
      return hasEvents && recordings.length < MOST_BATCHES;
    });
  }

  /** An engine that only plays history. */
  standIn(unit: InstanceUnit, desired: Desired): RuleInstance {
    const engine = new RuleInstance(unit.program, unit);
    const caller = { ...unit, python: desiredFor(desired, unit.device).python, isStandIn: true };
    engine.sampler.runner.callFunction = this.python?.functionsFor(caller, unit.program.periodMs);
    return engine;
  }

  /** `wanted`, or later if there are too many events since. */
  private startOf(members: readonly Member[], wanted: number): number {
    let from = wanted;
    for (const { unit } of members) {
      from = this.recorder.affordableFrom(unit, from, this.eventBytes);
      if (from > wanted) this.cutShort.add(unit.rule);
    }
    return from;
  }

  private castOf(unit: InstanceUnit, engine: RuleInstance, desired: Desired): Member[] | undefined {
    const depthOf = ({ rule }: InstanceUnit): number => desired.depths.get(rule) ?? 0;
    const members = new Map<string, Member>([[unit.id, { unit, engine, depth: depthOf(unit) }]]);
    const join = (source: InstanceUnit): RuleInstance =>
      getOrCreate(members, source.id, () => ({
        unit: source,
        engine: this.standIn(source, desired),
        depth: depthOf(source),
      })).engine;
    for (const member of members.values()) {
      const links = desired.links.get(member.unit.id) ?? [];
      const count = links.reduce((sum, ids) => sum + ids.length, members.size - 1);
      if (unit.device !== '' && count > MOST_SOURCES_OF_A_DEVICE) return undefined;
      member.engine.link(links.map((ids) => ids.flatMap((id) => desired.instances.get(id) ?? []).map(join)));
    }
    return [...members.values()];
  }

  /** The batches after the entry `afterId`, by time. Where any series is cut short, all start there. */
  private gather(
    members: readonly Member[],
    from: number,
    most: number,
    afterId: number,
  ): { moments: [number, [Member, Recording][]][]; start: number; lastId: number } {
    const byTime = new Map<number, [Member, Recording][]>();
    const now = Date.now();
    let [start, lastId] = [from, afterId];
    for (const member of members) {
      for (const recordings of this.recorder.recordingsOf(member.unit, from, most)) {
        if (recordings.length === most && afterId === 0) start = Math.max(start, recordings[0]?.time ?? from);
        for (const recording of recordings.filter(({ id, time }) => id > afterId && time <= now)) {
          getOrCreate(byTime, recording.time, () => []).push([member, recording]);
          lastId = Math.max(lastId, recording.id);
        }
      }
    }
    const moments = [...byTime].filter(([time]) => time >= start).sort(([left], [right]) => left - right);
    return { moments, start, lastId };
  }
}

/** What the clock would have judged before `windowsFrom` has no bearing on now. */
export function rest({ table, program }: RuleInstance, windowsFrom: number): void {
  table.restsUntil = windowsFrom - Math.max(0, ...program.triggers.map(({ frequencyMs }) => frequencyMs));
}

function needsOthers({ reads, callsFunctions }: Program): boolean {
  return reads.length > 0 || callsFunctions;
}

/** Whether its result depends on more than its latest sample. */
function remembers(program: Program): boolean {
  const { createMemory, reads, triggers, periodMs = 0 } = program;
  if (expiryOf(program) > 0) return true;
  const isSlow = triggers.some(({ frequencyMs }) => frequencyMs > periodMs);
  return isSlow || createMemory().length > 0 || reads.some(({ window }) => window !== undefined);
}

function earliestNeeded(program: Program, now: number): number {
  return now - reachOf(program) - expiryOf(program);
}

function arrivalsOf(recordings: readonly Recording[][], now: number): Arrival[] {
  const past = recordings.flat().filter(({ time }) => time <= now);
  return past.sort((left, right) => left.time - right.time).flatMap(({ read }) => read() ?? []);
}

function arrivalsByMember(recordings: readonly [Member, Recording][]): Map<Member, Arrival[]> {
  const arrivals = new Map<Member, Arrival[]>();
  for (const [member, { read }] of recordings) {
    const arrival = read();
    if (arrival) getOrCreate(arrivals, member, () => []).push(arrival);
  }
  return arrivals;
}
