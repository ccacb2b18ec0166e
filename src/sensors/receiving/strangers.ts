import { formatTime } from '../../model/duration.js';
import { printable } from '../../model/text.js';

/** A sender whose data no subscription takes. */
export interface Stranger {
  type: string;
  address: string;
  /** What it calls itself, where that was read. */
  name: string | undefined;
  /** Datagrams, connections or rows. */
  count: number;
  lastSeen: number;
}

export type ShownStranger = Omit<Stranger, 'lastSeen'> & { lastSeen: string };

const MOST_LISTED = 1000;
const MOST_SHOWN = 100;
const SHOWN_FOR_MS = 24 * 3_600_000;
const LONGEST_NAME = 100;

export function busiestOf<Item extends { count: number }>(strangers: readonly Item[]): Item[] {
  return strangers.toSorted((left, right) => right.count - left.count).slice(0, MOST_SHOWN);
}

/** Counts all that strangers send, and lists the latest of them. */
export class Strangers {
  /** Told of each of the first thousand, once. */
  onNew: ((stranger: Stranger) => void) | undefined;
  private readonly byKey = new Map<string, Stranger>();

  constructor(private readonly count: () => void) {}

  get all(): Stranger[] {
    return [...this.byKey.values()];
  }

  busiest(now: number): ShownStranger[] {
    const recent = this.all.filter(({ lastSeen }) => lastSeen > now - SHOWN_FOR_MS);
    return busiestOf(recent).map((stranger) => ({ ...stranger, lastSeen: formatTime(stranger.lastSeen) }));
  }

  note(type: string, address: string, givenName?: string): void {
    this.count();
    const name = givenName && printable(givenName.slice(0, LONGEST_NAME));
    const key = `${type} ${address} ${name ?? ''}`;
    const stranger = this.byKey.get(key) ?? { type, address, name, count: 0, lastSeen: 0 };
    stranger.count += 1;
    stranger.lastSeen = Date.now();
    if (stranger.count > 1) return;
    if (this.byKey.size < MOST_LISTED) this.onNew?.(stranger);
    else this.byKey.delete(this.byKey.keys().next().value ?? '');
    this.byKey.set(key, stranger);
  }
}
