import { Compiler, type Compiled } from '../compile/compiler.js';
import { formatProblem, isError, messageOf, UserError, type Problem } from '../model/problem.js';
import { plural } from '../model/text.js';
import { readCommitTree } from '../source/git/commit-tree.js';
import { GitObjects } from '../source/git/objects.js';
import type { ObjectView } from '../source/kube/objects.js';
import { Loader, treeOfTexts, type Repository, type TextFile } from '../source/loader.js';
import { SourceFault, type Snapshot, type Source } from '../source/source.js';
import type { AppliedState } from '../store/applied.js';
import type { Logger } from './log.js';
import type { Monitor } from './monitor.js';
import { ObjectLayer } from './objects/layer.js';
import { ObjectScope } from './objects/scope.js';
import { STARTING, type Outcome } from './outcome.js';
import { riskyRemoval } from './removals.js';
import { filesOf, type Candidate } from './rollout/candidate.js';
import type { Rollouts } from './rollout/rollouts.js';

const PROGRESS_EVERY_DOCUMENTS = 5000;
const MOST_LOGGED_PROBLEMS = 20;

export interface ReconcilerContext {
  source: Source;
  applied: AppliedState;
  monitor: Monitor;
  rollouts: Rollouts;
  log: Logger;
  allowEmpty: boolean;
  /** For a leader: why no change may be applied now. */
  obstacle?: () => Outcome | undefined;
}

/** The revision that was tried, if the source gave one, and how it went. */
export interface Attempt {
  revision: string | undefined;
  outcome: Outcome;
}

/** Brings the live state to the source's present revision, whole or not at all. Only `look` may run beside the rest. */
export class Reconciler {
  private readonly compiler = new Compiler();
  /** Git must be valid without the objects. With a cache of its own, checking that does not empty theirs. */
  private readonly gitCompiler: Compiler;
  private readonly loader: Loader;
  private readonly layer: ObjectLayer;
  private readonly scope: ObjectScope;
  /** The source's revision, where reading it again would change nothing. */
  private latest: { revision: string; result: Candidate | Outcome } | undefined;
  /** Why the last look gave none. */
  private setback: Attempt | undefined = { revision: undefined, outcome: STARTING };
  private hasTriedRestoring = false;
  private hasWarnedOfRestored = false;

  constructor(private readonly context: ReconcilerContext) {
    this.loader = new Loader((documents) => {
      if (documents % PROGRESS_EVERY_DOCUMENTS === 0) context.log.info(`read ${documents} documents`);
    });
    this.gitCompiler = context.source.kube ? new Compiler() : this.compiler;
    this.layer = new ObjectLayer(context, this.compiler, this.loader);
    this.scope = new ObjectScope(context);
  }

  /** The source's revision, if it is valid. It holds no Kubernetes objects. */
  get candidate(): Candidate | undefined {
    const result = this.latest?.result;
    return result && 'desired' in result ? result : undefined;
  }

  /** It changes nothing, and may take as long as a remote does. */
  async look(): Promise<Snapshot | Outcome> {
    try {
      return await this.context.source.look();
    } catch (error) {
      const reason = error instanceof SourceFault ? error.reason : 'SourceUnavailable';
      return { state: 'retry', reason, message: messageOf(error) };
    }
  }

  /** Takes what a look gave. Without one, it goes on with what it has. */
  async reconcile(seen?: Snapshot | Outcome): Promise<Attempt> {
    if (this.context.applied.lacksFiles) await this.refetchApplied();
    if (seen) this.setback = 'state' in seen ? { revision: undefined, outcome: seen } : await this.read(seen);
    const { rollouts, source } = this.context;
    const { candidate, latest } = this;
    const view = this.scope.view();
    try {
      if (view || !candidate || rollouts.mayHold(candidate)) await this.restoreLastGood();
      await rollouts.proceed(view ? await this.layer.proceed(candidate, view) : candidate);
    } catch (error) {
      return this.failure(latest?.revision, error);
    }
    const attempt = this.attempt();
    const hasObjects = view !== undefined && (source.kube ?? view.fault) !== undefined;
    return hasObjects && attempt.outcome !== STARTING ? this.withObjects(attempt, view) : attempt;
  }

  private withObjects({ revision, outcome }: Attempt, view: ObjectView): Attempt {
    const objects = this.layer.outcome(view);
    if (!view.fault || outcome.state !== 'ready') return { revision, outcome: { ...outcome, objects } };
    const { reason, message } = view.fault;
    return { revision, outcome: { state: 'retry', reason, message, objects } };
  }

  private attempt(): Attempt {
    const { rollouts } = this.context;
    const { latest } = this;
    if (this.setback || !latest) return this.setback ?? { revision: undefined, outcome: STARTING };
    const { revision, result } = latest;
    return { revision, outcome: 'desired' in result ? rollouts.outcomeOf(result) : result };
  }

  private async read(snapshot: Snapshot): Promise<Attempt | undefined> {
    const { revision, distrust } = snapshot;
    try {
      if (distrust !== undefined) {
        // The list of keys may be mended, so this is not settled.
        this.latest = undefined;
        return {
          revision,
          outcome: { state: 'stalled', reason: 'UntrustedCommit', message: distrust, problems: [] },
        };
      }
      if (this.latest?.revision === revision) return undefined;
      this.latest = undefined;
      this.latest = { revision, result: await this.check(snapshot) };
      return undefined;
    } catch (error) {
      return this.failure(revision, error);
    } finally {
      snapshot.release();
    }
  }

  private failure(revision: string | undefined, error: unknown): Attempt {
    if (!(error instanceof UserError)) this.context.log.debug({ err: error }, 'a reconcile failed');
    const reason = error instanceof SourceFault ? error.reason : 'ReconciliationFailed';
    return { revision, outcome: { state: 'retry', reason, message: messageOf(error) } };
  }

  private async check(snapshot: Snapshot): Promise<Candidate | Outcome> {
    const repository = await this.loader.load(await snapshot.tree());
    const { desired, problems } = await this.gitCompiler.compile(repository);
    const emptied = this.emptiedFiles(repository);
    this.logProblems(problems);
    if (!desired || emptied.length > 0) return rejection([...emptied, ...problems]);
    const { allowEmpty, applied } = this.context;
    const removal = allowEmpty ? undefined : riskyRemoval(applied, desired, this.scope.view());
    if (removal !== undefined) {
      const message = `this revision would remove ${removal}. If that is meant, run with --allow-empty.`;
      return { state: 'stalled', reason: 'EmptyRevision', message, problems: [] };
    }

    const { revision } = snapshot;
    const changed = [...desired.resources.values()].filter(
      ({ id, hash }) => applied.resources.get(id)?.hash !== hash,
    );
    const revisions = await snapshot.lastChanges(changed, applied.revision, this.loader);
    const records = changed.map(
      ({ id, hash }) => [id, { hash, revision: revisions.get(id) ?? revision }] as const,
    );
    return { revision, files: repository.files, desired, changed: new Map(records) };
  }

  /** A saved file that has just become empty is most likely between its truncation and its write. */
  private emptiedFiles({ files }: Repository): Problem[] {
    const { allowEmpty, applied, source } = this.context;
    if (allowEmpty || !source.isLiveFiles) return [];
    const message =
      'the file has become empty, as if it were half saved. To remove its resources, delete it.';
    return files
      .filter(({ path, id, text }) => text === '' && (applied.fileId(path) ?? id) !== id)
      .map(({ path }) => ({ severity: 'error', file: path, line: 1, column: 1, message }));
  }

  /** Reads a restored revision from git again, so that it can run while the source's is held or rejected. */
  private async refetchApplied(): Promise<void> {
    const { applied, source, log } = this.context;
    const { revision } = applied;
    if (revision === undefined || !source.statusLocation || source.isLiveFiles) return;
    try {
      const repository = await this.loader.load(
        await readCommitTree(new GitObjects(source.statusLocation), revision),
      );
      const { desired } = await this.compiler.compile(repository);
      if (!desired) throw new Error('it is no longer valid');
      const records = [...desired.resources.values()].map(
        ({ id, hash }) => [id, { hash, revision: applied.resources.get(id)?.revision ?? revision }] as const,
      );
      applied.save(revision, repository.files, new Map(records), []);
    } catch (error) {
      const message = `the restored revision cannot be read from git (${messageOf(error)}). The source's next valid one is applied, even if it is held.`;
      if (!this.hasWarnedOfRestored) log.warn({ revision }, message);
      this.hasWarnedOfRestored = true;
    }
  }

  /** After a restart, the last good revision runs on until the source has a better one. */
  private async restoreLastGood(): Promise<void> {
    const { applied, monitor, rollouts, log } = this.context;
    const { revision } = applied;
    if (this.hasTriedRestoring || revision === undefined || applied.lacksFiles || monitor.isRunning) return;
    const { desired, problems } = await this.compileStored(applied.files());
    this.hasTriedRestoring = true;
    if (desired) {
      await rollouts.restore(desired, await this.storedCandidate());
      log.info({ revision }, 'running the last good revision from the store');
    } else {
      this.logProblems(problems);
      log.error({ revision }, 'the stored revision is no longer valid, so nothing is monitored');
    }
  }

  private async storedCandidate(): Promise<Candidate | undefined> {
    const { applied, rollouts } = this.context;
    const stored = rollouts.storedCandidate;
    if (!stored) return undefined;
    const files = filesOf(stored, applied);
    const { desired } = await this.compileStored(files);
    return desired && { revision: stored.revision, files, desired, changed: new Map(stored.changed) };
  }

  private async compileStored(files: readonly TextFile[]): Promise<Compiled> {
    return this.compiler.compile(await this.loader.load(treeOfTexts(files)));
  }

  private logProblems(problems: readonly Problem[]): void {
    const { log } = this.context;
    const errorsFirst = [...problems.filter(isError), ...problems.filter((problem) => !isError(problem))];
    for (const problem of errorsFirst.slice(0, MOST_LOGGED_PROBLEMS)) {
      log[isError(problem) ? 'error' : 'warn'](formatProblem(problem));
    }
  }
}

function rejection(problems: Problem[]): Outcome {
  const errors = problems.filter(isError);
  const [first, ...others] = errors;
  const more = others.length > 0 ? ` (and ${plural(others.length, 'more error')})` : '';
  return {
    state: 'stalled',
    reason: 'ValidationFailed',
    message: `${first ? formatProblem(first) : ''}${more}`,
    problems: errors,
  };
}
