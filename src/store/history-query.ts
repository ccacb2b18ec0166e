import { formatTime } from '../model/duration.js';
import type { Batch, SensorRow } from '../model/rows.js';
import { toJsonValue, type Value } from '../model/value.js';
import { decodeBatch, decodeFields, decodeSummary, type RecordedFields } from './entries.js';
import type { Entry, SeriesKind } from './history.js';
import type { FoundSeries, HistoryReader } from './reader.js';

const PAGE_BYTES = 64 * 1024;

/** Where a page starts: series, time, entry, and item within the entry. */
export type HistoryCursor = [number, number, number, number];

export interface HistoryQuery {
  /** Labels that a series must have. */
  filters: Record<string, string | undefined>;
  isVisible?: (series: FoundSeries) => boolean;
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
export async function queryHistory(
  reader: HistoryReader,
  kind: SeriesKind,
  { filters, isVisible, from, to, limit, cursor }: HistoryQuery,
): Promise<{ items: object[]; next: HistoryCursor | undefined }> {
  const [firstSeries, firstTime, firstEntry, firstItem] = cursor ?? [-1, from, 0, 0];
  const items: object[] = [];
  for (const series of await reader.find(kind, { filters }, { from, to })) {
    if (series.id < firstSeries || (isVisible && !isVisible(series))) continue;
    const isResumed = series.id === firstSeries;
    for await (const page of reader.pages(series, { from: isResumed ? firstTime : from, to }, PAGE_BYTES)) {
      for (const entry of page) {
        const isAtCursor = isResumed && entry.time === firstTime;
        if (isAtCursor && entry.id < firstEntry) continue;
        const skipped = isAtCursor && entry.id === firstEntry ? firstItem : 0;
        const common = { time: formatTime(entry.time), ...series.labels };
        for (const [position, item] of ITEMS_OF[kind](entry).entries()) {
          if (position < skipped) continue;
          if (items.length === limit) return { items, next: [series.id, entry.time, entry.id, position] };
          items.push({ ...common, ...item });
        }
      }
    }
  }
  return { items, next: undefined };
}
