import { UserError } from '../model/problem.js';
import type { Entry, SeriesKind } from './history.js';

/** Both ends are within it. */
export interface Span {
  from: number;
  to: number;
}

export interface FoundSeries {
  id: number;
  name: string;
  labels: Record<string, string>;
}

export interface Wanted {
  /** Labels that a series must have. */
  filters?: Record<string, string | undefined>;
  /** Any, if undefined. */
  names?: readonly string[];
}

/** History as its users read it, wherever it is kept. Each call may reject with a `HistoryFault`. */
export interface HistoryReader<Series extends FoundSeries = FoundSeries> {
  /** In the order of their ids. Some may have nothing within `span`. */
  find(kind: SeriesKind, wanted: Wanted, span: Span): Promise<Series[]>;
  /** The entries of one series, oldest first. A page is never empty, and holds about `bytes`. */
  pages(series: Series, span: Span, bytes: number): Iterable<Entry[]> | AsyncIterable<Entry[]>;
  /** For a store in which one read of many series is cheaper than many reads: all their entries, a span at a time. */
  slices?(series: readonly Series[], span: Span, bytes: number): AsyncIterable<Map<Series, Entry[]>>;
  /** Stretches of time of which entries of any series are known to be lost. */
  losses(span: Span): Promise<Span[]>;
}

/** History cannot be read or written now, which says nothing about what it holds. */
export class HistoryFault extends UserError {}

export function hasLabels({ labels }: Pick<FoundSeries, 'labels'>, filters: Wanted['filters'] = {}): boolean {
  return Object.entries(filters).every(([label, value]) => value === undefined || labels[label] === value);
}
