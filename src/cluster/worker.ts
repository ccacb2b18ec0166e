import { randomUUID } from 'node:crypto';
import type { Alarm } from '../alarms/alarm.js';
import type { Controller } from '../controller/controller.js';
import { FaultWatch, staleFaultsOf, statusOf } from '../controller/alarms/fault-watch.js';
import { RunningRules } from '../controller/alarms/live-rules.js';
import { watchStorage } from '../controller/alarms/own-faults.js';
import { lotOf } from '../controller/share.js';
import type { RowStatus } from '../model/health.js';
import { messageOf } from '../model/problem.js';
import { plural } from '../model/text.js';
import { inTurns } from '../source/turns.js';
import { Assignment, NOBODY } from './assignment.js';
import { Digests } from './digests.js';
import { isWatchedBy, LocalBook } from './local-book.js';
import type { Finding, Orders, Report } from './messages.js';
import { shareOf, type Borrow } from './sharing.js';

const FINDINGS_AT_ONCE = 2000;
const MOST_WAITING_FINDINGS = 200_000;
const STRANGERS_EVERY_MS = 5000;
/** Devices wait no longer than this for their past. Without it their windows fill up live. */
const RECALL_MS = 3000;
export const CLOSED_KEPT_MS = 3_600_000;

type Identity = Pick<Report, 'replica' | 'address'>;

/** One replica's own devices: it runs those that it is given, and tells the leader what it sees. */
export class Worker {
  /** The one that it runs. */
  assignment = NOBODY;
  /** What the leader has last ordered, until this replica has the alarms that go with it. */
  private ordered: Assignment | undefined;
  private settled = NOBODY;
  private watch: { book: LocalBook; faults: FaultWatch } | undefined;
  private term = 0;
  private needsAlarms = true;
  private takingOver: Promise<void> | undefined;
  private findings: Finding[] = [];
  private unconfirmed: Report['findings'];
  private readonly digests: Digests;
  private strangersAt = -Infinity;

  constructor(
    private readonly controller: Controller,
    private readonly identity: Identity,
    borrow: Borrow,
  ) {
    this.digests = new Digests(controller.monitor);
    controller.monitor.shareOf = (desired) => shareOf(desired, this.assignment, identity.replica, borrow);
  }

  staleFaultsOf(instance: string): RowStatus[] {
    return this.watch ? staleFaultsOf(this.watch.book, instance) : [];
  }

  /** It goes on while there is no leader, and what it finds then waits. Not at the same time as `report`. */
  async look(): Promise<void> {
    const { watch, controller } = this;
    if (!watch || this.takingOver || !controller.monitor.isRunning) return;
    const now = Date.now();
    await inTurns(watch.faults.look(now));
    watchStorage(watch.book, controller, { keys: { replica: this.identity.replica } }, now);
    watch.book.touched.clear();
    await inTurns(watch.book.prune(now - CLOSED_KEPT_MS, Infinity, now));
  }

  /** One exchange with the leader of `term`. */
  async report(
    term: number,
    generation: number | undefined,
    send: (report: Report) => Promise<Orders>,
  ): Promise<void> {
    if (term !== this.term) this.resync();
    this.term = term;
    const report = this.nextReport(generation);
    const orders = await send(report).catch((error: unknown) => {
      this.digests.forget();
      throw error;
    });
    if (orders.members) this.unconfirmed = undefined;
    if (!orders.members || orders.wantsDigests) this.digests.forget();
    const { ordered } = this;
    if (orders.alarms && ordered) {
      this.takingOver = this.takeOver(ordered, orders.alarms)
        .catch((error: unknown) => {
          this.controller.log.error({ err: error }, `devices cannot be taken over: ${messageOf(error)}`);
          this.resync();
        })
        .finally(() => (this.takingOver = undefined));
    } else if (orders.members) {
      this.ordered = new Assignment(orders.members);
    }
  }

  async stop(): Promise<void> {
    await this.takingOver;
  }

  /** The leader's book may differ from the copy here, so all is looked at afresh. */
  private resync(): void {
    this.needsAlarms = true;
    this.digests.forget();
  }

  private nextReport(generation: number | undefined): Report {
    const { ordered, settled, takingOver, identity, controller } = this;
    if (!this.unconfirmed && this.findings.length > 0)
      this.unconfirmed = { id: randomUUID(), items: this.findings.splice(0, FINDINGS_AT_ONCE) };
    const isChanging = this.needsAlarms || ordered?.id !== settled.id;
    const wantsAlarms = isChanging && !takingOver && this.findings.length === 0;
    const { digests, isComplete } = this.digests.take();
    const { canary } = controller.rollouts;
    const { red = [], failures = [] } = canary?.watch.findings ?? {};
    return {
      ...identity,
      term: this.term,
      generation,
      runs: { assignment: settled.id, hasDevices: settled.member(identity.replica)?.isJoining === false },
      wantsAlarmsOf: wantsAlarms ? ordered?.id : undefined,
      findings: this.unconfirmed,
      digests,
      isComplete: isComplete && !takingOver,
      canary: canary && {
        revision: canary.candidate.revision,
        red,
        failures,
        isWaiting: canary.watch.isWaiting || canary.watch.hasNews,
      },
      strangers: this.strangersIfDue(),
    };
  }

  private strangersIfDue(): Report['strangers'] {
    if (performance.now() - this.strangersAt < STRANGERS_EVERY_MS) return undefined;
    this.strangersAt = performance.now();
    return this.controller.monitor.station.strangers.busiest(Date.now());
  }

  private async takeOver(next: Assignment, alarms: Alarm[]): Promise<void> {
    const { controller, identity } = this;
    const { monitor, lock, log } = controller;
    const book = this.bookOf(next, alarms);
    this.needsAlarms = false;
    this.watch?.faults.close();
    this.watch = { book, faults: new FaultWatch(controller, book, { replica: identity.replica }) };
    if (next.id === this.settled.id) return;
    await this.prepareFor(next, book);
    await lock.run(async () => {
      this.assignment = next;
      if (monitor.isRunning) await monitor.apply(monitor.desired);
    });
    this.settled = next;
    this.digests.forget();
    const devices = new Set([...monitor.instances.values()].map(({ unit }) => unit.device));
    devices.delete('');
    const replicas = next.members.map(({ name }) => name);
    if (!next.member(identity.replica)?.isJoining)
      log.info({ replicas }, `this replica runs ${plural(devices.size, 'device')}`);
  }

  /** A device that comes here keeps its faults' times and its windows, and its actions do not run again. */
  private async prepareFor(next: Assignment, book: LocalBook): Promise<void> {
    const { monitor, store, remoteHistory, log } = this.controller;
    const { replica } = this.identity;
    const gained = [...monitor.desired.instances.values()].filter(
      (unit) => next.runs(replica, lotOf(unit)) && !monitor.instances.has(unit.id),
    );
    if (gained.length === 0) return;
    const { instances } = shareOf(monitor.desired, next, replica, () => Promise.resolve()).desired;
    const fresh = [...instances.values()].filter(({ id }) => !monitor.share.desired.instances.has(id));
    const wanted = [...new Set(fresh.flatMap(({ subscriptions }) => subscriptions))];
    try {
      store.health.save(gained.map(({ id }) => [id, [...book.standingOf(id)].map(statusOf)]));
      await remoteHistory?.recall(wanted, AbortSignal.timeout(RECALL_MS));
    } catch (error) {
      log.warn(`the devices that come here start without their past: ${messageOf(error)}`);
    }
  }

  private bookOf(assignment: Assignment, alarms: readonly Alarm[]): LocalBook {
    const { monitor, metrics } = this.controller;
    const rules = new RunningRules(
      monitor.instances,
      (device) => this.watch?.faults.instancesOn(device) ?? [],
    );
    return new LocalBook(alarms, {
      isOurs: (subject) => isWatchedBy(subject, this.identity.replica, assignment),
      samplesDueOf: (alarm) => {
        const ways = monitor.desired.alarms.dependencies.ways.get(alarm.rule);
        const causes = ways?.flatMap(({ steps }) => steps.at(-1)?.rules ?? []);
        return causes && new Map(causes.map((rule) => [rule, rules.samplesDue(rule, alarm)]));
      },
      onFinding: (finding) => {
        if (this.findings.length < MOST_WAITING_FINDINGS) {
          this.findings.push(finding);
          return;
        }
        metrics.dropped.inc({ cause: 'alarm_event' });
        this.needsAlarms = true;
      },
    });
  }
}
