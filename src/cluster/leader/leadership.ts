import type { FastifyInstance, FastifyRequest } from 'fastify';
import { openAccounts, type Accounts } from '../../access/accounts.js';
import { Refusal } from '../../access/refusal.js';
import type { Alarms } from '../../alarms/alarms.js';
import { openAlarmFile } from '../../alarms/store.js';
import { openAlarms, tellOfAlarms } from '../../controller/alarms/desk.js';
import type { Controller } from '../../controller/controller.js';
import { localNetwork } from '../../controller/network.js';
import type { Intervals, Steering } from '../../controller/steering.js';
import { getOrCreate } from '../../model/objects.js';
import { messageOf } from '../../model/problem.js';
import { Reports } from '../../reports/reports.js';
import { addApi } from '../../server/api.js';
import type { ReplicaItem } from '../../server/replicas-route.js';
import { createServer } from '../../server/server.js';
import type { WebhookOptions } from '../../server/webhooks.js';
import { SerialTask } from '../../source/serial-task.js';
import type { Leases } from '../leases.js';
import type { Orders, Report } from '../messages.js';
import { PeerError, type Peers } from '../peers.js';
import { copyAlarms, openSharedAlarms } from '../shared/alarm-store.js';
import type { AppliedCopy } from '../shared/applied-copy.js';
import type { SharedDatabase } from '../shared/database.js';
import { FileCopy } from '../shared/file-copy.js';
import { ClusterWatch } from './cluster-watch.js';
import { Intake } from './intake.js';
import { WholeNetwork } from './network.js';
import { Overview } from './overview.js';
import { ReportedRules } from './reported-rules.js';
import { Roster } from './roster.js';

const SAVE_FILES_EVERY_MS = 2000;
/** A change here that the next leader lacked would let someone in, or a held revision out. */
const MUST_BE_SAVED = /^\/api\/v1\/(?:users|tokens|suspend|resume)\b/;

export interface LeadershipContext {
  controller: Controller;
  database: SharedDatabase;
  applied: AppliedCopy;
  peers: Peers;
  leases: Leases;
  replica: string;
  durationMs: number;
  firstToken: string;
  serving: Intervals & { webhook?: WebhookOptions };
  /** Whether no other replica can have started a term. */
  isUnchallenged: () => boolean;
  /** Why PostgreSQL cannot be read now. */
  databaseFailure: () => string | undefined;
}

interface Opened {
  overview: Overview;
  rules: ReportedRules;
  files: FileCopy;
  alarms: Alarms;
  accounts: Accounts;
  reports: Reports;
  api: FastifyInstance;
}

/** All that one replica does for the others in one term: it steers, deals out devices, keeps the alarms and answers the API. */
export class Leadership {
  private readonly roster: Roster;
  private readonly intake: Intake;
  private readonly watch: ClusterWatch;
  private readonly steering: Steering;
  private readonly looks: SerialTask;
  private readonly saves: SerialTask;
  private readonly startedAt = performance.now();
  private isSurveyed = false;
  private isStopped = false;
  private saveFailure: string | undefined;
  private filesSavedAt = -Infinity;
  private wasObstructed = false;

  private constructor(
    private readonly context: LeadershipContext,
    readonly term: number,
    readonly parts: Opened,
  ) {
    const { controller, peers, applied, durationMs } = context;
    const { overview } = parts;
    const roster = new Roster(durationMs);
    const network = new WholeNetwork(controller, peers, roster, overview);
    this.roster = roster;
    this.watch = new ClusterWatch(parts.alarms.book, controller.notices, roster);
    this.intake = new Intake({
      ...parts,
      controller,
      roster,
      network,
      generation: () => applied.revisionGeneration,
    });
    controller.network = network;
    controller.monitor.overview = overview;
    controller.tracker.restart();
    this.steering = controller.newSteering({
      obstacle: () => {
        const failure = this.databaseFailure;
        const message = `${failure ?? ''}, so no new revision can reach the other replicas`;
        return failure === undefined ? undefined : { state: 'retry', reason: 'DatabaseUnavailable', message };
      },
      isSurveying: () => !this.isSurveyed,
    });
    this.looks = new SerialTask(
      () => this.look(),
      (error) => controller.log.error({ err: error }, `alarms cannot be updated: ${messageOf(error)}`),
    );
    this.saves = new SerialTask(
      () => this.save(),
      (error) => (this.saveFailure = messageOf(error)),
    );
  }

  /** The replica's store must hold the latest that PostgreSQL has. */
  static async start(context: LeadershipContext, term: number): Promise<Leadership> {
    const { controller, database, firstToken, serving } = context;
    const { stateFolder, log } = controller;
    const files = new FileCopy(database, term, stateFolder);
    let stored = await openSharedAlarms(database, term);
    const isFirst = !(await files.pull());
    if (isFirst && stored.alarms.length === 0) {
      const own = openAlarmFile(stateFolder);
      await copyAlarms(own, stored.store).finally(() => own.store.close());
      stored = await openSharedAlarms(database, term);
    }
    const reports = await Reports.open(controller, log);
    // Only the replicas reach it, and they say whom they act for.
    const api = await createServer({ log, trustProxy: true });
    const accounts = openAccounts(stateFolder, firstToken, log);
    const overview = new Overview(controller);
    const rules = new ReportedRules(overview);
    const alarms = openAlarms(controller, stored, rules, context.isUnchallenged);
    const parts = { overview, rules, files, alarms, accounts, reports, api };
    const leadership = new Leadership(context, term, parts);
    api.addHook('onSend', (request, reply) => leadership.saveBeforeAnswer(request, reply.statusCode));
    await addApi(api, controller, {
      ...parts,
      webhook: serving.webhook,
      replicas: () => leadership.replicas(),
    });
    await api.ready();
    leadership.begin();
    return leadership;
  }

  get databaseFailure(): string | undefined {
    return this.context.databaseFailure() ?? this.saveFailure ?? this.parts.alarms.writeFailure;
  }

  take(report: Report): Promise<Orders> {
    if (report.term !== this.term || this.isStopped) throw new PeerError('it leads in another term');
    this.roster.hear(report, this.context.applied.revisionGeneration);
    return this.intake.take(report);
  }

  tick(): void {
    void this.looks.request();
    if (this.context.applied.isOwed || performance.now() - this.filesSavedAt > SAVE_FILES_EVERY_MS)
      void this.saves.request();
  }

  /** It sends and answers no more once this resolves. `settled` follows when a look at the source has ended too. */
  async stop(): Promise<{ settled: Promise<void> }> {
    const { controller } = this.context;
    const { alarms, accounts, reports, api } = this.parts;
    this.isStopped = true;
    const settled = this.steering.stop();
    controller.steering = undefined;
    await Promise.all([this.looks.idle(), reports.stop(), api.close(), controller.lock.free()]);
    await alarms.close();
    await this.saves.request();
    accounts.close();
    controller.network = localNetwork(controller);
    controller.monitor.overview = undefined;
    controller.notices.conditions = [];
    return { settled };
  }

  private begin(): void {
    const { controller, serving } = this.context;
    this.steering
      .begin()
      .then(() => this.steering.follow(serving))
      .catch((error: unknown) => controller.log.error({ err: error }, 'the source cannot be followed'));
  }

  private replicas(): ReplicaItem[] {
    const devices = new Map<string | undefined, Set<string>>();
    for (const { owner, unit } of this.parts.overview.views.values())
      if (unit.device !== '') getOrCreate(devices, owner, () => new Set()).add(unit.device);
    const troubles = this.roster.troubles();
    const members = this.roster.assignment?.members.map(({ name }) => name) ?? [];
    return [...new Set([...members, ...troubles.keys()])].sort().map((name) => ({
      name,
      leader: name === this.context.replica,
      devices: devices.get(name)?.size ?? 0,
      problem: troubles.get(name) ?? null,
    }));
  }

  private async look(): Promise<void> {
    if (this.isStopped) return;
    const { controller, leases, durationMs } = this.context;
    const { overview, alarms, reports } = this.parts;
    const { roster, intake } = this;
    const { live } = leases;
    if (live && roster.review(live) && roster.assignment) overview.assign(roster.assignment);
    intake.gatherCanary();
    const hasWaited = performance.now() - this.startedAt > 2 * durationMs;
    const isInVain = !controller.monitor.isRunning && controller.steering?.lastPassAt !== undefined;
    if (!this.isSurveyed && (intake.hasHeardAll || hasWaited || isInVain)) {
      this.isSurveyed = true;
      reports.start();
    }
    const isObstructed = this.databaseFailure !== undefined;
    if (isObstructed !== this.wasObstructed) controller.lookAgain();
    this.wasObstructed = isObstructed;
    this.watch.look({ kubernetes: leases.failure, postgres: this.databaseFailure }, Date.now());
    await tellOfAlarms(alarms, controller, Date.now());
  }

  private async save(): Promise<void> {
    this.filesSavedAt = performance.now();
    await this.context.applied.push(this.term);
    await this.parts.files.push(this.parts.accounts);
    this.saveFailure = undefined;
  }

  private async saveBeforeAnswer({ method, routeOptions }: FastifyRequest, status: number): Promise<void> {
    const { url = '' } = routeOptions;
    if (method === 'GET' || method === 'HEAD' || status >= 400 || url.startsWith('/api/v1/alarms')) return;
    await this.saves.request();
    if (this.saveFailure === undefined || !MUST_BE_SAVED.test(url)) return;
    throw new Refusal(503, `it is in effect, and would be lost with this leader: ${this.saveFailure}.`);
  }
}
