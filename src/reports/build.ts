import { auditedBranchOf } from '../audit/branch.js';
import { pauses } from '../audit/pause.js';
import type { Controller } from '../controller/controller.js';
import { conditionOf, shortRevision, type Status } from '../controller/status/status.js';
import { durationMs, formatTime } from '../model/duration.js';
import { DEFAULT_PERIOD, type ReportSpec } from '../model/kinds/report.js';
import { UserError } from '../model/problem.js';
import { compareText } from '../model/text.js';
import { REPORT_VERSION, type ReportDocument } from './document.js';
import type { Scope } from './scope.js';
import { alarmsOf } from './sections/alarms.js';
import { changesOf } from './sections/changes.js';
import { chartsOf } from './sections/charts.js';
import { healthOf } from './sections/health.js';
import { snapshotsOf } from './sections/snapshots.js';

const ALARM_HISTORY_DAYS = 90;
const LATE_MS = 60_000;

/** A report that is to be made. */
export interface Order {
  /** The Report's name, or null. */
  report: string | null;
  spec: ReportSpec;
  /** The start of a schedule that it is for. Its period ends then, so that one report joins the next. */
  dueAt?: number;
}

/** `recordsSince` is when the state folder was first used. */
export async function buildReport(
  controller: Controller,
  { report, spec, dueAt }: Order,
  { recordsSince, signal }: { recordsSince: number; signal: AbortSignal },
): Promise<ReportDocument> {
  await controller.lock.free();
  const { monitor, store, alarms } = controller;
  if (!alarms) throw new UserError('this replica leads no more. Try again.');
  const { desired } = monitor;
  const status = controller.status();
  const now = Date.now();
  const to = dueAt ?? now;
  const groups = new Set([...(spec.groups ?? desired.groups.keys())].sort());
  const scope: Scope = {
    desired,
    groups,
    isEverything: spec.groups === undefined,
    instances: [...monitor.views.values()]
      .filter(({ unit }) => groups.has(unit.group))
      .sort((left, right) => compareText(left.unit.id, right.unit.id)),
    tablesOf: (units) => controller.network.tablesOf(units),
    from: to - durationMs(spec.period ?? DEFAULT_PERIOD),
    to,
    pause: pauses(signal),
  };
  // What is live comes first, so that it is all of about one moment.
  const health = await healthOf(scope);
  const snapshots = await snapshotsOf(scope, spec.snapshots ?? []);
  return {
    format: 'plumbline-report',
    version: REPORT_VERSION,
    report,
    description: spec.description ?? null,
    time: formatTime(now),
    from: formatTime(scope.from),
    to: formatTime(to),
    revision: status.revision,
    scope: scope.isEverything ? null : [...groups],
    notes: notesOn(scope, status, now, recordsSince),
    ...health,
    alarms: await alarmsOf(scope, alarms),
    charts: await chartsOf(scope, spec.charts ?? [], store.history, signal),
    snapshots,
    changes: await changesOf(scope, { branch: auditedBranchOf(controller), history: store.history, signal }),
  };
}

function notesOn({ from, to }: Scope, status: Status, now: number, recordsSince: number): string[] {
  const notes: string[] = [];
  if (now - to > LATE_MS)
    notes.push(
      `This report was due at ${formatTime(to)}. Health, open alarms and snapshots are of when it was made.`,
    );
  if (recordsSince > from) {
    const start = formatTime(recordsSince - (recordsSince % 1000));
    notes.push(`This controller's records start at ${start}, so alarm counts do not cover the whole period.`);
  }
  if (Math.max(from, recordsSince) < now - ALARM_HISTORY_DAYS * durationMs('1d'))
    notes.push(`Alarm counts may lack what is more than ${ALARM_HISTORY_DAYS} days old.`);
  if (conditionOf(status, 'Ready')?.status !== 'True')
    notes.push(
      `The source's latest revision is not known to be in effect. This is of ${shortRevision(status.revision)}.`,
    );
  return notes;
}
