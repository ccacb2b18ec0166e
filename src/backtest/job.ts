// What a controller, its child processes and its clients say to each other.
import type { ReadEndpoint } from '../store/victoria/reader.js';

export const JSON_LINES = 'application/x-ndjson';
export const LARGEST_PROPOSAL_BYTES = 64 * 1024 * 1024;
export const LONGEST_BACKTEST_MS = 400 * 24 * 3_600_000;

/** Without `text`, it stands for the applied file that has this path and id. */
export interface ProposedFile {
  path: string;
  id: string;
  text?: string;
}

export interface Whereabouts {
  stateFolder: string;
  /** Set if history is in VictoriaMetrics. */
  remote?: ReadEndpoint;
}

export interface PlanJob extends Whereabouts {
  type: 'plan';
  files: ProposedFile[];
  now: number;
  backtestMs: number | undefined;
}

export interface ExportJob extends Whereabouts {
  type: 'export';
  /** Labels that a series must have. */
  filters: Record<string, string | undefined>;
  /** All, if undefined. */
  subscriptionIds?: ReadonlySet<string>;
  from: number;
  to: number;
}

export type Job = PlanJob | ExportJob;

export interface Progress {
  stage: 'waiting' | 'compiling' | 'replaying';
  /** Of the replay, from 0 to 100. */
  percent?: number;
}

/** A child writes its result to stdout, and sends these beside it. */
export type ChildMessage =
  { progress: Progress } | { refusal: string } | { historyFault: string } | { missing: string[] };

/** The proposal names files without their text, and the controller does not have them. */
export class MissingFiles extends Error {
  constructor(readonly paths: string[]) {
    super('the controller lacks the files in "missing". Send them with their "text".');
  }
}
