import type { Fault } from '../../alarms/alarm.js';
import type { Alarms } from '../../alarms/alarms.js';
import type { AlarmBook } from '../../alarms/book.js';
import type { AlarmSubject, AlarmType, Severity } from '../../model/alarm.js';
import { listSome } from '../../model/text.js';
import type { Controller } from '../controller.js';
import type { Notices } from '../notices.js';
import { STARTING, type Outcome } from '../outcome.js';
import { shortRevision } from '../status/status.js';

/** A destination that fails for less than this has only kept its messages waiting. */
const DESTINATION_PATIENCE_MS = 300_000;
/** An API server or a database that restarts is no cause to wake anyone. */
export const RESTART_PATIENCE_MS = 60_000;
const MAY_BE_A_RESTART = ['KubernetesUnavailable', 'DatabaseUnavailable'];

// The alarms that the controller raises about itself.

export function controllerSubject(type: AlarmType, keys: Record<string, string> = {}): AlarmSubject {
  return { type, group: '', instance: '', device: '', rule: '', trigger: '', keys };
}

function faultOf(severity: Severity, message: string, revision: string | null, now: number): Fault {
  return { severity, message, groups: [], revision, sampledAt: now };
}

export interface ReconcileState {
  outcome: Outcome;
  lastedMs: number;
  attemptedRevision: string | undefined;
  isRunning: boolean;
}

export function watchReconcile({ book }: Alarms, state: ReconcileState, now: number): void {
  const { outcome, attemptedRevision: revision = null, isRunning } = state;
  const subject = controllerSubject('reconcile');
  const [alarm] = book.standingOf('reconcile');
  if (outcome === STARTING) return;
  watchObjects(book, outcome, now);
  if (outcome.state === 'ready' || outcome.state === 'waiting') {
    if (alarm) book.end(alarm, 'recovered', now);
    return;
  }
  if (isRunning && MAY_BE_A_RESTART.includes(outcome.reason) && state.lastedMs < RESTART_PATIENCE_MS) return;
  const isRejected = outcome.state === 'stalled';
  const what = isRejected ? `${shortRevision(revision)} was rejected` : 'the source cannot be reconciled';
  const message = `${what}${isRunning ? '' : ', and nothing is monitored'}: ${outcome.message}`;
  const repeats = Number(isRejected && alarm !== undefined && alarm.revision !== revision);
  const severity = isRejected || !isRunning ? 'major' : 'minor';
  book.raise(subject, 'reconcile', faultOf(severity, message, revision, now), now, repeats);
}

/** An alarm of its own, so that neither it nor a rejected commit hides the other. */
function watchObjects(book: AlarmBook, outcome: Outcome, now: number): void {
  const lost = outcome.objects?.lost;
  const [alarm] = book.standingOf('kubernetes');
  if (lost !== undefined) {
    const subject = controllerSubject('reconcile', { source: 'kubernetes' });
    const repeats = Number(alarm !== undefined && alarm.message !== lost);
    book.raise(subject, 'kubernetes', faultOf('major', lost, null, now), now, repeats);
  } else if (alarm && outcome.state !== 'retry') {
    book.end(alarm, 'recovered', now);
  }
}

/** Raises the one alarm of a subject while there is a message, and else ends it. */
export function watchTrouble(
  book: AlarmBook,
  subject: AlarmSubject,
  message: string | undefined,
  now: number,
): void {
  if (message !== undefined) {
    book.raise(subject, subject.type, faultOf('major', message, null, now), now);
    return;
  }
  const alarm = book.standingOf(subject.type).size > 0 ? book.find(subject) : undefined;
  if (alarm) book.end(alarm, 'recovered', now);
}

/** The places where this process keeps history and alarms. */
export function watchStorage(
  book: AlarmBook,
  { disk, remoteHistory }: Pick<Controller, 'disk' | 'remoteHistory'>,
  { writeFailure, keys }: { writeFailure?: string | undefined; keys?: Record<string, string> },
  now: number,
): void {
  const unsaved = writeFailure && `alarms cannot be saved, and would not outlive a restart: ${writeFailure}`;
  if (disk.hasLooked) watchTrouble(book, controllerSubject('disk', keys), disk.trouble ?? unsaved, now);
  watchTrouble(book, controllerSubject('history', keys), remoteHistory?.trouble, now);
}

export function watchDestinations({ book, couriers }: Alarms, notices: Notices, now: number): void {
  const byName = new Map([...couriers].map((courier) => [courier.outbox.name, courier]));
  const failing = [...byName].flatMap(([name, { failure }]) =>
    failure ? `${name}: ${failure.message}` : [],
  );
  if (failing.length > 0) notices.raise('NotificationsFailing', 'DeliveryFailed', listSome(failing, 3));
  else notices.clear('NotificationsFailing');
  for (const alarm of book.standingOf('destination')) {
    const courier = byName.get(alarm.keys.name ?? '');
    if (!courier) book.end(alarm, 'removed', now);
    else if (!courier.failure && (courier.deliveredAt !== undefined || courier.outbox.size === 0))
      book.end(alarm, 'recovered', now);
  }
  for (const [name, { failure }] of byName) {
    if (!failure || now - failure.since < DESTINATION_PATIENCE_MS) continue;
    const fault = faultOf('major', `notifications do not reach ${name}: ${failure.message}`, null, now);
    book.raise(controllerSubject('destination', { name }), 'destination', fault, now);
  }
}
