import { hash, randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Controller } from '../controller/controller.js';
import type { Logger } from '../controller/log.js';
import { SerialTask } from '../source/serial-task.js';
import { DEFAULT_KEEP } from '../model/kinds/report.js';
import { messageOf } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { Archive } from './archive.js';
import { buildReport, type Order } from './build.js';
import type { ReportDocument } from './document.js';
import { reportId, type Delivery, type PlannedReport, type ReportEntry } from './entry.js';
import { totalOf } from './limits.js';
import { Mailer } from './mailer.js';
import { Scheduler } from './scheduler.js';
import { Timetable } from './timetable.js';

const TICK_MS = 500;
/** How long after a start a run that is due waits for first polls, without which it would be all gray. */
const FIRST_POLLS_WAIT_MS = 60_000;
const KEEP_WITHOUT_RESOURCE = 100;

/** A controller's reports: those made on demand, those on schedules, their files and their mail. */
export class Reports {
  readonly archive: Archive;
  private readonly timetable: Timetable;
  private readonly scheduler: Scheduler;
  private readonly mailer: Mailer;
  private readonly stopper = new AbortController();
  private readonly runs: SerialTask;
  private readonly mails: SerialTask;
  private ticker: NodeJS.Timeout | undefined;
  private waitsForPollsUntil: number | undefined;

  private constructor(
    private readonly controller: Controller,
    private readonly log: Logger,
  ) {
    const folder = join(controller.stateFolder, 'reports');
    const { signal } = this.stopper;
    const destinationOf = (name: string): Resource<'Destination'> | undefined =>
      controller.monitor.desired.resources.get(`Destination/${name}`) as Resource<'Destination'> | undefined;
    const onError = (error: unknown): void => log.error({ err: error }, 'a task of reports failed');
    this.archive = new Archive(folder, log);
    this.timetable = new Timetable(join(folder, 'timetable.json'), log);
    this.scheduler = new Scheduler(this.timetable, (order) => this.runScheduled(order), log, signal);
    this.mailer = new Mailer({
      archive: this.archive,
      destinationOf,
      reveal: controller.reveal,
      log,
      signal,
    });
    this.runs = new SerialTask(() => this.runDue(), onError);
    this.mails = new SerialTask(() => this.mailer.tick(), onError);
  }

  static async open(controller: Controller, log: Logger): Promise<Reports> {
    const reports = new Reports(controller, log);
    await reports.archive.load();
    await reports.timetable.load();
    for (const entry of reports.archive.entries().reverse()) reports.mailer.add(entry);
    return reports;
  }

  /** Nothing is made or sent until the controller runs a revision. */
  start(): void {
    this.ticker = setInterval(() => this.tick(), TICK_MS);
  }

  async stop(): Promise<void> {
    clearInterval(this.ticker);
    this.stopper.abort();
    await Promise.all([this.runs.idle(), this.mails.idle()]);
    await this.mailer.finish();
  }

  planned(): PlannedReport[] {
    return this.scheduler.planned();
  }

  build(order: Order, signal: AbortSignal): Promise<ReportDocument> {
    return buildReport(this.controller, order, { recordsSince: this.timetable.since, signal });
  }

  /** Makes and stores a report for a person. Its mail follows. */
  async create(order: Order, by: string, signal: AbortSignal): Promise<ReportEntry> {
    const document = await this.build(order, signal);
    return this.store(reportId(order.report, Date.parse(document.time), randomUUID()), order, document, by);
  }

  private tick(): void {
    if (!this.controller.monitor.isRunning) return;
    void this.runs.request();
    void this.mails.request();
  }

  private async runDue(): Promise<void> {
    const { monitor, lock } = this.controller;
    if (this.stopper.signal.aborted || lock.isHeld || !monitor.isRunning) return;
    this.scheduler.follow(monitor.desired.resources, Date.now());
    await this.timetable.save();
    this.waitsForPollsUntil ??= performance.now() + FIRST_POLLS_WAIT_MS;
    const leftMs = this.waitsForPollsUntil - performance.now();
    if (leftMs > 0 && (monitor.waiting > 0 || awaitsStream(monitor, FIRST_POLLS_WAIT_MS - leftMs))) return;
    this.waitsForPollsUntil = -Infinity;
    await this.scheduler.runDue(Date.now());
  }

  private async runScheduled(order: Required<Order>): Promise<void> {
    const id = reportId(order.report, order.dueAt, hash('sha256', order.report ?? ''));
    if (!this.archive.get(id))
      await this.store(id, order, await this.build(order, this.stopper.signal), null);
  }

  private async store(
    id: string,
    { spec }: Order,
    document: ReportDocument,
    by: string | null,
  ): Promise<ReportEntry> {
    const { report, time, from, to, scope, health, alarms } = document;
    const deliveries = [...new Set(spec.destinations)].map((destination): Delivery => ({
      destination,
      id: randomUUID(),
      state: 'pending',
      attempts: 0,
      sentAt: null,
      error: null,
    }));
    const entry: ReportEntry = {
      id,
      report,
      time,
      from,
      to,
      scope,
      by,
      formats: [...new Set(spec.formats ?? (['html'] as const))],
      health,
      alarms: { raised: alarms.raised.major + alarms.raised.minor, open: totalOf(alarms.open) },
      deliveries,
    };
    await this.archive.add(entry, document);
    this.log.info({ id, report, by }, 'report stored');
    this.mailer.add(entry);
    await this.archive
      .prune(entry, report === null ? KEEP_WITHOUT_RESOURCE : (spec.keep ?? DEFAULT_KEEP))
      .catch((error: unknown) => this.log.error(`old reports cannot be removed: ${messageOf(error)}`));
    return entry;
  }
}

/** A stream is gray from the start, though it may only be between two of its periods. */
function awaitsStream({ instances }: Controller['monitor'], waitedMs: number): boolean {
  return [...instances.values()].some(({ engine }) =>
    engine.sampler.feeds.some(
      ({ feed, isLive, graceMs }) => feed.delivery === 'streamed' && !isLive && waitedMs < graceMs,
    ),
  );
}
