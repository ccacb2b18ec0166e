import type { SubscriptionUnit } from '../compile/desired.js';
import type { Store } from '../store/store.js';
import type { Logger } from './log.js';
import type { Metrics } from './metrics.js';
import type { Monitor } from './monitor.js';
import type { Notices } from './notices.js';

export interface RemoteHistoryContext {
  /** The flags of `run`. */
  flags: { history?: string };
  readSecret: (name: 'history-login') => Promise<string | undefined>;
  stateFolder: string;
  store: Store;
  monitor: Monitor;
  metrics: Metrics;
  notices: Notices;
  log: Logger;
}

export interface RemoteHistory {
  /** Set once it has been away for long enough to raise an alarm. */
  readonly trouble: string | undefined;
  /** Brings the recent past of subscriptions that another replica collected into the local store. */
  recall(subscriptions: readonly SubscriptionUnit[], signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

export function openRemoteHistory(context: RemoteHistoryContext): RemoteHistory | undefined {
  void context;
  return undefined;
}
