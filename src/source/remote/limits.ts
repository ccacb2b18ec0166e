import type { Waits } from '../../model/backoff.js';

export const MIB = 2 ** 20;

/** What a remote may cost. docs/remotes.md states the same figures. */
export const LIMITS = {
  silenceMs: 30_000,
  conversationMs: 600_000,
  refListBytes: 64 * MIB,
  packBytes: 256 * MIB,
  inflatedBytes: 2048 * MIB,
  objectBytes: 100 * MIB,
  objects: 500_000,
  /** Status commits kept for a remote that refuses them. */
  refusedCommits: 1000,
};

export type Limits = typeof LIMITS;

/** Between attempts to fetch or push. */
export const REMOTE_WAITS: Waits = { firstMs: 500, longestMs: 300_000 };
