import type { Severity } from '../model/alarm.js';
import type { Notice } from '../notify/sender.js';

export interface Queued {
  /** Rises across all outboxes. */
  place: number;
  notice: Notice;
}

/** A message. Nothing in it changes any more. */
export interface Sealed {
  id: string;
  queued: readonly Queued[];
}

/** All that one destination is owed, and has had. */
export interface OutboxState {
  /** The alarms whose raise it has taken, and whose clear it has not. */
  delivered: Map<string, Severity>;
  /** The message under way. */
  sealed: Sealed | undefined;
  /** The destination has asked for no attempt before this. */
  notBefore: number;
  /** By place, oldest first. */
  queue: Map<number, Queued>;
}

export function emptyOutbox(): OutboxState {
  return { delivered: new Map(), sealed: undefined, notBefore: 0, queue: new Map() };
}

export function sizeOf({ queue, sealed }: OutboxState): number {
  return queue.size + (sealed?.queued.length ?? 0);
}
