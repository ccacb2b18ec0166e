import type { FieldChange } from '../compile/field-diff.js';
import type { ObjectRecord } from '../controller/objects/records.js';

export const DEFAULT_AUDIT_LIMIT = 50;
export const MOST_AUDIT_ENTRIES = 10_000;

export interface AuditQuery {
  /** `Kind/name`, or a name of any kind. */
  resource?: string;
  device?: string;
  /** In milliseconds. A change counts if its commit, or anything that became of it, lies between them. */
  from?: number;
  to?: number;
  limit: number;
  fields?: boolean;
}

export interface Person {
  name: string;
  email: string;
}

export interface AuditedChange {
  action: 'create' | 'update' | 'delete';
  kind: string;
  name: string;
  /** Where asked for, and both versions can be read. */
  fields?: FieldChange[];
}

export const EVENT_OUTCOMES = ['applied', 'rejected', 'held', 'canary', 'rolled-back'] as const;

/** What the controller did with a revision. */
export interface AuditEvent {
  time: string;
  outcome: (typeof EVENT_OUTCOMES)[number];
  /** The commit itself, or a later one that holds it. */
  revision: string;
  reason?: string;
  message?: string;
  revertBranch?: string;
}

export interface ChangeEntry {
  type: 'change';
  commit: string;
  /** When it was committed. */
  time: string;
  subject: string;
  /** For a merge, those of the merged commits. */
  authors: Person[];
  mergedBy?: Person;
  committer: Person;
  changes: AuditedChange[];
  /** Changed files that `changes` cannot tell of: Python, MIBs, and those with a document that cannot be read. */
  files: string[];
  /** `pending` is not tried yet. `unknown` is for want of a status branch, or of its older part. */
  outcome: AuditEvent['outcome'] | 'pending' | 'unknown';
  /** When it first ran everywhere. Null if it was rejected or rolled back. */
  liveAt: string | null;
  /** Oldest first. */
  events: AuditEvent[];
}

export const INTERVENTIONS = ['suspend', 'resume', 'force'] as const;

export interface InterventionEntry {
  type: (typeof INTERVENTIONS)[number];
  time: string;
  by: string;
  reason: string;
  revision?: string;
}

/** `recheck` is a new outcome for an object that has not changed. */
export const OBJECT_ACTIONS = ['create', 'update', 'delete', 'recheck'] as const;

export interface ObjectChange extends Omit<ObjectRecord, 'uid' | 'version'> {
  action: (typeof OBJECT_ACTIONS)[number];
}

/** Changes that came through Kubernetes. */
export interface KubernetesEntry {
  type: 'kubernetes';
  /** When the controller recorded them. */
  time: string;
  changes: ObjectChange[];
}

export type AuditEntry = ChangeEntry | InterventionEntry | KubernetesEntry;

export interface Audit {
  /** Newest first. */
  items: AuditEntry[];
  next: null;
  /** What the entries leave out, and why. */
  notes: string[];
}
