import { Alarms } from '../../alarms/alarms.js';
import type { LiveRules } from '../../alarms/folding.js';
import type { OpenedAlarms } from '../../alarms/storage.js';
import { plural, printable } from '../../model/text.js';
import { openSender } from '../../notify/index.js';
import type { Controller } from '../controller.js';
import { watchDestinations, watchReconcile } from './own-faults.js';

/** The alarms of the whole network, with the controller's log, metrics and secrets. */
export function openAlarms(
  { store, metrics, log, reveal }: Controller,
  opened: OpenedAlarms,
  rules: LiveRules,
  maySend?: () => boolean,
): Alarms {
  return new Alarms({
    ...opened,
    rules,
    maySend,
    openSender: ({ name, spec }) => openSender(spec, reveal, (text) => log.warn({ destination: name }, text)),
    // A restart then finds in history what its alarms were raised by.
    beforeWrite: () => store.history.flush(),
    onLostEvent: () => metrics.dropped.inc({ cause: 'alarm_event' }),
    onAttempt: (destination, failure, isNews) => {
      metrics.notifications.inc({ destination, outcome: failure === undefined ? 'sent' : 'failed' });
      if (isNews && failure === undefined) log.info({ destination }, 'notifications go through again');
      else if (isNews)
        log.warn({ destination }, `a notification will be tried again: ${printable(failure ?? '')}`);
    },
    onDrop: (destination, count, why) => {
      metrics.dropped.inc({ cause: 'notification' }, count);
      if (why === 'removed' && count > 0)
        log.warn({ destination }, `it was removed with ${plural(count, 'notice')} unsent`);
    },
  });
}

/** Adds the faults of reconciles and of destinations, and has all that is new sent. */
export async function tellOfAlarms(
  alarms: Alarms,
  { monitor, tracker, notices }: Controller,
  now: number,
): Promise<void> {
  const { isRunning, desired } = monitor;
  const { outcome, outcomeSince, attemptedRevision } = tracker;
  watchReconcile(
    alarms,
    { outcome, lastedMs: performance.now() - outcomeSince, attemptedRevision, isRunning },
    now,
  );
  await alarms.dispatch(isRunning ? desired.alarms : undefined);
  if (isRunning) watchDestinations(alarms, notices, now);
}
