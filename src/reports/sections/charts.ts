import { formatTime } from '../../model/duration.js';
import type { ChartSpec } from '../../model/kinds/report.js';
import { getOrCreate } from '../../model/objects.js';
import { compareText, plural } from '../../model/text.js';
import { toNumeric, type Numeric } from '../../model/value.js';
import { decodeFields } from '../../store/entries.js';
import type { History } from '../../store/history.js';
import { HistoryFault, type FoundSeries as Series, type HistoryReader } from '../../store/reader.js';
import type { Chart, Line } from '../document.js';
import { firstOf } from '../limits.js';
import { choosesInstance, choosesRow, type Scope } from '../scope.js';
import { Thinner } from '../thinner.js';
import { Trace } from './trace.js';

export const MOST_LINES = 10;
/** Shared evenly by the lines that the charts of one report may have. */
const MOST_POINTS = 200_000;
/** Once a chart has looked through so many samples for its highest lines, it starts on no further instance. */
const MOST_SAMPLES_SEARCHED = 5_000_000;
/** Reading an entry of history costs as much as this many samples in it. */
const ENTRY_COST = 10;
const PAGE_BYTES = 128 * 1024;
/** A first sample within this share of the period, or within two of its own periods, is no late start. */
const LATE_START_SHARE = 0.01;

type Keys = Record<string, string>;

interface Candidate {
  series: Series;
  /** Of the row, within its series. */
  id: string;
  keys: Keys;
  peak: number;
}

export async function chartsOf(
  scope: Scope,
  specs: readonly ChartSpec[],
  history: History,
  signal: AbortSignal,
): Promise<Chart[]> {
  const charts: Chart[] = [];
  const mostPoints = MOST_POINTS / MOST_LINES / specs.length;
  // After one fault the others are not tried, as each could take as long to fail.
  let fault: HistoryFault | undefined;
  for (const spec of specs) {
    const { rule, field, title = `${rule}: ${field}` } = spec;
    try {
      if (fault) throw fault;
      const reader = new ChartReader(scope, spec, await history.reader(signal));
      charts.push({ title, rule, field, ...(await reader.read(mostPoints)) });
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof HistoryFault)) throw error;
      fault = error;
      const cause = scope.isEverything ? `: ${error.message}` : '.';
      charts.push({ title, rule, field, lines: firstOf([]), notes: [`History could not be read${cause}`] });
    }
  }
  return charts;
}

/** Reads history twice: to find the highest lines, and then for their points. So memory does not grow with the fleet. */
class ChartReader {
  private searched = 0;

  constructor(
    private readonly scope: Scope,
    private readonly spec: ChartSpec,
    private readonly history: HistoryReader,
  ) {}

  async read(mostPoints: number): Promise<Pick<Chart, 'lines' | 'notes'>> {
    const { highest, total, unread } = await this.search();
    const lines: Line[] = [];
    for (const series of new Set(highest.map((candidate) => candidate.series))) {
      const rows = highest.filter((candidate) => candidate.series === series);
      lines.push(...(await this.linesOf(series, rows, mostPoints)));
    }
    lines.sort((left, right) => right.max - left.max);
    const notes = [this.noteOnStart(lines, highest)].filter((note) => note !== undefined);
    if (unread > 0)
      notes.push(`There is too much history, so ${plural(unread, 'instance')} went unread. Name "devices".`);
    return { lines: firstOf(lines, MOST_LINES, total), notes };
  }

  private async search(): Promise<{ highest: Candidate[]; total: number; unread: number }> {
    const found = await this.history.find('fields', { filters: { rule: this.spec.rule } }, this.scope);
    const chosen = found
      .filter(({ labels: { group = '', rule = '', device = '' } }) => {
        return this.scope.groups.has(group) && choosesInstance(this.spec, { rule, device });
      })
      .sort((left, right) => compareText(left.name, right.name));
    let highest: Candidate[] = [];
    let total = 0;
    for (const [position, series] of chosen.entries()) {
      if (this.searched > MOST_SAMPLES_SEARCHED) return { highest, total, unread: chosen.length - position };
      const rows = new Map<string, Candidate | null>();
      await this.eachSample(series, (id, _time, value, keysOf) => {
        if (value === undefined) return;
        const row = getOrCreate(rows, id, () => {
          const keys = keysOf();
          return choosesRow(this.spec, keys) ? { series, id, keys, peak: -Infinity } : null;
        });
        if (row) row.peak = Math.max(row.peak, Number(value));
      });
      const candidates = [...rows.values()].filter((row) => row !== null);
      total += candidates.length;
      highest = [...highest, ...candidates]
        .sort((left, right) => right.peak - left.peak)
        .slice(0, MOST_LINES);
    }
    return { highest, total, unread: 0 };
  }

  private async linesOf(series: Series, rows: readonly Candidate[], mostPoints: number): Promise<Line[]> {
    const { from, to } = this.scope;
    const periodMs = this.periodOf(series);
    const traces = new Map(
      rows.map(({ id }) => [id, new Trace(new Thinner(from, to, mostPoints), periodMs)]),
    );
    await this.eachSample(series, (id, time, value) => traces.get(id)?.add(time, value));
    const { group = '', instance = '', device = '' } = series.labels;
    return rows.flatMap(({ id, keys }) => {
      const trace = traces.get(id);
      return trace && !trace.isEmpty ? [trace.toLine({ group, instance, device, keys })] : [];
    });
  }

  /** An instance that no longer runs is taken to have had the pace of the others. */
  private periodOf({ name }: Series): number | undefined {
    const { desired, instances } = this.scope;
    const unit =
      desired.instances.get(name) ?? instances.find((live) => live.unit.rule === this.spec.rule)?.unit;
    const { periodMs, aggregationMs = 0 } = unit?.program ?? {};
    return Math.max(periodMs ?? 0, aggregationMs) || undefined;
  }

  private noteOnStart(lines: readonly Line[], [first]: readonly Candidate[]): string | undefined {
    if (!first || lines.length === 0) return 'History has no numbers for this field in the period.';
    const { from, to } = this.scope;
    const start = Math.min(...lines.map(({ points }) => Date.parse(points[0]?.[0] ?? '')));
    const allowanceMs = Math.max(LATE_START_SHARE * (to - from), 2 * (this.periodOf(first.series) ?? 0));
    if (start - from <= allowanceMs) return undefined;
    return `History is shorter than the period: it starts at ${formatTime(start - (start % 1000))}.`;
  }

  private async eachSample(
    series: Series,
    take: (id: string, time: number, value: Numeric | undefined, keysOf: () => Keys) => void,
  ): Promise<void> {
    const { from, to, pause } = this.scope;
    for await (const page of this.history.pages(series, { from: from + 1, to }, PAGE_BYTES)) {
      for (const { time, data } of page) {
        const { keyNames, fieldNames, samples } = decodeFields(data);
        const position = fieldNames.indexOf(this.spec.field);
        const prefix = keyNames.join();
        for (const { keys, fields } of samples) {
          const keysOf = (): Keys => Object.fromEntries(keyNames.map((name, at) => [name, keys[at] ?? '']));
          take(prefix + JSON.stringify(keys), time, toNumeric(fields[position]), keysOf);
        }
        this.searched += ENTRY_COST + samples.length;
        await pause();
      }
    }
    await pause();
  }
}
