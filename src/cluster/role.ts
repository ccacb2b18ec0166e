import { setMaxListeners } from 'node:events';
import { messageOf } from '../model/problem.js';
import { SerialTask } from '../source/serial-task.js';
import { Follower } from './follower.js';
import { Leadership, type LeadershipContext } from './leader/leadership.js';
import { AppliedCopy } from './shared/applied-copy.js';
import type { Lead } from './shared/database.js';
import { Trouble } from './trouble.js';

/** For how long PostgreSQL's word, that a term goes on, lets a leader without its Lease send. */
const CONFIRMED_FOR_MS = 2000;

export type RoleContext = Omit<LeadershipContext, 'applied' | 'isUnchallenged' | 'databaseFailure'> & {
  /** Where the others reach this replica. */
  address: string;
};

/**
 * Makes a replica lead or follow. The Lease says who may start a term, and PostgreSQL whose term it is. So a leader
 * that cannot renew writes no status, and still sends alarms until another has taken over.
 */
export class Role {
  leadership: Leadership | undefined;
  private lead: Lead = { term: 0, address: null, generation: 0 };
  private leaderGone = new AbortController();
  private confirmedAt = -Infinity;
  private failure: string | undefined;
  private lastSteering: Promise<void> = Promise.resolve();
  private readonly applied: AppliedCopy;
  private readonly follower: Follower;
  private readonly following: SerialTask;
  private readonly trouble: Trouble;

  constructor(private readonly context: RoleContext) {
    const { controller, database } = context;
    this.applied = new AppliedCopy(database, controller.store.applied);
    this.follower = new Follower(controller, this.applied);
    this.trouble = new Trouble(controller.log, 'PostgreSQL is reached again');
    const trouble = new Trouble(controller.log, "the leader's revision is followed again");
    const follow = async (): Promise<void> => {
      if (this.leadership) return;
      await this.follower.follow(this.lead.generation);
      await this.follower.watchCanary();
      controller.followedAt = Date.now();
      trouble.clear();
    };
    this.following = new SerialTask(follow, (error) => trouble.note(messageOf(error)));
  }

  get term(): number {
    return this.lead.term;
  }

  get leaderAddress(): string | undefined {
    return this.lead.address ?? undefined;
  }

  /** It aborts when the term is over. */
  get signal(): AbortSignal {
    return this.leaderGone.signal;
  }

  /** Of the revision that this replica runs. */
  get generation(): number | undefined {
    if (!this.leadership) return this.follower.generation;
    return this.context.controller.monitor.isRunning ? this.applied.revisionGeneration : undefined;
  }

  /** One that cannot reach PostgreSQL must leave the Lease to one that can. A leader works on from memory. */
  get mayLead(): boolean {
    return this.leadership !== undefined || this.failure === undefined;
  }

  /** Never rejects. Not for concurrent use. */
  async review(): Promise<void> {
    const { database, leases, durationMs } = this.context;
    try {
      const askedAt = performance.now();
      this.learn(await database.lead());
      if (this.leadership && this.leadership.term !== this.term)
        await this.stepDown('another replica leads now');
      this.confirmedAt = askedAt;
      if (!this.leadership && leases.isLeader) await this.stepUp();
      if (!this.leadership) void this.following.request();
      this.failure = undefined;
      this.trouble.clear();
    } catch (error) {
      this.failure = messageOf(error);
      this.trouble.note(this.failure);
      const isCutOff = !leases.isLeader && performance.now() - this.confirmedAt > durationMs;
      if (isCutOff) await this.stepDown('it reaches neither Kubernetes nor PostgreSQL');
    }
  }

  async stop(): Promise<void> {
    const term = this.leadership?.term;
    await this.following.idle();
    await this.stepDown('it is stopping');
    await this.lastSteering;
    if (term !== undefined) await this.context.database.resign(term).catch(() => undefined);
  }

  private learn(lead: Lead): void {
    if (lead.term !== this.lead.term) {
      this.leaderGone.abort();
      this.leaderGone = new AbortController();
      // Each request that is handed to the leader listens.
      setMaxListeners(0, this.leaderGone.signal);
    }
    this.lead = lead;
  }

  private async stepUp(): Promise<void> {
    const { controller, database, leases, address } = this.context;
    await this.lastSteering;
    const lead = await database.claim(address);
    this.learn(lead);
    await this.following.request();
    if (this.applied.generation < lead.generation)
      throw new Error("the last leader's revision cannot be read");
    this.leadership = await Leadership.start(
      {
        ...this.context,
        applied: this.applied,
        isUnchallenged: () => leases.isLeader || performance.now() - this.confirmedAt < CONFIRMED_FOR_MS,
        databaseFailure: () => this.failure,
      },
      lead.term,
    );
    controller.log.info({ term: lead.term }, 'this replica leads');
  }

  private async stepDown(why: string): Promise<void> {
    const { leadership } = this;
    if (!leadership) return;
    this.follower.generation = this.generation;
    this.leadership = undefined;
    this.context.controller.log.info(`this replica leads no more: ${why}`);
    this.lastSteering = (await leadership.stop()).settled;
    this.applied.forget();
    this.follower.forget();
  }
}
