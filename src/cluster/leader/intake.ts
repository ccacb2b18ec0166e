import { setTimeout as delay } from 'node:timers/promises';
import { isStanding, type Alarm } from '../../alarms/alarm.js';
import type { Alarms } from '../../alarms/alarms.js';
import type { Controller } from '../../controller/controller.js';
import { inTurns } from '../../source/turns.js';
import type { Assignment } from '../assignment.js';
import { isWatchedBy } from '../local-book.js';
import type { Finding, Orders, Report } from '../messages.js';
import { CLOSED_KEPT_MS } from '../worker.js';
import type { WholeNetwork } from './network.js';
import type { Overview } from './overview.js';
import type { ReportedRules } from './reported-rules.js';
import type { Roster } from './roster.js';

/** A database that hangs must not hold up alarms. The next leader has every replica look afresh. */
const LONGEST_FLUSH_MS = 2000;

export interface IntakeContext {
  controller: Controller;
  alarms: Alarms;
  rules: ReportedRules;
  roster: Roster;
  overview: Overview;
  network: WholeNetwork;
  /** Of the revision in PostgreSQL. */
  generation: () => number;
}

/** Takes the replicas' reports, and answers them. */
export class Intake {
  private readonly latest = new Map<string, Pick<Report, 'isComplete' | 'canary'>>();
  private readonly findingIds = new Map<string, string>();

  constructor(private readonly context: IntakeContext) {}

  /** Whether each member runs its devices, and has told of them all. */
  get hasHeardAll(): boolean {
    const { roster } = this.context;
    const isHeard = (name: string): boolean =>
      roster.isSettled(name) && this.latest.get(name)?.isComplete === true;
    return roster.assignment?.members.every(({ name, isJoining }) => !isJoining && isHeard(name)) ?? false;
  }

  async take(report: Report): Promise<Orders> {
    const { roster, overview, network, alarms, generation } = this.context;
    const { replica, findings, strangers } = report;
    const { assignment } = roster;
    if (!assignment) return { members: undefined };
    this.latest.set(replica, { isComplete: report.isComplete, canary: report.canary });
    if (strangers) network.strangersOf.set(replica, strangers);
    overview.take(replica, report.digests);
    if (findings && this.findingIds.get(replica) !== findings.id) {
      this.findingIds.set(replica, findings.id);
      await inTurns(this.noting(findings.items, replica, assignment));
      // The replica forgets them once it has its answer.
      await Promise.race([alarms.flush(), delay(LONGEST_FLUSH_MS, undefined, { ref: false })]);
    }
    // With an older revision it would take a new rule's alarms for those of one that was removed.
    const isUpToDate = report.generation === generation();
    const mayHaveAlarms = isUpToDate && report.wantsAlarmsOf === assignment.id;
    const isRunningAll = isUpToDate && roster.isSettled(replica) && report.runs.hasDevices;
    return {
      members: assignment.members,
      alarms: mayHaveAlarms ? this.alarmsOf(replica, assignment) : undefined,
      wantsDigests: isRunningAll && report.isComplete && overview.lacksAnyOf(replica),
    };
  }

  /** A canary has been tried once each member says so. */
  gatherCanary(): void {
    const { controller, roster } = this.context;
    const { canary } = controller.rollouts;
    if (!canary) return;
    let isAwaited = roster.assignment === undefined;
    for (const { name } of roster.assignment?.members ?? []) {
      const seen = this.latest.get(name)?.canary;
      const isOfThis = seen?.revision === canary.candidate.revision;
      if (isOfThis) canary.watch.absorb(seen);
      isAwaited ||= !isOfThis || seen.isWaiting;
    }
    canary.isAwaitedElsewhere = isAwaited;
  }

  private *noting(findings: readonly Finding[], replica: string, assignment: Assignment): Generator<void> {
    const { alarms, rules } = this.context;
    const { book } = alarms;
    for (const finding of findings) {
      yield;
      if (finding.type === 'raise') {
        const { subject, source, fault, repeats, samplesDue } = finding;
        if (!isWatchedBy(subject, replica, assignment)) continue;
        const alarm = book.raise(subject, source, fault, Date.now(), repeats);
        if (samplesDue) rules.dueOf.set(alarm, samplesDue);
        continue;
      }
      const alarm = book.byId.get(finding.id);
      if (!alarm || !isWatchedBy(alarm, replica, assignment)) continue;
      if (finding.type === 'stale') book.setStale(alarm, finding.isStale);
      else book.end(alarm, finding.reason, Date.now(), finding.sampledAt);
    }
  }

  /** Those that closed lately too, so that the old samples in history do not raise them again. */
  private alarmsOf(replica: string, assignment: Assignment): Alarm[] {
    const since = Date.now() - CLOSED_KEPT_MS;
    return [...this.context.alarms.book.byId.values()].filter(
      (alarm) =>
        (isStanding(alarm) || (alarm.closed?.at ?? 0) > since) && isWatchedBy(alarm, replica, assignment),
    );
  }
}
