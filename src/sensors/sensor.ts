import type { Connection } from '../model/connection.js';
import type { Path, Problem } from '../model/problem.js';
import type { Kind, Resource } from '../model/resource.js';
import type { Batch, SensorRow, TargetShape } from '../model/rows.js';
import type { Secret } from '../model/schema.js';
import type { TextFile } from '../source/loader.js';
import type { FileRole } from '../source/tree.js';
import type { Station } from './station.js';

/** What a repository defines for its sensors: MIBs, tables, `.proto` files, patterns. */
export interface Definitions {
  filesOf: (role: FileRole) => readonly TextFile[];
  resourcesOf: <K extends Kind>(kind: K) => ReadonlyMap<string, Resource<K>>;
  /** Keeps what is costly from one revision to the next. `key` starts with the type of sensor. */
  remember: <Made>(key: string, make: () => Made) => Made;
}

/** A sensor for one revision. It works with the sound definitions if some have `problems`. */
export interface Prepared<Spec> {
  sensor: Sensor<Spec>;
  problems: Problem[];
}

/** One type of sensor. It turns what a rule says into a target, and touches no network to do so. */
export interface Sensor<Spec> {
  resolve(spec: Spec, hasFrequency: boolean): Resolution;
  /** What the TARGET of `sample` stands for. Throws a UserError that shows the forms which it takes. */
  specOf(written: string | undefined): Spec;
  /** The rows in saved captures, with all their columns. Rejects with a UserError if a file is of another sort. */
  readCaptures(request: CaptureRequest): Promise<Iterable<Captured>>;
}

export interface CaptureRequest {
  /** In the order given. */
  files: readonly { path: string; bytes: Buffer }[];
  /** The TARGET of `sample`. */
  written: string | undefined;
  /** The settings of the device that the captures are from, if one is named. */
  connection: Connection | undefined;
  reveal: Job['reveal'];
  /** For what carries no time, or no year. */
  now: number;
  /** Tells of a part that is malformed and left out. `sample` goes on, and exits with 1. */
  fault: (message: string) => void;
  /** Tells of a part that is sound but gives no row, such as data before its template. */
  note: (message: string) => void;
}

export interface Captured {
  target: string;
  /** What the sender calls itself, if the capture says. */
  device?: string | undefined;
  batch: Batch;
}

/** `path` leads from the sensor's spec to the value at fault. With a `standIn`, the problem is only a warning. */
export type Resolution = { target: Target } | { problem: string; path: Path; standIn?: Target };

/** A table, path or topic. Rules that name the same one on a device share one subscription. */
export interface Target extends TargetShape {
  /** The same however the rule spells it: `IF-MIB::ifTable` also for `ifTable` and for its OID. */
  name: string;
  /** Changes when the same name comes to mean something else, as when a MIB file is edited. */
  definition: string;
  /** Whether a frequency profile's entry names this target. */
  isNamed(entry: string): boolean;
  /**
   * The settings that this type of sensor uses; a change in any other restarts nothing. A new `identity` (address,
   * login) also voids what was read before, and new `tuning` does not.
   */
  settingsOf(connection: Connection): { identity: unknown; tuning?: unknown };
  /** Says why a device with these settings cannot be read, and what to add. */
  checkConnection(connection: Connection): string | undefined;
  /**
   * Delivers batches until `signal` aborts, and none after. A poll that fails is a `failed` batch.
   * Rejects only when it cannot go on; the caller then starts it again.
   */
  collect(job: Job, deliver: (batch: Batch) => void, signal: AbortSignal): Promise<void>;
}

/** One subscription, as its collector sees it. */
export interface Job {
  /** Stable across restarts. */
  id: string;
  device: string;
  connection: Connection;
  /** The columns that rules use. Rows need hold no others, and history keeps whatever they hold. */
  columns: readonly string[];
  /** For `sample` and `check`: rows hold every column that the device gives. */
  wantsAllColumns: boolean;
  periodMs: number;
  /** Spaces out subscriptions that start together. */
  startDelayMs: number;
  /** The secret's value. Rejects with a message that is safe to show. */
  reveal: (secret: Secret) => Promise<string>;
  /** Counts something lost, for `/metrics`. */
  countDrop: (cause: DropCause, count: number) => void;
  /** Shows on its instances for five minutes. It reaches status commits, so it holds no count, time or secret. */
  warn: (message: string) => void;
  /** The same, for data lost to a limit, which the message names. It sets the condition `LimitExceeded`. */
  overLimit: (message: string) => void;
  /** The rows that history has from the last few periods, which instances may still hold after a restart. */
  recall: () => SensorRow[];
  station: Station;
  /** Set where another replica runs the device. What it sends is then only passed on. */
  replica?: string | undefined;
}

export type DropCause =
  'missed_poll' | 'bad_packet' | 'bad_login' | 'unknown_sender' | 'no_template' | 'unmatched' | 'over_limit';
