import { Backoff } from '../model/backoff.js';
import { messageOf, UserError } from '../model/problem.js';
import { quote } from '../model/text.js';
import { BRANCHES, checkFollowable } from './git/branch-name.js';
import type { GitLocation } from './git/discover.js';
import { GitObjects } from './git/objects.js';
import { snapshotOf, type Following } from './git/snapshot.js';
import type { Conversation } from './remote/conversation.js';
import { hasReason, RemoteFault } from './remote/faults.js';
import { Fetcher, type RemoteContext, type RemoteLog } from './remote/fetcher.js';
import { REMOTE_WAITS } from './remote/limits.js';
import { KEPT_GENERATIONS, Mirror } from './remote/mirror.js';
import { packCommits } from './remote/outgoing.js';
import type { Remote } from './remote/remote.js';
import { StatusSync } from './remote/status-sync.js';
import { NotTheWriter, STATUS_BRANCH, type Snapshot, type Source } from './source.js';

/** How long after `close` the last status commit may take to reach the remote. It is else pushed at the next start. */
const LAST_PUSH_MS = 3000;

export interface RemoteSourceOptions extends Following {
  remote: Remote;
  mirrorFolder: string;
  /** Without it, the one that the remote's HEAD names at the first look. */
  branch?: string;
  log: RemoteLog;
}

/** Follows one branch of a repository on a server, through a mirror. */
export class RemoteSource implements Source {
  readonly isLiveFiles = false;
  readonly statusBranch: string;
  readonly statusRemote: StatusSync;
  mayWrite: (() => boolean) | undefined;
  private readonly context: RemoteContext;
  private readonly objects: GitObjects;
  private readonly fetcher: Fetcher;
  private readonly backoff = new Backoff(REMOTE_WAITS);
  private readonly closing = new AbortController();
  private readonly closed = new AbortController();
  private branch: string | undefined;
  private lastFault: unknown;
  private hasBeenReached = false;
  private needed: () => readonly string[] = () => [];
  private lastRevisions: string[] = [];

  constructor(private readonly options: RemoteSourceOptions) {
    const { remote, log, mirrorFolder, subfolder = '', statusBranch = STATUS_BRANCH } = options;
    const mirror = new Mirror(mirrorFolder, subfolder, statusBranch);
    this.branch = options.branch;
    this.statusBranch = statusBranch;
    this.context = { remote, mirror, log };
    this.objects = new GitObjects(mirror.location);
    this.fetcher = new Fetcher(this.context);
    this.statusRemote = new StatusSync(
      this.context,
      this.closed.signal,
      () => this.tidy(),
      () => this.checkWriter(),
    );
  }

  get statusLocation(): GitLocation | undefined {
    const { mirror } = this.context;
    return mirror.exists ? mirror.location : undefined;
  }

  async look(): Promise<Snapshot> {
    if (this.backoff.remainingMs > 0) throw this.lastFault;
    let revision: string;
    try {
      revision = await this.fetch();
    } catch (error) {
      this.lastFault = error;
      // A remote that answers may be mended by the next push, and asking it costs little.
      if (error instanceof RemoteFault && !hasReason(error, 'PackTooLarge')) this.backoff.fail();
      throw error;
    }
    if (this.lastFault !== undefined) this.statusRemote.hurry();
    this.lastFault = undefined;
    this.backoff.reset();
    this.tidy();
    return snapshotOf(this.objects, revision, this.options.verifier);
  }

  wake(): void {
    this.backoff.reset();
  }

  retain(revisions: () => readonly string[]): void {
    this.needed = revisions;
  }

  async share(branch: string): Promise<void> {
    const { remote, mirror } = this.context;
    const { signal } = this.closing;
    const ref = BRANCHES + branch;
    if (await remote.talk('git-upload-pack', signal, ({ refs }) => refs.has(ref))) return;
    const tip = await mirror.readRef(ref);
    if (tip === undefined) throw new UserError(`the mirror has no branch ${quote(branch)}.`);
    const { pack } = await mirror.fetching.hold(async () => {
      const theirs = mirror.store.ancestry(await mirror.followedTip());
      const ours = mirror.store.chain(tip, (id) => theirs.has(id));
      return packCommits(mirror.store, ours, Infinity);
    });
    await remote.talkToPush(signal, async (conversation) => {
      this.checkWriter();
      if (!conversation.refs.has(ref)) await conversation.push(ref, tip, pack);
    });
  }

  async close(): Promise<void> {
    this.closing.abort();
    setTimeout(() => this.closed.abort(), LAST_PUSH_MS).unref();
    await this.context.mirror.fetching.hold(() => Promise.resolve());
  }

  /** A remote is polled, or tells of a change by webhook. */
  watch(): Promise<() => Promise<void>> {
    return Promise.resolve(() => Promise.resolve());
  }

  private async fetch(): Promise<string> {
    const { mirror, remote, log } = this.context;
    let statusTip: string | undefined;
    const pick = (conversation: Conversation): string | undefined => {
      statusTip = conversation.refs.get(mirror.statusRef);
      const ref = BRANCHES + this.chooseBranch(conversation);
      mirror.follow(ref);
      return conversation.refs.get(ref);
    };
    const revision = await mirror.fetching.hold(async () => {
      const previous = await mirror.followedTip();
      const tip = await this.fetcher.fetch({
        pick,
        previous,
        depth: KEPT_GENERATIONS,
        stop: this.closing.signal,
      });
      const { branch = '' } = this;
      if (tip === undefined)
        throw new UserError(`${remote.name} has no branch ${quote(branch)}. Push it, or use --branch.`);
      await mirror.setRef(BRANCHES + branch, tip);
      if (tip !== previous) await mirror.recordBoundary();
      // The revision before may still be being read.
      if (tip !== this.lastRevisions[0]) this.lastRevisions = [tip, ...this.lastRevisions.slice(0, 1)];
      return tip;
    });

    // The first status commit of a new state folder continues the remote's branch, and the times in its files.
    if ((await this.statusRemote.notice(statusTip)) && !this.hasBeenReached) {
      await this.statusRemote.catchUp().catch((error: unknown) => {
        log.warn(`the status branch cannot be fetched: ${messageOf(error)}`);
      });
    }
    this.hasBeenReached = true;
    return revision;
  }

  private chooseBranch({ refs, headRef }: Conversation): string {
    const branch = this.branch ?? headRef?.slice(BRANCHES.length);
    if (branch === undefined) {
      const problem =
        refs.size === 0 ? 'has no commit. Push one first' : 'has no default branch. Use --branch';
      throw new UserError(`${this.context.remote.name} ${problem}.`);
    }
    checkFollowable(branch, this.statusBranch);
    this.branch = branch;
    return branch;
  }

  private checkWriter(): void {
    if (this.mayWrite?.() === false) throw new NotTheWriter();
  }

  private tidy(): void {
    const { mirror, log } = this.context;
    const { signal } = this.closing;
    mirror
      .sweepIfDue(() => [...this.needed(), ...this.lastRevisions], signal)
      .catch((error: unknown) => {
        if (!signal.aborted) log.warn(`the mirror cannot be tidied: ${messageOf(error)}`);
      });
  }
}
