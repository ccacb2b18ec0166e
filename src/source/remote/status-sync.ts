import { Backoff } from '../../model/backoff.js';
import { NotTheWriter, type StatusListener, type StatusRemote } from '../source.js';
import { hasReason, RemoteFault } from './faults.js';
import { Fetcher, type RemoteContext } from './fetcher.js';
import { MIB, REMOTE_WAITS } from './limits.js';
import type { Commit } from './object-store.js';
import { packCommits } from './outgoing.js';
import { rebuildOn } from './rebuild.js';

const MOST_RACES = 5;
/** A backlog goes in several pushes. Proxies often take no request over 1 MiB. */
const FULL_PACK_BYTES = MIB / 2;

/** Takes the mirror's status commits to the remote, behind whoever writes them. */
export class StatusSync implements StatusRemote {
  listener: StatusListener | undefined;
  private readonly fetcher: Fetcher;
  private readonly backoff = new Backoff(REMOTE_WAITS);
  private running: Promise<void> | undefined;
  private retry: NodeJS.Timeout | undefined;
  private isWanted = false;
  private hasRemoteMoved = false;
  private isOvertaken = false;

  constructor(
    private readonly context: RemoteContext,
    private readonly stop: AbortSignal,
    private readonly tidy: () => void,
    /** Throws `NotTheWriter`. */
    private readonly checkWriter: () => void,
  ) {
    this.fetcher = new Fetcher(context);
  }

  async commit<Result>(write: () => Promise<Result>): Promise<Result> {
    if (this.isOvertaken) {
      // If the remote is away, the commit is made here and moved onto its tip later.
      await this.catchUp().catch((error: unknown) => this.listener?.onFailure(error));
      this.isOvertaken = false;
    }
    const result = await this.context.mirror.writing.hold(write);
    this.request();
    return result;
  }

  forget(): void {
    this.isOvertaken = true;
  }

  async idle(): Promise<void> {
    while (this.running) await this.running;
  }

  /** Takes note of where the remote says that its branch is. Says whether that is news. */
  async notice(tip: string | undefined): Promise<boolean> {
    const { mirror } = this.context;
    const isNews = tip !== (await mirror.readRef(mirror.pushedRef));
    this.hasRemoteMoved ||= isNews;
    return isNews;
  }

  /** The remote is back, so there is no point in waiting. */
  hurry(): void {
    this.backoff.reset();
    this.request();
  }

  /** Puts our unpushed commits on the remote's tip, which it gives. */
  catchUp(): Promise<string | undefined> {
    const { mirror } = this.context;
    const { store, statusRef, pushedRef } = mirror;
    return mirror.fetching.hold(async () => {
      const previous = await mirror.readRef(pushedRef);
      const tip = await this.fetcher.fetch({
        pick: ({ refs }) => refs.get(statusRef),
        previous,
        depth: previous === undefined ? 1 : undefined,
        stop: this.stop,
      });
      if (tip === previous) return tip;
      // A push may have arrived although its answer did not.
      const theirs = store.ancestry(tip);
      await mirror.writing.hold(async () => {
        const ours = store.chain(await mirror.readRef(statusRef), (id) => id === previous || theirs.has(id));
        // After another writer's commits, ours from before would tell old news as new.
        const kept = this.isOvertaken ? [] : ours;
        await mirror.setRef(statusRef, await rebuildOn(mirror, tip, kept));
        await mirror.setRef(pushedRef, tip);
        mirror.countTurnover(ours.length);
      });
      await mirror.recordBoundary();
      return tip;
    });
  }

  private request(): void {
    this.isWanted = true;
    if (this.running || this.stop.aborted) return;
    clearTimeout(this.retry);
    const { remainingMs } = this.backoff;
    if (remainingMs > 0) {
      this.retry = setTimeout(() => this.request(), remainingMs).unref();
      return;
    }
    this.isWanted = false;
    this.running = this.attempt().finally(() => {
      this.running = undefined;
      if (this.isWanted) this.request();
    });
  }

  private async attempt(): Promise<void> {
    try {
      await this.sync();
      this.backoff.reset();
      this.listener?.onPushed();
    } catch (error) {
      this.backoff.fail();
      this.isWanted = true;
      if (!(error instanceof NotTheWriter)) this.listener?.onFailure(error);
    }
    this.tidy();
  }

  private async sync(): Promise<void> {
    const { mirror, remote } = this.context;
    const [local, pushed] = [await mirror.readRef(mirror.statusRef), await mirror.readRef(mirror.pushedRef)];
    if (local === pushed && !this.hasRemoteMoved) return;
    this.checkWriter();
    this.hasRemoteMoved = false;
    let tip = await this.catchUp();
    for (let race = 0; race < MOST_RACES; race += 1) {
      let refusal: RemoteFault | undefined;
      try {
        if (await this.pushOnto(tip)) return;
      } catch (error) {
        if (!hasReason(error, 'PushRefused')) throw error;
        refusal = error;
      }
      // Servers word a lost race in many ways. What tells it from a refusal is that the branch has moved.
      const expected = await mirror.readRef(mirror.pushedRef);
      tip = await this.catchUp();
      if (refusal && tip === expected) {
        await this.thinOut(tip);
        throw refusal;
      }
    }
    throw new RemoteFault(
      'PushRefused',
      `${remote.name}: ${mirror.statusRef} keeps moving. Give each controller a --status-branch of its own.`,
    );
  }

  /** False if the remote's branch is no longer at `tip`. */
  private async pushOnto(tip: string | undefined): Promise<boolean> {
    const { mirror, remote } = this.context;
    const { statusRef } = mirror;
    const pending = await this.commitsAfter(tip);
    while (pending.length > 0) {
      const { pack, count } = await packCommits(mirror.store, pending, FULL_PACK_BYTES);
      const from = pending[0]?.parents[0];
      const to = pending.splice(0, count).at(-1)?.id ?? '';
      const hasArrived = await remote.talkToPush(this.stop, async (conversation) => {
        if (conversation.refs.get(statusRef) !== from) return false;
        this.checkWriter();
        await conversation.push(statusRef, to, pack);
        return true;
      });
      if (!hasArrived) return false;
      await mirror.writing.hold(() => mirror.setRef(mirror.pushedRef, to));
      mirror.countTurnover(count);
    }
    return true;
  }

  /** A remote that is read-only will never take them, and the disk must not fill. */
  private thinOut(tip: string | undefined): Promise<void> {
    const { mirror, remote } = this.context;
    const { refusedCommits } = remote.limits;
    return mirror.writing.hold(async () => {
      const pending = await this.commitsAfter(tip);
      if (pending.length <= refusedCommits) return;
      const kept = pending.slice(-Math.ceil(refusedCommits / 2));
      await mirror.setRef(mirror.statusRef, await rebuildOn(mirror, tip, kept));
      mirror.countTurnover(pending.length);
      this.listener?.onDropped(pending.length - kept.length);
    });
  }

  private async commitsAfter(tip: string | undefined): Promise<Commit[]> {
    const { mirror } = this.context;
    return mirror.store.chain(await mirror.readRef(mirror.statusRef), (id) => id === tip);
  }
}
