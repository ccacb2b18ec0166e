import { KUBERNETES_REVISION } from '../../model/custom-resources.js';
import { messageOf } from '../../model/problem.js';
import { NotTheWriter, SourceFault, type Source } from '../../source/source.js';
import type { AppliedState } from '../../store/applied.js';
import type { Logger } from '../log.js';
import type { Metrics } from '../metrics.js';
import type { Monitor } from '../monitor.js';
import type { Notices } from '../notices.js';
import type { ObjectReport } from '../objects/object-status.js';
import { ObjectStatusWriter } from '../objects/status-writer.js';
import type { ObjectsOutcome } from '../objects/verdicts.js';
import { SerialTask } from '../../source/serial-task.js';
import { StatusPublisher, type StatusCommit } from './publisher.js';
import { resourceStatuses, type ResourceStatus } from './resource-status.js';
import type { Status } from './status.js';
import type { StatusTracker } from './tracker.js';

export interface ReporterContext {
  source: Source;
  applied: AppliedState;
  monitor: Monitor;
  tracker: StatusTracker;
  log: Logger;
  metrics: Metrics;
  notices: Notices;
  /** A revision is being applied, so the live state is neither the old nor the new. */
  isMidChange: () => boolean;
  once?: boolean;
  onStatusCommit?: (commit: StatusCommit, status: Status) => void;
}

type Stage = 'written' | 'pushed' | 'patched';

const STAGES: Record<Stage, { what: string; done: string }> = {
  written: { what: 'the status branch', done: 'written' },
  pushed: { what: 'the status branch', done: 'pushed' },
  patched: { what: 'the status of objects', done: 'written' },
};

/** Before the first look at Kubernetes, no record on the branch may be taken for a deletion. */
const NOT_YET_SEEN = { verdicts: new Map(), isGone: () => false };

/** Takes the status to the source's status branch, and to its Kubernetes objects. A failure there never stops monitoring. */
export class StatusReporter {
  private isPutOff = false;
  private readonly objectWriter: ObjectStatusWriter | undefined;
  private readonly mayWrite = (): boolean => this.context.source.mayWrite?.() ?? true;
  /** Why there is nowhere to write. */
  private lack: string | undefined;
  private publisher: StatusPublisher | undefined;
  private readonly faults: Partial<Record<Stage, { reason: string; message: string }>> = {};
  private readonly task = new SerialTask(
    () => this.publish(),
    (error) => this.fail('written', error),
  );

  constructor(private readonly context: ReporterContext) {
    const { source, applied, tracker, metrics, log } = context;
    source.retain?.(() => [applied.revision, tracker.current().rollout?.revision].flatMap((id) => id ?? []));
    this.objectWriter =
      source.kube &&
      new ObjectStatusWriter(source.kube, {
        mayWrite: this.mayWrite,
        onWritten: () => this.succeed('patched'),
        onFailure: (error) => this.fail('patched', error),
      });
    if (!source.statusRemote) return;
    source.statusRemote.listener = {
      onPushed: () => this.succeed('pushed'),
      onFailure: (error) => this.fail('pushed', error),
      onDropped: (count) => {
        metrics.dropped.inc({ cause: 'status' }, count);
        log.warn(`the ${count} oldest status commits were given up, since the remote refuses them`);
      },
    };
  }

  /** A write was asked for, and has not been made. */
  get isOwed(): boolean {
    return this.isPutOff || (this.objectWriter?.isOwed ?? false);
  }

  /** Drops what it remembers of the branch and the objects, since another process may have written them. */
  forget(): void {
    this.publisher = undefined;
    this.objectWriter?.forget();
    this.context.source.statusRemote?.forget();
  }

  /** Why the branch is behind, if it is. */
  get error(): string | undefined {
    return this.lack ?? (this.faults.written ?? this.faults.pushed)?.message;
  }

  /** Lets a new store take over the transition times that the branch holds. */
  async recallConditions(): Promise<void> {
    try {
      this.context.tracker.adopt((await this.currentPublisher()?.statusOnBranch())?.conditions);
    } catch (error) {
      this.fail('written', error);
    }
  }

  /** Resolves once the commit is made. A push goes on behind it. */
  write(): Promise<void> {
    return this.task.request();
  }

  /** Also waits for a push that is under way. */
  async idle(): Promise<void> {
    await this.task.idle();
    await this.objectWriter?.idle();
    await this.context.source.statusRemote?.idle();
  }

  private currentPublisher(): StatusPublisher | undefined {
    const { statusLocation, statusBranch } = this.context.source;
    return statusLocation && (this.publisher ??= new StatusPublisher(statusLocation, statusBranch));
  }

  private async publish(): Promise<void> {
    const { source, tracker, monitor, applied, metrics, log, isMidChange, onStatusCommit } = this.context;
    this.isPutOff = isMidChange() || !this.mayWrite();
    if (this.isPutOff) return;
    const status = tracker.settle();
    const { objects } = tracker.outcome;
    const resources = resourceStatuses(monitor, applied);
    if (objects) await this.objectWriter?.offer(this.reportsOf(objects, resources));
    if (this.context.once) await this.objectWriter?.idle();
    if (status.revision === KUBERNETES_REVISION && !source.statusLocation) return;
    // Before the first commit of a repository there is nothing to report on.
    if (status.revision === null && status.attemptedRevision === null) return;
    const publisher = this.currentPublisher();
    if (!publisher) {
      this.lack = source.statusRemote
        ? 'the remote has not been reached'
        : 'the source is not the root of a git repository';
      return;
    }
    this.lack = undefined;
    const options = { objects: objects ?? (source.kube && NOT_YET_SEEN), mayWrite: this.mayWrite };
    const commit = (): Promise<StatusCommit | undefined> => publisher.publish(status, resources, options);
    const written = await (source.statusRemote?.commit(commit) ?? commit());
    this.succeed('written');
    if (!written) return;
    metrics.statusCommits.inc();
    log.info({ commit: written.commit }, `status commit: ${written.subject}`);
    onStatusCommit?.(written, status);
  }

  private reportsOf(
    { verdicts }: ObjectsOutcome,
    resources: ReadonlyMap<string, ResourceStatus>,
  ): ObjectReport[] {
    const { groups } = this.context.monitor.desired;
    return [...verdicts.values()].map((verdict) => {
      const resource = verdict.running && resources.get(verdict.running.id);
      const members = resource?.kind === 'DeviceGroup' ? groups.get(resource.name)?.members : undefined;
      return { verdict, resource, members };
    });
  }

  private fail(stage: Stage, error: unknown): void {
    if (error instanceof NotTheWriter) {
      this.isPutOff = true;
      return;
    }
    const { what, done } = STAGES[stage];
    const { metrics, log } = this.context;
    const message = messageOf(error);
    metrics.statusFailures.inc();
    if (message !== this.faults[stage]?.message) log.warn(`${what} cannot be ${done}: ${message}`);
    this.faults[stage] = { reason: error instanceof SourceFault ? error.reason : 'WriteFailed', message };
    this.notify();
  }

  private succeed(stage: Stage): void {
    const { what, done } = STAGES[stage];
    if (this.faults[stage]) this.context.log.info(`${what} is ${done} again`);
    this.faults[stage] = undefined;
    this.notify();
  }

  private notify(): void {
    const fault = this.faults.written ?? this.faults.pushed ?? this.faults.patched;
    if (fault) this.context.notices.raise('StatusFailing', fault.reason, fault.message);
    else this.context.notices.clear('StatusFailing');
  }
}
