import { isIPv6 } from 'node:net';
import { Refusal } from './refusal.js';

const WINDOW_MS = 15 * 60_000;
/** Far more than the hasher can fail in one window, so a flood of names pushes out no count that matters. */
const MOST_COUNTS = 100_000;

/** What an attempt is counted under, and how many failures that may have in a window. */
export type Allowance = readonly [key: string, most: number];

interface Count {
  failures: number;
  endsAt: number;
}

/** Counts failed sign-ins. */
export class Attempts {
  /** Oldest first. */
  private readonly counts = new Map<string, Count>();

  constructor(private readonly mostCounts = MOST_COUNTS) {}

  get size(): number {
    return this.counts.size;
  }

  /** Counts a failure at once, so that attempts made side by side get no more. The result takes it back. */
  begin(allowances: readonly Allowance[], now = performance.now()): () => void {
    this.forget(now, allowances.length);
    const waits = allowances.map(([key, most]) => {
      const count = this.counts.get(key);
      return count && count.failures >= most ? count.endsAt - now : 0;
    });
    const waitMs = Math.max(...waits);
    if (waitMs > 0) {
      const message = `too many failed sign-ins. Try again in ${Math.ceil(waitMs / 60_000)} min.`;
      throw new Refusal(429, message, Math.ceil(waitMs / 1000));
    }
    const counted = allowances.map(([key]) => {
      const count = this.counts.get(key) ?? { failures: 0, endsAt: now + WINDOW_MS };
      count.failures += 1;
      this.counts.set(key, count);
      return { key, count };
    });
    return () => {
      for (const { key, count } of counted) {
        count.failures -= 1;
        if (count.failures === 0 && this.counts.get(key) === count) this.counts.delete(key);
      }
    };
  }

  private forget(now: number, room: number): void {
    for (const [key, { endsAt }] of this.counts) {
      if (endsAt > now && this.counts.size + room <= this.mostCounts) return;
      this.counts.delete(key);
    }
  }
}

/** One IPv6 host commonly has a whole /64 to choose from. */
export function networkOf(address: string): string {
  const plain = address.replace(/^::ffff:(?=\d+\.)/i, '').replace(/%.*/, '');
  if (!isIPv6(plain)) return plain.slice(0, 64);
  const [head = [], tail = []] = plain.split('::').map((part) => part.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16).toString(16))
    .join(':');
}
