import { KUBERNETES_REVISION } from '../../model/custom-resources.js';
import type { GitLocation } from '../git/discover.js';
import type { Snapshot, Source, StatusRemote } from '../source.js';
import type { KubeObjects } from './objects.js';

/** How long a slow remote may keep changes of objects waiting. */
const PATIENCE_MS = 3000;

const NO_FILES: Snapshot = {
  revision: KUBERNETES_REVISION,
  tree: () => Promise.resolve({ files: [], problems: [] }),
  lastChanges: () => Promise.resolve(new Map()),
  release: () => undefined,
};

/** A git source or none, with the objects of Kubernetes beside it. A snapshot holds only git's files. */
export class KubeSource implements Source {
  mayWrite: (() => boolean) | undefined;
  private onChange: (() => void) | undefined;
  private lastLook: { result: Promise<Snapshot>; at: number; term: number } | undefined;
  /** Counts the ends of watching. After one, another process may have applied a newer commit. */
  private term = 0;
  private looking: Promise<unknown> | undefined;
  /** Why the next look comes. */
  private readonly prompts = new Set<'git' | 'objects'>();

  constructor(
    readonly kube: KubeObjects,
    private readonly git: Source | undefined,
    private readonly intervalMs: number,
  ) {
    if (git) git.mayWrite = () => this.mayWrite?.() ?? true;
  }

  get statusLocation(): GitLocation | undefined {
    return this.git?.statusLocation;
  }

  get statusBranch(): string | undefined {
    return this.git?.statusBranch;
  }

  get statusRemote(): StatusRemote | undefined {
    return this.git?.statusRemote;
  }

  get isLiveFiles(): boolean {
    return this.git?.isLiveFiles ?? false;
  }

  async look(): Promise<Snapshot> {
    const { kube, git } = this;
    const listing = kube.start();
    if (git) {
      const [snapshot] = await Promise.allSettled([this.lookAtGit(git), listing]);
      if (snapshot.status === 'rejected') throw snapshot.reason;
      return snapshot.value;
    }
    await listing;
    const { fault } = kube.view();
    if (fault && !kube.hasListed) throw fault;
    return NO_FILES;
  }

  async share(branch: string): Promise<void> {
    await this.git?.share?.(branch);
  }

  wake(): void {
    this.prompts.add('git');
    this.git?.wake?.();
  }

  retain(revisions: () => readonly string[]): void {
    this.git?.retain?.(revisions);
  }

  async close(): Promise<void> {
    this.onChange = undefined;
    this.kube.close();
    await this.git?.close?.();
  }

  async watch(onChange: () => void, onError: (error: unknown) => void): Promise<() => Promise<void>> {
    this.onChange = onChange;
    this.kube.onChange = () => this.prompt('objects');
    // For what has changed since the last look.
    this.prompt('objects');
    const unwatchGit = await this.git?.watch(() => this.prompt('git'), onError);
    return async () => {
      this.onChange = undefined;
      this.term += 1;
      this.kube.stop();
      await unwatchGit?.();
    };
  }

  private prompt(cause: 'git' | 'objects'): void {
    this.prompts.add(cause);
    this.onChange?.();
  }

  /** A change of objects costs no fetch, and does not wait long for one that hangs. */
  private async lookAtGit(git: Source): Promise<Snapshot> {
    const { prompts, term } = this;
    const lastLook = this.lastLook?.term === term ? this.lastLook : undefined;
    const isFresh = lastLook && performance.now() - lastLook.at < this.intervalMs;
    const isDue = !isFresh || prompts.has('git') || !prompts.has('objects');
    prompts.delete('objects');
    if (lastLook && (this.looking ?? !isDue)) return lastLook.result;

    await this.looking;
    prompts.delete('git');
    const result = git.look();
    let isLate = false;
    const settle = (): void => {
      this.looking = undefined;
      this.lastLook = { result, at: performance.now(), term };
      if (isLate) this.prompt('objects');
    };
    this.looking = result.then(settle, settle);
    await (lastLook && this.onChange ? atMost(PATIENCE_MS, this.looking) : this.looking);
    isLate = true;
    return this.lastLook?.result ?? result;
  }
}

async function atMost(ms: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([work, new Promise((resolve) => (timer = setTimeout(resolve, ms)))]);
  clearTimeout(timer);
}
