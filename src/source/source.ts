import { UserError } from '../model/problem.js';
import { isKind, type Resource } from '../model/resource.js';
import type { GitLocation } from './git/discover.js';
import type { KubeObjects } from './kube/objects.js';
import type { Loader } from './loader.js';
import type { SourceTree } from './tree.js';

export const STATUS_BRANCH = 'plumbline/status';
export const STATUS_FILE = 'status.yaml';
/** On the status branch: a record of each Kubernetes object. */
export const OBJECTS_FOLDER = 'Kubernetes';

/** Tells our entries at the root of the status branch from those that people added. */
export function isStatusEntry(name: string): boolean {
  return name === STATUS_FILE || name === OBJECTS_FOLDER || isKind(name);
}

/** Why a source cannot be read, as the reason of a condition. */
export class SourceFault extends UserError {
  constructor(
    readonly reason: string,
    message: string,
  ) {
    super(message);
  }
}

/** `Source.mayWrite` said no. What was to be written is still owed. */
export class NotTheWriter extends UserError {
  constructor() {
    super('another replica writes now.');
  }
}

export interface Snapshot {
  revision: string;
  /** Why no trusted key vouches for it. It is then not read. */
  distrust?: string;
  tree(): Promise<SourceTree>;
  /** The revision that last changed each of these, by id. They are known to have changed after `since`. */
  lastChanges(
    resources: readonly Resource[],
    since: string | undefined,
    loader: Loader,
  ): Promise<Map<string, string>>;
  /** Frees what was cached for this snapshot. */
  release(): void;
}

export interface StatusListener {
  /** The remote has every status commit. */
  onPushed(): void;
  onFailure(error: unknown): void;
  /** The remote refuses pushes, and this many of the oldest commits were given up. */
  onDropped(count: number): void;
}

/** Takes status commits from `statusLocation` to a remote. */
export interface StatusRemote {
  listener: StatusListener | undefined;
  /** Keeps the branch still while `write` commits to it. The push follows, and is not waited for. */
  commit<Result>(write: () => Promise<Result>): Promise<Result>;
  /** Another process may have written the branch, so the next commit goes on from the remote's tip. */
  forget(): void;
  /** Resolves once no push is under way. */
  idle(): Promise<void>;
}

/** Where desired state comes from. */
export interface Source {
  /** The repository that takes the status branch. */
  statusLocation: GitLocation | undefined;
  /** By default, `STATUS_BRANCH`. */
  statusBranch?: string;
  statusRemote?: StatusRemote;
  /** Set by a replica. It is asked right before each write to a remote or to Kubernetes. */
  mayWrite?: () => boolean;
  /** The custom resources that run beside the files, with `--kube`. */
  kube?: KubeObjects;
  /** A file can be caught half saved. */
  isLiveFiles: boolean;
  /** Rejects if the source cannot be read. That is never an empty snapshot. */
  look(): Promise<Snapshot>;
  /** For a remote: sends it a new branch that was written at `statusLocation`. Never by force. */
  share?(branch: string): Promise<void>;
  /** For a remote: the next look asks it, even if it has been away. */
  wake?(): void;
  /** For a remote: these revisions stay readable, wherever the branch goes. */
  retain?(revisions: () => readonly string[]): void;
  /** Ends what is under way on the network. */
  close?(): Promise<void>;
  /** Calls `onChange` when it is worth looking again. Gives the function that stops it. */
  watch(onChange: () => void, onError: (error: unknown) => void): Promise<() => Promise<void>>;
}
