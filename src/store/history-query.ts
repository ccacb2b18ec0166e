import { formatTime } from '../model/duration.js';
import type { Batch, SensorRow } from '../model/rows.js';
import { toJsonValue, type Value } from '../model/value.js';
import { decodeBatch, decodeFields, decodeSummary, type RecordedFields } from './entries.js';
import type { Entry, History, Series, SeriesKind } from './history.js';

/** Where a page starts: series, time, entry, and item within the entry. */
export type HistoryCursor = [number, number, number, number];

export interface HistoryQuery {
  /** Labels that a series must have. */
  filters: Record<string, string | undefined>;
  isVisible?: (series: Series) => boolean;
  from: number;
  to: number;
  limit: number;
  cursor: HistoryCursor | undefined;
}

function toJson(cells: Iterable<readonly [string, Value | undefined]>): Record<string, unknown> {
  return Object.fromEntries([...cells].map(([name, value]) => [name, toJsonValue(value)]));
}

function valuesOf(row: SensorRow): Record<string, unknown> {
  return toJson([...row.keys()].map((column) => [column, row.get(column)]));
}

/** A batch in the form of `replay`, less the time and the labels. */
export function rowItems({ time, data }: Entry): object[] {
  return batchItems(decodeBatch(time, data).batch);
}

export function batchItems(batch: Batch): object[] {
  if (batch.type === 'failed') return [{ event: 'failed', reason: batch.reason }];
  if (batch.type === 'restart') return [{ event: 'restart' }];
  if (batch.type === 'delete') return batch.rows.map((row) => ({ event: 'delete', values: valuesOf(row) }));
  return batch.rows.length === 0
    ? [{ event: 'empty' }]
    : batch.rows.map((row) => ({ values: valuesOf(row) }));
}

function fieldItems({ data }: Entry): object[] {
  return sampleItems(decodeFields(data));
}

export function sampleItems({ keyNames, fieldNames, samples }: RecordedFields): object[] {
  return samples.map(({ keys, fields }) => ({
    keys: toJson(keyNames.map((name, position) => [name, keys[position]])),
    fields: toJson(fieldNames.map((name, position) => [name, fields[position]])),
  }));
}

function summaryItems({ data }: Entry): object[] {
  const { seconds, rows } = decodeSummary(data);
  return rows.map((row) => ({ seconds, ...row }));
}

const ITEMS_OF = { rows: rowItems, fields: fieldItems, summaries: summaryItems };

/** One page of history: series by series, and each oldest first. */
export function queryHistory(
  history: History,
  kind: SeriesKind,
  { filters, isVisible, from, to, limit, cursor }: HistoryQuery,
): { items: object[]; next: HistoryCursor | undefined } {
  const wanted = Object.entries(filters).filter(([, value]) => value !== undefined);
  const [firstSeries, firstTime, firstEntry, firstItem] = cursor ?? [0, from, 0, 0];
  const items: object[] = [];
  for (const series of history.allSeries(kind)) {
    if (series.id < firstSeries || wanted.some(([label, value]) => series.labels[label] !== value)) continue;
    if (isVisible && !isVisible(series)) continue;
    const start = series.id === firstSeries ? { time: firstTime, id: firstEntry } : { time: from, id: 0 };
    for (const entry of history.entries(series, start, to)) {
      const common = { time: formatTime(entry.time), ...series.labels };
      for (const [position, item] of ITEMS_OF[kind](entry).entries()) {
        if (entry.id === firstEntry && position < firstItem) continue;
        if (items.length === limit) return { items, next: [series.id, entry.time, entry.id, position] };
        items.push({ ...common, ...item });
      }
    }
  }
  return { items, next: undefined };
}
