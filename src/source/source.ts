import type { Resource } from '../model/resource.js';
import type { GitLocation } from './git/discover.js';
import type { Loader } from './loader.js';
import type { SourceTree } from './tree.js';

export const STATUS_BRANCH = 'plumbline/status';

export interface Snapshot {
  revision: string;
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

/** Where desired state comes from. */
export interface Source {
  /** The repository that takes the status branch. */
  statusLocation: GitLocation | undefined;
  /** A file can be caught half saved. */
  isLiveFiles: boolean;
  /** Rejects if the source cannot be read. That is never an empty snapshot. */
  look(): Promise<Snapshot>;
  /** Calls `onChange` when it is worth looking again. Gives the function that stops it. */
  watch(onChange: () => void, onError: (error: unknown) => void): Promise<() => Promise<void>>;
}
