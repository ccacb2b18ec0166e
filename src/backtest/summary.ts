import { formatTime } from '../model/duration.js';
import { getOrCreate } from '../model/objects.js';
import { compareText } from '../model/text.js';
import type { Span } from '../store/reader.js';
import type { ClusterResult } from './cluster.js';
import type { Outcome } from './comparison.js';
import { noteOnStanding, notesOn } from './notes.js';
import type { Backtest, Score, Scores, TriggerBacktest } from './result.js';
import { SIDES, type Both } from './revisions.js';
import { addTally, emptyTally, type Tally } from './scorer.js';

interface TriggerTotal extends Both<Tally> {
  rule: string;
  trigger: string;
  devices: (Both<Tally> & { device: string })[];
}

export function summarise(results: readonly ClusterResult[], span: Span): Backtest {
  const outcomes = results
    .flatMap((result) => result.outcomes)
    .sort((left, right) => compareText(left.rule, right.rule) || compareText(left.device, right.device));
  const tested = outcomes.filter(({ countedFrom }) => countedFrom !== undefined);
  const testedRules = new Set(tested.map(({ rule }) => rule));
  const start = tested.reduce(
    (earliest, { countedFrom = span.to }) => Math.min(earliest, countedFrom),
    span.to,
  );
  const totals = totalsOf(tested);
  return {
    from: formatTime(outcomes.length === 0 ? span.from : start),
    to: formatTime(span.to),
    askedSeconds: (span.to - span.from) / 1000,
    rows: results.reduce((sum, { rows }) => sum + rows, 0),
    triggers: totals.map(describeTrigger),
    untested: [...new Set(outcomes.map(({ rule }) => rule))].filter((rule) => !testedRules.has(rule)),
    notes: [...notesOn(outcomes), ...totals.flatMap((total) => noteOnStanding(total) ?? [])],
  };
}

function totalsOf(outcomes: readonly Outcome[]): TriggerTotal[] {
  const totals = new Map<string, TriggerTotal>();
  for (const { rule, device, triggers } of outcomes) {
    for (const [trigger, tallies] of triggers) {
      const total = getOrCreate(totals, `${rule} ${trigger}`, () => {
        return { rule, trigger, before: emptyTally(), after: emptyTally(), devices: [] };
      });
      for (const side of SIDES) addTally(total[side], tallies[side]);
      total.devices.push({ device, ...tallies });
    }
  }
  return [...totals.values()];
}

function describeTrigger({ rule, trigger, devices, ...total }: TriggerTotal): TriggerBacktest {
  const differing = devices
    .map((each) => ({ ...each, differences: differencesOf(each) }))
    .filter(({ differences }) => differences.some((difference) => difference > 0))
    .sort((left, right) => compareLists(right.differences, left.differences));
  return {
    rule,
    trigger,
    ...scoresOf(total),
    devices: differing.map((each) => ({ device: each.device, ...scoresOf(each) })),
  };
}

/** The weightiest first. */
function differencesOf({ before, after }: Both<Tally>): number[] {
  const measures = ['redAlarms', 'redMs', 'yellowAlarms', 'standing', 'grayMs'] as const;
  return measures.map((measure) => Math.abs(after[measure] - before[measure]));
}

function compareLists(left: readonly number[], right: readonly number[]): number {
  return left.map((item, position) => item - (right[position] ?? 0)).find((gap) => gap !== 0) ?? 0;
}

function scoresOf({ before, after }: Both<Tally>): Scores {
  const scoreOf = ({ redAlarms, yellowAlarms, redMs, grayMs }: Tally): Score => {
    return { redAlarms, yellowAlarms, redSeconds: redMs / 1000, graySeconds: grayMs / 1000 };
  };
  return { before: scoreOf(before), after: scoreOf(after) };
}
