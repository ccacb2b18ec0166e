import type { AlarmItem, Severity } from '../model/alarm.js';
import type { Secret } from '../model/schema.js';

export const MOST_NOTICES_IN_MESSAGE = 1000;

/** News of one alarm, for one destination. */
export interface Notice {
  /** The same in every attempt, also after a restart. */
  id: string;
  /** `changed` is a change of severity. For `cleared`, the alarm's `closedReason` says why. */
  event: 'raised' | 'changed' | 'cleared';
  time: string;
  /** For `changed` and `cleared`: the severity that this destination was last told. */
  previousSeverity?: Severity | undefined;
  /** As it was at `time`. */
  alarm: AlarmItem;
}

/** Notices that go together. It has the same id and content in every attempt, also after a restart. */
export interface Message {
  id: string;
  /** The Destination's name. */
  destination: string;
  /** Oldest first. One alarm may have several. */
  notices: readonly Notice[];
  /** Only from `notify test`. */
  test?: true;
}

/** One way to deliver. It makes one attempt: the outbox retries, and never has two calls under way. */
export interface Sender {
  /** Resolves once the other side has taken all of it. Rejects soon after `signal` aborts. */
  send(message: Message, signal: AbortSignal): Promise<void>;
  /** For a receiver that forgets: given each minute the alarms that it was told of, and that have not cleared. */
  refresh?(alarms: readonly AlarmItem[], signal: AbortSignal): Promise<void>;
  close?(): Promise<void>;
}

export type Reveal = (secret: Secret) => Promise<string>;

/** Why an attempt failed. Its message is shown to users, so it holds no secret. */
export class DeliveryError extends Error {
  constructor(
    message: string,
    /** `isTooLarge`: the message was refused whole, and smaller ones may pass. */
    readonly advice: { retryAfterMs?: number | undefined; isTooLarge?: boolean } = {},
  ) {
    super(message);
  }
}
