import { describeSubject, type AlarmItem, type Severity } from '../model/alarm.js';
import { OWN_LABELS } from '../model/channel-values.js';
import { formatTime } from '../model/duration.js';
import type { Channel } from '../model/kinds/channels.js';
import { shorten } from '../model/text.js';
import { HttpEndpoint, requireSuccess } from './http.js';
import { DeliveryError, type Notice, type Reveal, type Sender } from './sender.js';

/** How long an alert fires with no word from us. It is long, so that our outage does not look like a recovery. */
const LIFETIME_MS = 3_600_000;
const MOST_ALERTS_IN_POST = 1000;
const LONGEST_LABEL = 500;
const LONGEST_ANNOTATION = 2000;

interface Alert {
  labels: Record<string, string>;
  annotations: Record<string, string>;
  startsAt: string;
  endsAt: string;
}

export function alertmanagerSender(settings: Channel<'alertmanager'>, reveal: Reveal): Sender {
  const endpoint = new HttpEndpoint('alertmanager', settings, reveal);
  const post = async (alerts: readonly Alert[], signal: AbortSignal): Promise<void> => {
    for (let start = 0; start < alerts.length; start += MOST_ALERTS_IN_POST) {
      const some = alerts
        .slice(start, start + MOST_ALERTS_IN_POST)
        .map((alert) => ({ ...alert, labels: { ...settings.labels, ...alert.labels } }));
      const answer = await endpoint.post({ body: JSON.stringify(some), below: '/api/v2/alerts' }, signal);
      requireSuccess(answer);
      if (answer.body.trim() !== '')
        throw new DeliveryError('the server does not answer as Alertmanager does. Check alertmanager.url.');
    }
  };
  return {
    send: ({ notices }, signal) => post(alertsOf(notices), signal),
    refresh: (alarms, signal) => post(alarms.map(firing), signal),
  };
}

/** Severity is a label, so each has an alert of its own. Only the last word on each is sent. */
function alertsOf(notices: readonly Notice[]): Alert[] {
  const alerts = new Map<string, Alert>();
  for (const notice of notices) {
    const { alarm, event, previousSeverity = alarm.severity } = notice;
    if (event === 'cleared' || previousSeverity !== alarm.severity)
      alerts.set(`${previousSeverity} ${alarm.id}`, resolved(notice, previousSeverity));
    if (event !== 'cleared') alerts.set(`${alarm.severity} ${alarm.id}`, firing(alarm));
  }
  return [...alerts.values()];
}

function firing(alarm: AlarmItem): Alert {
  const now = Date.now();
  return {
    labels: labelsOf(alarm),
    annotations: annotationsOf(alarm),
    startsAt: formatTime(Math.min(Date.parse(alarm.since), now)),
    endsAt: formatTime(now + LIFETIME_MS),
  };
}

function resolved({ alarm, event, time }: Notice, severity: Severity): Alert {
  // Alertmanager refuses an end before the start, and an end in the future still fires.
  const end = Math.min(Date.parse(time), Date.now());
  const reason = event === 'cleared' ? alarm.closedReason : 'changed';
  return {
    labels: labelsOf({ ...alarm, severity }),
    annotations: { ...annotationsOf(alarm), ...(reason && { closed_reason: reason }) },
    startsAt: formatTime(Math.min(Date.parse(alarm.since), end)),
    endsAt: formatTime(end),
  };
}

/** They are the alert's identity, so they hold only what stays the same through an alarm's life. */
function labelsOf(alarm: AlarmItem): Record<string, string> {
  const { id, type, severity, device, group, instance, rule, trigger, keys } = alarm;
  const own: Record<(typeof OWN_LABELS)[number], string> = {
    alertname: type === 'status' ? [rule, trigger].filter((part) => part !== '').join('/') : type,
    alarm_id: id,
    severity,
    type,
    device,
    group,
    playbook_instance: instance,
    rule,
    trigger,
  };
  const labels = new Map(Object.entries(own));
  for (const key of Object.keys(keys).sort()) {
    let name = `key_${key.replace(/\W/g, '_')}`;
    while (labels.has(name)) name += '_';
    labels.set(name, shorten(keys[key] ?? '', LONGEST_LABEL));
  }
  return Object.fromEntries([...labels].filter(([, value]) => value !== ''));
}

function annotationsOf(alarm: AlarmItem): Record<string, string> {
  return {
    summary: shorten(describeSubject(alarm), LONGEST_LABEL),
    description: shorten(alarm.message, LONGEST_ANNOTATION),
    ...(alarm.folded > 0 && { folded: String(alarm.folded) }),
    ...(alarm.revision !== null && { revision: alarm.revision }),
  };
}
