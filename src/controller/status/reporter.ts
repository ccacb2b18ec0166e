import { messageOf } from '../../model/problem.js';
import { SourceFault, type Source } from '../../source/source.js';
import type { AppliedState } from '../../store/applied.js';
import type { Logger } from '../log.js';
import type { Metrics } from '../metrics.js';
import type { Monitor } from '../monitor.js';
import type { Notices } from '../notices.js';
import { SerialTask } from '../../source/serial-task.js';
import { StatusPublisher, type StatusCommit } from './publisher.js';
import { resourceStatuses } from './resource-status.js';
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
  onStatusCommit?: (commit: StatusCommit) => void;
}

type Stage = 'written' | 'pushed';

/** Takes the status to the source's status branch. A failure there never stops monitoring. */
export class StatusReporter {
  /** A write was asked for, and has not been made. */
  isOwed = false;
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
    await this.context.source.statusRemote?.idle();
  }

  private currentPublisher(): StatusPublisher | undefined {
    const { statusLocation, statusBranch } = this.context.source;
    return statusLocation && (this.publisher ??= new StatusPublisher(statusLocation, statusBranch));
  }

  private async publish(): Promise<void> {
    const { source, tracker, monitor, applied, metrics, log, isMidChange, onStatusCommit } = this.context;
    this.isOwed = isMidChange();
    if (this.isOwed) return;
    const status = tracker.settle();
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
    const resources = resourceStatuses(monitor, applied);
    const commit = (): Promise<StatusCommit | undefined> => publisher.publish(status, resources);
    const written = await (source.statusRemote?.commit(commit) ?? commit());
    this.succeed('written');
    if (!written) return;
    metrics.statusCommits.inc();
    log.info({ commit: written.commit }, `status commit: ${written.subject}`);
    onStatusCommit?.(written);
  }

  private fail(stage: Stage, error: unknown): void {
    const { metrics, log } = this.context;
    const message = messageOf(error);
    metrics.statusFailures.inc();
    if (message !== this.faults[stage]?.message) log.warn(`the status branch cannot be ${stage}: ${message}`);
    this.faults[stage] = { reason: error instanceof SourceFault ? error.reason : 'WriteFailed', message };
    this.notify();
  }

  private succeed(stage: Stage): void {
    if (this.faults[stage]) this.context.log.info(`the status branch is ${stage} again`);
    this.faults[stage] = undefined;
    this.notify();
  }

  private notify(): void {
    const fault = this.faults.written ?? this.faults.pushed;
    if (fault) this.context.notices.raise('StatusFailing', fault.reason, fault.message);
    else this.context.notices.clear('StatusFailing');
  }
}
