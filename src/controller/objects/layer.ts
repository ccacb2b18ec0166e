import type { Compiler } from '../../compile/compiler.js';
import type { Desired } from '../../compile/desired.js';
import { admit, type Admission } from '../../compile/objects/admit.js';
import type { Versions } from '../../compile/objects/versions.js';
import {
  describeObject,
  isObjectPath,
  KUBERNETES_REVISION,
  objectPath,
  type ObjectName,
} from '../../model/custom-resources.js';
import { formatTime } from '../../model/duration.js';
import { UserError } from '../../model/problem.js';
import { printable, quote } from '../../model/text.js';
import type { ObjectView } from '../../source/kube/objects.js';
import { Loader, treeOfTexts, type Repository } from '../../source/loader.js';
import type { AppliedResource, AppliedState } from '../../store/applied.js';
import type { Logger } from '../log.js';
import type { Monitor } from '../monitor.js';
import type { Outcome } from '../outcome.js';
import { toStored, type Candidate } from '../rollout/candidate.js';
import type { Rollouts } from '../rollout/rollouts.js';
import { shortRevision } from '../status/status.js';
import { hasFiles, StoredFiles } from './stored.js';
import {
  describeLoss,
  isLost,
  observeObjects,
  verdictOn,
  type Hold,
  type ObjectsOutcome,
} from './verdicts.js';

const MOST_LOGGED_REFUSALS = 20;
const NO_REVISION: Hold = { reason: 'WaitingForGit', message: 'no commit has been applied yet' };
/** They start and stop no collector, so a freeze lets them through. */
const UNFROZEN_KINDS = new Set(['Rollout', 'Destination', 'Blackout', 'Report', 'Component']);

interface LayerContext {
  applied: AppliedState;
  monitor: Monitor;
  rollouts: Rollouts;
  log: Logger;
  obstacle?: () => Outcome | undefined;
}

type Base = Pick<Candidate, 'revision' | 'files' | 'changed'>;
type Guard = Hold & { holds: (object: ObjectName) => boolean };

/** One revision of git with the objects on it, and what that was made from. */
interface Layered {
  git: Repository;
  view: ObjectView;
  stored: Versions;
  guard: Guard | undefined;
  admission: Admission;
}

/**
 * Lays the objects of Kubernetes over each revision of git that is in play. Their changes do not wait for a commit
 * that is rejected, held or on the canary: they go onto the applied revision too. Not for concurrent use.
 */
export class ObjectLayer {
  private readonly stored: StoredFiles;
  private readonly byRevision = new Map<string, Layered>();
  /** The uids of the objects that were seen to run. */
  private hasRun = new Set<string>();
  private last: { layered: Layered | undefined; view: ObjectView; outcome: ObjectsOutcome } | undefined;

  constructor(
    private readonly context: LayerContext,
    private readonly compiler: Compiler,
    private readonly lender: Loader,
  ) {
    this.stored = new StoredFiles(context.applied);
  }

  /** Brings what runs up to date with `view`, and gives `git` with the objects on it. */
  async proceed(git: Candidate | undefined, view: ObjectView): Promise<Candidate | undefined> {
    const { applied, monitor, rollouts } = this.context;
    const inPlay = [applied.revision, rollouts.candidate?.revision, git?.revision];
    for (const revision of this.byRevision.keys())
      if (!inPlay.includes(revision)) this.byRevision.delete(revision);
    for (const { uid } of this.stored.read().versions.values()) this.hasRun.add(uid);
    const isReplaced = git && git.revision !== applied.revision && !rollouts.mayHold(git);
    if (applied.revision === undefined || !monitor.isRunning || applied.lacksFiles || isReplaced)
      return git && this.over(git, view);
    const stable = await this.amend(applied.revision, view);
    return git && (git.revision === stable.revision ? stable : this.over(git, view));
  }

  /** What became of each object of `view`, under the revision that is now applied. */
  outcome(view: ObjectView): ObjectsOutcome {
    const layered = this.byRevision.get(this.context.applied.revision ?? '');
    if (this.last?.view === view && this.last.layered === layered) return this.last.outcome;
    const { admission, guard } = layered ?? {};
    const { reason, message } = guard ?? NO_REVISION;
    const verdicts = [...view.objects.values()].map((object) =>
      verdictOn(object, admission, { reason, message }),
    );
    const running: Versions = admission?.versions ?? new Map();
    const lost = admission ? verdicts.filter((verdict) => isLost(verdict, admission, this.hasRun)) : [];
    this.hasRun = new Set(lost.map(({ object }) => object.uid));
    const outcome: ObjectsOutcome = {
      verdicts: new Map(verdicts.map((verdict) => [verdict.object.file.path, verdict])),
      isGone: (object) => view.isKnown(object) && !running.has(objectPath(object)),
      observation: observeObjects(verdicts, running, view),
      lost: describeLoss(lost),
    };
    this.logRefusals(outcome);
    this.last = { layered, view, outcome };
    return outcome;
  }

  private async amend(revision: string, view: ObjectView): Promise<Candidate> {
    const { applied, rollouts, monitor } = this.context;
    const stable = await this.over(
      { revision, files: this.stored.read().gitFiles, changed: new Map() },
      view,
    );
    const onTrial = rollouts.candidate;
    const canary = onTrial && (await this.over(onTrial, view));
    const idsOf = (candidate: Candidate | undefined): string | undefined =>
      candidate?.files
        .map(({ id }) => id)
        .sort()
        .join();
    if (hasFiles(applied, stable.files) && idsOf(canary) === idsOf(onTrial) && !monitor.isHalfApplied)
      return stable;

    const removed = [...applied.resources.keys()].filter((id) => !stable.desired.resources.has(id));
    applied.save(revision, stable.files, stable.changed, removed);
    const amended = canary && { ...canary, changed: this.changesOf(canary.desired, canary) };
    if (amended) applied.keep({ candidate: toStored(amended, applied) });
    await rollouts.restore(stable.desired, amended);
    return { ...stable, changed: new Map() };
  }

  private async over(base: Base, view: ObjectView): Promise<Candidate> {
    const { git, admission } = await this.layered(base, view);
    const { desired, versions } = admission;
    const files = [...git.files, ...[...versions.values()].map(({ file }) => file)];
    return { revision: base.revision, files, desired, changed: this.changesOf(desired, base) };
  }

  private async layered({ revision, files }: Base, view: ObjectView): Promise<Layered> {
    const [known, stored, guard] = [this.byRevision.get(revision), this.stored.read().versions, this.guard()];
    if (known?.view === view && known.stored === stored && known.guard?.message === guard?.message)
      return known;

    const gitFiles = files.filter(({ path }) => !isObjectPath(path));
    const git = known?.git ?? (await new Loader(undefined, this.lender).load(treeOfTexts(gitFiles)));
    const wanted: Versions = new Map([
      ...[...view.objects].filter(([, object]) => !guard?.holds(object)),
      ...[...stored].filter(([, version]) => !view.isKnown(version) || guard?.holds(version)),
    ]);
    const admission = await admit(this.compiler, git, wanted, stored);
    if (!admission) throw new UserError(`${shortRevision(revision)} is no longer valid.`);
    const layered = { git, view, stored, guard, admission };
    this.byRevision.set(revision, layered);
    return layered;
  }

  private guard(): Guard | undefined {
    const { applied, rollouts, monitor } = this.context;
    // With nothing else to run, a hold would leave nothing monitored.
    if (applied.lacksFiles || !monitor.isRunning) return undefined;
    const obstacle = this.context.obstacle?.();
    if (obstacle && obstacle.state !== 'ready')
      return { reason: obstacle.reason, message: obstacle.message, holds: () => true };
    if (rollouts.isSuspended)
      return { reason: 'Suspended', message: 'changes wait for "plumbline resume"', holds: () => true };
    const freezes = monitor.desired.rollout?.freezes ?? [];
    const freeze = freezes.find(({ schedule }) => schedule.at(Date.now()).isOn);
    if (!freeze) return undefined;
    const { until } = freeze.schedule.at(Date.now());
    const end = until === Infinity ? '' : ` until ${formatTime(until)}`;
    return {
      reason: 'Frozen',
      message: `changes are frozen by the schedule ${quote(freeze.name)}${end}`,
      holds: ({ kind, name }) => !UNFROZEN_KINDS.has(kind) && !(kind === 'Schedule' && name === freeze.name),
    };
  }

  private changesOf({ resources }: Desired, base: Base): Map<string, AppliedResource> {
    const changed = new Map<string, AppliedResource>();
    for (const { id, hash, namespace } of resources.values()) {
      const record = this.context.applied.resources.get(id);
      const isObject = namespace !== undefined;
      if (record?.hash === hash && (record.revision === KUBERNETES_REVISION) === isObject) continue;
      const revision = isObject ? KUBERNETES_REVISION : (base.changed.get(id)?.revision ?? base.revision);
      changed.set(id, { hash, revision });
    }
    return changed;
  }

  private logRefusals({ verdicts }: ObjectsOutcome): void {
    const news = [...verdicts].filter(
      ([path, { outcome, message }]) =>
        outcome === 'rejected' && this.last?.outcome.verdicts.get(path)?.message !== message,
    );
    for (const [, { object, message }] of news.slice(0, MOST_LOGGED_REFUSALS))
      this.context.log.error(`${describeObject(object)}: ${printable(message)}`);
  }
}
