import { Counter, Gauge, Registry } from 'prom-client';
import { stateOf } from '../alarms/alarm.js';
import type { Alarms } from '../alarms/alarms.js';
import { SEVERITIES, type Severity } from '../model/alarm.js';
import { getOrCreate } from '../model/objects.js';
import { totalColorsByGroup } from './health-query.js';
import type { Monitor } from './monitor.js';

/** What `/metrics` serves. */
export class Metrics {
  readonly registry = new Registry();
  readonly reconciles = this.counter('reconciles_total', 'Reconciles that had work to do.', ['outcome']);
  readonly statusCommits = this.counter('status_commits_total', 'Commits to the status branch.', []);
  readonly statusFailures = this.counter(
    'status_write_failures_total',
    'Failures to write the status branch.',
    [],
  );
  readonly subscriptionStarts = this.counter(
    'subscription_starts_total',
    'Subscriptions started by a reconcile.',
    [],
  );
  readonly collectorRestarts = this.counter(
    'collector_restarts_total',
    'Collectors started again after dying.',
    [],
  );
  readonly batches = this.counter('batches_total', 'What sensors delivered.', ['sensor', 'type']);
  readonly dropped = this.counter('dropped_total', 'Polls, packets, values and history entries lost.', [
    'cause',
  ]);
  readonly actions = this.counter('actions_total', 'Actions of terms.', ['outcome']);
  readonly notifications = this.counter('notifications_total', 'Attempts to send a message.', [
    'destination',
    'outcome',
  ]);
  readonly webhooks = this.counter('webhooks_total', 'Webhooks, accepted or refused.', ['outcome']);
  readonly leader = this.gauge(
    'leader',
    'Whether this process steers: it runs alone, or leads the replicas.',
    [],
  );
  readonly alarms = this.gauge('alarms', 'Alarms that are not closed.', ['state', 'severity']);
  readonly outbox = this.gauge('outbox_notices', 'Notices that wait to be delivered.', ['destination']);
  readonly published = this.counter('published_total', 'Records that Kafka took.', ['destination', 'kind']);
  readonly lastPass = this.gauge(
    'last_pass_timestamp_seconds',
    'When the source was last looked at to the end.',
    [],
  );
  readonly ready = this.gauge('ready', 'Whether the latest revision is applied.', []);
  readonly subscriptions = this.gauge('subscriptions', 'Running subscriptions.', []);
  readonly instances = this.gauge('instances', 'Running rule instances.', []);
  readonly statuses = this.gauge('statuses', 'Statuses by group and colour.', ['group', 'color']);

  /** Sets the gauges, and gives all in Prometheus's format. */
  text(monitor: Monitor, alarms: Alarms | undefined, isReady: boolean, lastPassAt = 0): Promise<string> {
    this.alarms.reset();
    this.outbox.reset();
    if (alarms) this.countAlarms(alarms);
    this.statuses.reset();
    for (const [group, counts] of totalColorsByGroup(monitor.instances.values())) {
      for (const [color, count] of Object.entries(counts)) this.statuses.set({ group, color }, count);
    }
    this.ready.set(Number(isReady));
    this.subscriptions.set(monitor.share.desired.subscriptions.size - monitor.share.away.size);
    this.instances.set(monitor.instances.size);
    this.lastPass.set(lastPassAt / 1000);
    return this.registry.metrics();
  }

  private countAlarms({ book, couriers }: Alarms): void {
    const now = Date.now();
    const none = (): Record<Severity, number> => ({ major: 0, minor: 0 });
    const counts = new Map([
      ['open', none()],
      ['acknowledged', none()],
      ['shelved', none()],
    ]);
    for (const alarm of book.unclosed()) getOrCreate(counts, stateOf(alarm, now), none)[alarm.severity] += 1;
    for (const [state, bySeverity] of counts) {
      for (const severity of SEVERITIES) this.alarms.set({ state, severity }, bySeverity[severity]);
    }
    for (const { outbox } of couriers) this.outbox.set({ destination: outbox.name }, outbox.size);
  }

  private counter<Label extends string>(name: string, help: string, labelNames: Label[]): Counter<Label> {
    return new Counter({ name: `plumbline_${name}`, help, labelNames, registers: [this.registry] });
  }

  private gauge<Label extends string>(name: string, help: string, labelNames: Label[]): Gauge<Label> {
    return new Gauge({ name: `plumbline_${name}`, help, labelNames, registers: [this.registry] });
  }
}
