import { changesAnyUnit, chooseCanary, NETWORK } from '../../compile/canary.js';
import type { Desired } from '../../compile/desired.js';
import type { RolloutPolicy } from '../../compile/rollout.js';
import { formatTime } from '../../model/duration.js';
import { quote } from '../../model/text.js';
import type { AppliedState } from '../../store/applied.js';
import type { Monitor } from '../monitor.js';
import type { Outcome } from '../outcome.js';
import { shortRevision, type Intervention, type RolloutStatus } from '../status/status.js';
import { Canary, type CanaryRecord } from './canary.js';
import { toStored, type Candidate, type StoredCandidate } from './candidate.js';
import { answeringDevices } from './watch.js';

const SAVE_EVERY_MS = 2000;
const NEEDS_A_CONTROLLER = 'the Rollout asks for a canary, which --once cannot watch. Run the controller.';

interface RolloutRecord {
  canary?: CanaryRecord | undefined;
  rolledBack?: RolloutStatus | undefined;
  intervention?: Intervention | undefined;
}

export interface RolloutsContext {
  applied: AppliedState;
  monitor: Monitor;
  once: boolean;
}

/** Decides when a valid revision reaches which devices. Not for concurrent use. */
export class Rollouts {
  /** The applied revision, once it runs. */
  private stable: Desired | undefined;
  canary: Canary | undefined;
  private record: RolloutRecord;
  /** When the freeze that holds a change ends. */
  private thawAt = Infinity;

  constructor(private readonly context: RolloutsContext) {
    this.record = this.storedRecord();
  }

  get intervention(): Intervention | undefined {
    return this.record.intervention;
  }

  get isSuspended(): boolean {
    return this.intervention?.action === 'suspend';
  }

  get status(): RolloutStatus | undefined {
    const { canary } = this;
    if (!canary) return this.record.rolledBack;
    const devices = canary.devices.filter((device) => device !== NETWORK);
    return { revision: canary.candidate.revision, state: 'canary', devices, message: canary.description };
  }

  /** The revision on the canary, if there is one. */
  get candidate(): Candidate | undefined {
    return this.canary?.candidate;
  }

  /** The one that was on the canary when the controller last stopped. */
  get storedCandidate(): StoredCandidate | undefined {
    const { applied } = this.context;
    const stored = applied.recall('candidate') as StoredCandidate | undefined;
    return stored?.base === applied.revision ? stored : undefined;
  }

  /** Whether `proceed` has work that no new commit brought. */
  get isDue(): boolean {
    const { canary } = this;
    if (Date.now() >= this.thawAt) return true;
    return (
      canary !== undefined && (canary.watch.hasNews || (canary.isOver && !this.holdOf(canary.candidate)))
    );
  }

  /** Whether `candidate` may have to wait, so that the stored revision must run first. */
  mayHold({ revision, desired }: Candidate): boolean {
    const { applied } = this.context;
    if (revision === applied.revision) return false;
    const wasGuarded = [...applied.resources.keys()].some((id) => id.startsWith('Rollout/'));
    return this.isSuspended || wasGuarded || desired.rollout !== undefined;
  }

  /** Runs what ran before a restart. */
  async restore(stable: Desired, candidate: Candidate | undefined): Promise<void> {
    const { monitor } = this.context;
    this.stable = stable;
    const record = this.canary?.record ?? this.record.canary;
    this.canary = candidate && record && new Canary(monitor, stable, candidate, record);
    await (this.canary ? this.canary.apply() : monitor.apply(stable));
  }

  /** For a replica that does not lead: runs what the store has been given, and watches its own part of a canary. */
  async follow(stable: Desired, candidate: Candidate | undefined): Promise<void> {
    const { monitor } = this.context;
    const { canary: earlier } = this;
    this.record = this.storedRecord();
    const given = this.record.canary;
    const onTrial = given && candidate;
    if (stable === this.stable && onTrial === earlier?.candidate && !monitor.isHalfApplied) return;
    if (!onTrial || !monitor.isRunning) return this.restore(stable, onTrial);
    const { findings } = Canary.plan(monitor, onTrial, given.devices, given.policy, earlier);
    this.stable = stable;
    this.canary = new Canary(monitor, stable, onTrial, { ...given, findings });
    await this.canary.apply();
  }

  intervene(intervention: Intervention): void {
    this.save({ intervention });
  }

  noteRevert(revertBranch: string): void {
    if (this.record.rolledBack) this.save({ rolledBack: { ...this.record.rolledBack, revertBranch } });
  }

  /** Keeps the canary's clock, so that a restart takes it up where it was. */
  tick(): void {
    const savedAt = this.record.canary?.savedAt ?? Infinity;
    if (this.canary && !this.context.once && Date.now() - savedAt >= SAVE_EVERY_MS)
      this.save({ canary: this.canary.record });
  }

  /** Takes the next step that is due. `latest` is the source's revision, if that is valid. */
  async proceed(latest: Candidate | undefined): Promise<void> {
    const offered = latest ?? this.candidate;
    if (offered) await this.offer(offered);
    const { canary } = this;
    if (canary && !this.context.once) {
      await canary.watch.observe();
      const harm = canary.watch.harm(canary.policy);
      if (harm !== undefined) await this.rollBack(canary, harm);
      else if (canary.isOver && !this.holdOf(canary.candidate)) await this.applyEverywhere(canary.candidate);
    }
    const isPending = latest && latest.revision !== this.context.applied.revision;
    this.thawAt = (isPending ? this.freezeOf(latest)?.until : undefined) ?? Infinity;
  }

  outcomeOf(candidate: Candidate): Outcome {
    const { revision } = candidate;
    const { canary, record } = this;
    const good = this.context.applied.revision ?? null;
    if (revision === good) return { state: 'ready' };
    if (revision === record.rolledBack?.revision) {
      const message = `${record.rolledBack.message}. ${shortRevision(good)} runs until there is a new commit.`;
      return { state: 'stalled', reason: 'RolledBack', message, problems: [] };
    }
    const isOnTrial = canary?.candidate.revision === revision;
    const hold = isOnTrial && !canary.isOver ? undefined : this.holdOf(candidate);
    return (
      hold ?? {
        state: 'waiting',
        reason: 'Canary',
        message: isOnTrial ? canary.description : NEEDS_A_CONTROLLER,
      }
    );
  }

  private async offer(candidate: Candidate): Promise<void> {
    const { applied, monitor, once } = this.context;
    const { revision, desired } = candidate;
    const { stable, canary, record } = this;
    if (revision === applied.revision) {
      // As after a restart, or where the branch has been moved back.
      if (!stable || canary || monitor.isHalfApplied) await this.applyEverywhere(candidate);
      return;
    }
    const isForced = record.intervention?.action === 'force' && record.intervention.revision === revision;
    // With no other revision to run, a hold would leave nothing monitored.
    const isHeld = !applied.lacksFiles && (this.isSuspended || revision === record.rolledBack?.revision);
    if (!isForced && isHeld) return;
    if (!isForced && revision === canary?.candidate.revision) return;
    const policy = this.policyFor(candidate);
    // What touches no device needs no guard. That is also how a freeze is lifted.
    if (isForced || !stable || !policy || !changesAnyUnit(stable, desired))
      return this.applyEverywhere(candidate);
    if (this.freezeOf(candidate)) return;

    const answering = answeringDevices(monitor.views.values());
    const devices = policy.canary
      ? chooseCanary(stable, desired, policy.canary, (device) => answering.has(device))
      : [];
    if (!policy.canary || devices.length === 0) return this.applyEverywhere(candidate);
    if (once) return;
    const start = Canary.plan(monitor, candidate, devices, policy.canary, canary);
    this.save({ canary: start, rolledBack: undefined }, toStored(candidate, applied));
    this.canary = new Canary(monitor, stable, candidate, start);
    await this.canary.apply();
  }

  private async applyEverywhere({ revision, files, desired, changed }: Candidate): Promise<void> {
    const { applied, monitor } = this.context;
    const removed = [...applied.resources.keys()].filter((id) => !desired.resources.has(id));
    applied.save(revision, files, changed, removed);
    this.canary = undefined;
    this.stable = desired;
    if (this.record.canary ?? this.record.rolledBack)
      this.save({ canary: undefined, rolledBack: undefined }, null);
    await monitor.apply(desired);
  }

  private async rollBack({ candidate, devices }: Canary, message: string): Promise<void> {
    const named = devices.filter((device) => device !== NETWORK);
    const rolledBack = {
      revision: candidate.revision,
      state: 'rolledBack',
      devices: named,
      message,
    } as const;
    this.save({ canary: undefined, rolledBack }, null);
    this.canary = undefined;
    if (this.stable) await this.context.monitor.apply(this.stable);
  }

  /** That of the applied revision comes first, so that no commit can loosen its own guard. */
  private policyFor({ desired }: Candidate): RolloutPolicy | undefined {
    return this.stable?.rollout ?? desired.rollout;
  }

  private freezeOf(candidate: Candidate): { name: string; until: number } | undefined {
    const now = Date.now();
    const freeze = this.policyFor(candidate)?.freezes.find(({ schedule }) => schedule.at(now).isOn);
    return freeze && { name: freeze.name, until: freeze.schedule.at(now).until };
  }

  private holdOf(candidate: Candidate): Outcome | undefined {
    if (this.isSuspended)
      return { state: 'waiting', reason: 'Suspended', message: 'changes wait for "plumbline resume"' };
    const freeze = this.freezeOf(candidate);
    if (!freeze) return undefined;
    const until = freeze.until === Infinity ? ', which has no end' : ` until ${formatTime(freeze.until)}`;
    return {
      state: 'waiting',
      reason: 'Frozen',
      message: `changes are frozen by the schedule ${quote(freeze.name)}${until}`,
    };
  }

  private storedRecord(): RolloutRecord {
    return (this.context.applied.recall('rollout') as RolloutRecord | undefined) ?? {};
  }

  private save(changes: RolloutRecord, candidate?: StoredCandidate | null): void {
    this.context.applied.keep({
      rollout: { ...this.record, ...changes },
      ...(candidate !== undefined && { candidate }),
    });
    Object.assign(this.record, changes);
  }
}
