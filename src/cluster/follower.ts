import { Compiler } from '../compile/compiler.js';
import type { Desired } from '../compile/desired.js';
import type { Controller } from '../controller/controller.js';
import { filesOf, type Candidate } from '../controller/rollout/candidate.js';
import { shortRevision } from '../controller/status/status.js';
import { formatProblem, isError, UserError } from '../model/problem.js';
import { Loader, treeOfTexts, type TextFile } from '../source/loader.js';
import type { AppliedCopy } from './shared/applied-copy.js';

/** Runs the revision that the leader has applied. It reads neither git nor Kubernetes. Not for concurrent use. */
export class Follower {
  /** Of the revision that runs. */
  generation: number | undefined;
  private followed = 0;
  private readonly compiler = new Compiler();
  private readonly loader = new Loader();
  private compiled: { stable: Desired; candidate: Candidate | undefined } | undefined;
  private fault: UserError | undefined;

  constructor(
    private readonly controller: Controller,
    private readonly copy: AppliedCopy,
  ) {}

  /** `generation` is the latest that PostgreSQL has. */
  async follow(generation: number): Promise<void> {
    const { controller, copy } = this;
    const { lock, rollouts, log, store } = controller;
    if (generation > copy.generation && (await copy.pull())) this.compiled = this.fault = undefined;
    if (this.fault) throw this.fault;
    if (copy.generation === 0 || this.followed === copy.generation) return;
    const isNew = this.compiled === undefined;
    const { stable, candidate } = (this.compiled ??= await this.compileStored());
    await lock.run(() => rollouts.follow(stable, candidate));
    this.followed = copy.generation;
    this.generation = copy.revisionGeneration;
    const { revision = null } = store.applied;
    if (isNew) log.info({ revision }, `applied ${shortRevision(revision)}`);
  }

  /** For one that has led. */
  forget(): void {
    this.followed = 0;
  }

  /** The leader judges the harm, from what each replica has seen. */
  async watchCanary(): Promise<void> {
    const { lock, rollouts } = this.controller;
    if (rollouts.canary?.watch.hasNews) await lock.run(async () => rollouts.canary?.watch.observe());
  }

  private async compileStored(): Promise<{ stable: Desired; candidate: Candidate | undefined }> {
    const { store, rollouts } = this.controller;
    const stable = await this.compile(store.applied.files());
    const stored = rollouts.storedCandidate;
    if (!stored) return { stable, candidate: undefined };
    const files = filesOf(stored, store.applied);
    const desired = await this.compile(files);
    return {
      stable,
      candidate: { revision: stored.revision, files, desired, changed: new Map(stored.changed) },
    };
  }

  private async compile(files: readonly TextFile[]): Promise<Desired> {
    const { desired, problems } = await this.compiler.compile(await this.loader.load(treeOfTexts(files)));
    if (desired) return desired;
    const [first = ''] = problems.filter(isError).map(formatProblem);
    this.fault = new UserError(
      `the leader's revision is not valid here. Give all replicas the same release. ${first}`,
    );
    throw this.fault;
  }
}
