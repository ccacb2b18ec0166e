import type { Caller, KnownCaller } from '../access/caller.js';
import type { Alarm, Fault } from '../alarms/alarm.js';
import type { Explained } from '../controller/explain.js';
import type { FieldTable } from '../controller/field-table.js';
import type { HealthPage, HealthQuery } from '../controller/health-query.js';
import type { InstanceView } from '../controller/instance-view.js';
import type { Findings } from '../controller/rollout/watch.js';
import type { AlarmSubject } from '../model/alarm.js';
import type { RowStatus } from '../model/health.js';
import type { Letter, Parcel } from '../sensors/receiving/relay.js';
import type { ShownStranger } from '../sensors/receiving/strangers.js';
import type { Credentials } from '../server/guard.js';
import type { Member } from './assignment.js';
import type { Peers } from './peers.js';

// All that replicas say to each other. A change here needs a new `PEER_PATH`.

/** A change that a replica has made to its copy of its alarms, for the leader to make too. */
export type Finding =
  | {
      type: 'raise';
      subject: AlarmSubject;
      source: string;
      fault: Fault;
      repeats: number;
      /** For each rule that may hold its cause: when that will have had a sample as new as this. */
      samplesDue: Map<string, number[]> | undefined;
    }
  | { type: 'end'; id: string; reason: 'recovered' | 'removed'; sampledAt: number }
  | { type: 'stale'; id: string; isStale: boolean };

/** The fields of one row that dependencies read, with its keys. */
export type RowFacts = Record<string, string>;

/** How one instance stands. */
export interface Digest extends Pick<
  InstanceView,
  'tally' | 'isWaiting' | 'passedLimit' | 'notes' | 'failingIds'
> {
  id: string;
  notGreen: readonly RowStatus[];
  facts: RowFacts[] | undefined;
}

/** What each replica tells the leader, twice a second. */
export interface Report {
  replica: string;
  address: string;
  /** The leader's term, as far as it knows. */
  term: number;
  /** Of the revision that it runs. Undefined while it has none. */
  generation: number | undefined;
  /** The id of the assignment that it runs, and whether that gives it devices. */
  runs: { assignment: string; hasDevices: boolean };
  /** The id of the assignment whose alarms it needs. */
  wantsAlarmsOf: string | undefined;
  /** Sent again, with the same id, until the leader has them. */
  findings: { id: string; items: Finding[] } | undefined;
  digests: Digest[];
  /** It has now sent a digest of each of its instances. */
  isComplete: boolean;
  canary: (Pick<Findings, 'red' | 'failures'> & { revision: string; isWaiting: boolean }) | undefined;
  strangers: ShownStranger[] | undefined;
}

export interface Orders {
  /** Undefined until the leader has heard from all. It has then taken nothing of the report. */
  members: readonly Member[] | undefined;
  /** Where they were wanted, and the replica is up to date. */
  alarms?: Alarm[] | undefined;
  /** The leader lacks some, though the replica thinks that it has sent all. */
  wantsDigests?: boolean;
}

/** For each call, what is asked and what is answered. */
interface Calls {
  report: [Report, Orders];
  identify: [Credentials, KnownCaller | undefined];
  health: [HealthQuery, HealthPage];
  explain: [{ name: string; caller: Caller }, Explained];
  tables: [ids: string[], FieldTable[]];
  /** The answers to some of them, each with its position. */
  parcels: [Parcel[], [number, Uint8Array][]];
  letters: [readonly Letter[], undefined];
}

export function call<Name extends keyof Calls>(
  peers: Peers,
  address: string,
  name: Name,
  message: Calls[Name][0],
  signal?: AbortSignal,
): Promise<Calls[Name][1]> {
  return peers.call(address, name, message, signal) as Promise<Calls[Name][1]>;
}

export function answer<Name extends keyof Calls>(
  peers: Peers,
  name: Name,
  handler: (message: Calls[Name][0]) => Calls[Name][1] | Promise<Calls[Name][1]>,
): void {
  peers.handle(name, handler);
}
