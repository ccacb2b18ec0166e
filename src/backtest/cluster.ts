import { isFault } from '../model/health.js';
import { getOrCreate } from '../model/objects.js';
import type { Arrival } from '../rules/instance.js';
import { Simulation } from '../rules/simulation.js';
import { Turns } from '../source/turns.js';
import { decodeBatch } from '../store/entries.js';
import type { SavedHealth } from '../store/health.js';
import type { FoundSeries, HistoryReader, Span } from '../store/reader.js';
import { Cast, type Member } from './cast.js';
import { closingOf, losesItsTrigger, mergeClosings, type Closing, type Faults } from './closing.js';
import { Comparison, type Outcome } from './comparison.js';
import { Intake, type Pause } from './intake.js';
import type { Selection, Subject } from './selection.js';
import { Timeline } from './timeline.js';

/** Where history allows, a replay starts this many warm-ups early, as one window may hold another. */
const WARM_UPS = 2;
/** Time without rows passes in steps, so that the process still hears that it should end. */
const LONGEST_STEP_MS = 3_600_000;

export interface ClusterContext {
  health: SavedHealth;
  history: HistoryReader;
  /** Stretches of which some history was dropped. */
  losses: readonly Span[];
  selection: Selection;
  /** Without length where only the closing statuses are wanted. */
  span: Span;
}

export interface ClusterResult {
  rows: number;
  outcomes: Outcome[];
  closing: Closing;
}

/** A recorded series, and the sensors that it stands in for. */
interface Track {
  series: FoundSeries;
  intakes: Intake[];
  /** For entries that do not say how often they were fetched. */
  livePeriodMs: number | undefined;
}

/** Replays both versions of some instances. `onProgress` is told what share is done, from 0 to 1. */
export async function replayCluster(
  context: ClusterContext,
  cluster: readonly Subject[],
  onProgress: (share: number) => void,
): Promise<ClusterResult> {
  const { health, history, selection, span } = context;
  const faults: Faults = new Map(
    cluster
      .flatMap(({ before }) => before)
      .map(({ id }) => [id, health.of(id).filter(({ color }) => isFault(color))]),
  );
  const hasSpan = span.from < span.to;
  const subjects = cluster.filter(({ before }) => hasSpan || before.some(({ id }) => faults.get(id)?.length));
  const hasDoubtfulFault = [...faults].some(([id, statuses]) =>
    statuses.some((status) => !losesItsTrigger(status, selection.desired.after.instances.get(id))),
  );

  const cast = new Cast(selection);
  const comparisons = subjects.map((subject) => new Comparison(subject, cast, span.from));
  const intakes = intakesOf(comparisons);
  const warmUpMs = comparisons.reduce((longest, each) => Math.max(longest, each.warmUpMs), 0);
  let rows = 0;
  if (hasSpan || hasDoubtfulFault) {
    const read = { from: span.from - WARM_UPS * warmUpMs, to: span.to };
    const timeline = await Timeline.open(history, await tracksOf(context, intakes, read), read);
    // Rules without sensors would otherwise be judged through all the time before history starts.
    const needsNoRows = comparisons.some(({ lacksRows }) => !lacksRows);
    const start = needsNoRows ? read.from : (timeline.nextTime ?? span.to);
    const losses = context.losses.filter((loss) => loss.to >= read.from);
    rows = await play(cast.members, timeline, { ...span, start, losses }, onProgress);
  }
  for (const intake of intakes) intake.finish();
  return {
    rows,
    outcomes: hasSpan ? comparisons.map((comparison) => comparison.finish(span.to)) : [],
    closing: mergeClosings(comparisons.map((comparison) => closingOf(comparison, faults))),
  };
}

function intakesOf(comparisons: readonly Comparison[]): Intake[] {
  const dependents = new Map<Member, Comparison[]>();
  for (const comparison of comparisons) {
    for (const member of comparison.inputs) getOrCreate(dependents, member, () => []).push(comparison);
  }
  return [...dependents].flatMap(([member, own]) =>
    member.unit.subscriptions.flatMap((subscription, position) => {
      const feed = member.unit.program.feeds[position];
      return feed ? new Intake(member, position, feed, subscription, own) : [];
    }),
  );
}

async function tracksOf(
  { history, selection }: ClusterContext,
  intakes: readonly Intake[],
  span: Span,
): Promise<Track[]> {
  const bySubscription = new Map<string, Intake[]>();
  for (const intake of intakes) getOrCreate(bySubscription, intake.subscription.id, () => []).push(intake);
  const found = await history.find('rows', { names: [...bySubscription.keys()] }, span);
  const byName = new Map(found.map((series) => [series.name, series]));
  return [...bySubscription].flatMap(([name, own]) => {
    const series = byName.get(name);
    const livePeriodMs = selection.desired.before.subscriptions.get(name)?.periodMs;
    return series ? { series, intakes: own, livePeriodMs } : [];
  });
}

/** Gives the number of rows that lay within the span. */
async function play(
  members: readonly Member[],
  timeline: Timeline<Track>,
  { start, from, to, losses }: Span & { start: number; losses: readonly Span[] },
  onProgress: (share: number) => void,
): Promise<number> {
  const simulation = new Simulation(members, start, ({ scorer }, now) => scorer?.observe(now));
  const turns = new Turns();
  let reached = start;
  const passTime = async (until: number): Promise<void> => {
    do {
      reached = Math.min(until, reached + LONGEST_STEP_MS);
      await simulation.play(reached);
      if (!turns.isOver) continue;
      onProgress(Math.max(0, reached - start) / (to - start || 1));
      await turns.next();
    } while (reached < until);
  };

  let rows = 0;
  for (let time = timeline.nextTime; time !== undefined; time = timeline.nextTime) {
    // What fell due earlier is counted before these batches decide whether counting goes on.
    await passTime(time - 1);
    const arrivals = new Map<Member, Arrival[]>();
    const pauses: { track: Track; pause: Pause }[] = [];
    while (timeline.nextTime === time) {
      const { source: track, entry, next } = await timeline.take();
      const recorded = decodeBatch(time, entry.data);
      recorded.periodMs ??= track.livePeriodMs;
      if (time >= from && recorded.batch.type === 'rows') rows += recorded.batch.rows.length;
      for (const intake of track.intakes)
        getOrCreate(arrivals, intake.member, () => []).push(intake.admit(recorded));
      const until = next?.time ?? to;
      const isInDoubt = losses.some((loss) => loss.from <= until && loss.to > time);
      const pause = { from: time, until, periodMs: recorded.periodMs, isLoss: next?.followsLoss, isInDoubt };
      pauses.push({ track, pause });
    }
    await simulation.play(time, arrivals);
    for (const { track, pause } of pauses) {
      for (const intake of track.intakes) intake.pause(pause);
    }
  }
  await passTime(to);
  return rows;
}
