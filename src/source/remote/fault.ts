import type { Waits } from '../../model/backoff.js';


export const REMOTE_WAITS: Waits = { firstMs: 500, longestMs: 300_000 };
