import type { Desired, InstanceUnit } from '../../compile/desired.js';
import { algorithmsFor, type Summarization } from '../../compile/summaries.js';
import type { Resource } from '../../model/resource.js';
import { GRACE_PERIODS } from '../../rules/feed-state.js';
import { Turns } from '../../source/turns.js';
import { decodeFields, decodeSummary, encodeSummary } from '../../store/entries.js';
import type { History, SeriesName } from '../../store/history.js';
import type { Span as Stretch } from '../../store/reader.js';
import { cachedFieldsMs, fieldSeriesOf } from '../recorder.js';
import { Span, type ChooseAlgorithms } from './span.js';

/** A poll is stamped with the time that it was due, and may take this long or three periods. */
const SHORTEST_WAIT_MS = 25_000;
const ENTRIES_AT_ONCE = 100;
/** How long a span waits for remote history, before it is summed up from what is here. */
const PATIENCE_MS = 30 * 60_000;

/** Sums up spans that are over. It works from history alone, so a restart loses and repeats nothing. */
export class Summarizer {
  /** By series: where the next span starts. */
  private doneUntil = new Map<string, number>();
  /** By series: since when this process has had its instance. Another may have had it before. */
  private ownedSince = new Map<string, number>();

  constructor(
    private readonly history: History,
    private readonly onLoss: (samples: number) => void,
  ) {}

  async run(
    desired: Desired,
    now: number,
    signal: AbortSignal,
    isOwn: (instance: string) => boolean = () => true,
  ): Promise<void> {
    const turns = new Turns();
    const [earlier, earlierOwned] = [this.doneUntil, this.ownedSince];
    this.doneUntil = new Map();
    this.ownedSince = new Map();
    for (const unit of desired.instances.values()) {
      if (!isOwn(unit.id)) continue;
      const { summarizations = [], retentionMs = 0 } = desired.groups.get(unit.group) ?? {};
      const rule = desired.resources.get(`Rule/${unit.rule}`) as Resource<'Rule'> | undefined;
      if (!rule) continue;
      const waitMs = Math.min(
        Math.max(SHORTEST_WAIT_MS, GRACE_PERIODS * (unit.program.periodMs ?? 0)),
        retentionMs / 4,
      );
      for (const summarization of summarizations) {
        const { intervalMs } = summarization;
        const series = seriesOf(unit, summarization);
        let from = earlier.get(series.name) ?? this.endOfLatest(series);
        const until = Math.floor((now - waitMs) / intervalMs) * intervalMs;
        const ownedSince = earlierOwned.get(series.name) ?? now;
        this.ownedSince.set(series.name, ownedSince);
        if (this.history.remote && from < Math.min(until, ownedSince)) {
          const oldest = Math.ceil((now - cachedFieldsMs([summarization])) / intervalMs) * intervalMs;
          const span = { from: Math.max(from, oldest), to: Math.min(until, ownedSince) };
          const isWhole = await this.fetch(series, fieldSeriesOf(unit, retentionMs), span, signal);
          if (signal.aborted) return;
          if (!isWhole && now - Math.max(span.to, ownedSince) < PATIENCE_MS) continue;
          from = Math.max(from, this.endOfLatest(series));
        }
        const choose: ChooseAlgorithms = (field, isText) => algorithmsFor(summarization, rule, field, isText);
        const steps = this.summarise({ unit, series, intervalMs, choose }, from, until);
        while (!steps.next().done) {
          if (turns.isOver) await turns.next();
          if (signal.aborted) return;
        }
        this.doneUntil.set(series.name, Math.max(from, until));
      }
    }
  }

  /** What an earlier owner has summed up within `span`, and its samples since. Says whether they could be had. */
  private async fetch(
    summaries: SeriesName,
    fields: SeriesName,
    span: Stretch,
    signal: AbortSignal,
  ): Promise<boolean> {
    const { remote } = this.history;
    if (!remote || !(await remote.fetch([summaries], span, signal))) return false;
    return remote.fetch(
      [fields],
      { ...span, from: Math.max(span.from, this.endOfLatest(summaries)) },
      signal,
    );
  }

  private endOfLatest({ name }: SeriesName): number {
    const [latest] = this.history.latest('summaries', name, 0, 1);
    return latest ? latest.time + 1000 * decodeSummary(latest.data).seconds : 0;
  }

  private *summarise(
    { unit, series, intervalMs, choose }: Task,
    from: number,
    until: number,
  ): Generator<void> {
    let span: Span | undefined;
    const finish = (): void => {
      if (!span) return;
      if (span.leftOut > 0) this.onLoss(span.leftOut);
      // After a change of the interval, the first span is a short one.
      const lengthMs = intervalMs - (span.start % intervalMs);
      this.history.append(series, span.start, encodeSummary(span.summary(lengthMs)));
    };
    for (let next = { time: from, id: 0 }, isMore = from < until; isMore;) {
      const page = this.history.page('fields', unit.id, next, until, ENTRIES_AT_ONCE);
      for (const { id, time, data } of page) {
        const start = Math.max(from, time - (time % intervalMs));
        if (span?.start !== start) {
          finish();
          span = new Span(start, choose, unit.program.maxRows);
        }
        span.add(time, decodeFields(data));
        next = { time, id: id + 1 };
        yield;
      }
      isMore = page.length === ENTRIES_AT_ONCE;
    }
    finish();
  }
}

interface Task {
  unit: InstanceUnit;
  series: SeriesName;
  intervalMs: number;
  choose: ChooseAlgorithms;
}

function seriesOf(
  { id, group, instance, device, rule }: InstanceUnit,
  { profile, retentionMs }: Summarization,
): SeriesName {
  return {
    kind: 'summaries',
    name: `${id} ${profile}`,
    labels: { group, instance, device, rule, profile },
    retentionMs,
  };
}
