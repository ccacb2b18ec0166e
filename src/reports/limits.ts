import type { Waits } from '../model/backoff.js';
import { shorten } from '../model/text.js';
import type { Some } from './document.js';

/** In any list of the JSON. */
export const MOST_ITEMS = 10_000;
/** In any table of a page, or part of a text. */
export const MOST_SHOWN = 500;
const LONGEST_TEXT = 1000;

/** The first of `items`, which are themselves the first of `total`. */
export function firstOf<Item>(items: readonly Item[], most = MOST_ITEMS, total = items.length): Some<Item> {
  const kept = items.slice(0, most);
  return { items: kept, more: total - kept.length };
}

export function totalOf({ items, more }: Some<unknown>): number {
  return items.length + more;
}

export function shownOf<Item>(list: Some<Item>): Some<Item> {
  return firstOf(list.items, MOST_SHOWN, totalOf(list));
}

export function clip(text: string): string {
  return shorten(text, LONGEST_TEXT);
}

/** Between attempts to make, save or mail a report. */
export const RETRY_WAITS: Waits = { firstMs: 2000, longestMs: 15 * 60_000 };
