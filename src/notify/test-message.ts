import { randomUUID } from 'node:crypto';
import type { AlarmItem } from '../model/alarm.js';
import { formatTime } from '../model/duration.js';
import type { Message } from './sender.js';

/** A raise and its clear, so that no receiver is left with an open alarm. */
export function testMessage(destination: string, now: number): Message {
  const id = `test-${randomUUID()}`;
  const time = formatTime(now);
  const alarm: AlarmItem = {
    id,
    type: 'status',
    group: '',
    groups: [],
    instance: '',
    device: '',
    rule: 'plumbline/test',
    trigger: '',
    keys: {},
    color: 'yellow',
    message: 'This is a test, sent with "plumbline notify test". It needs no action.',
    since: time,
    state: 'open',
    severity: 'minor',
    count: 1,
    revision: null,
    closedReason: null,
    closedAt: null,
    stale: false,
    acknowledgedBy: null,
    shelvedUntil: null,
    blackout: null,
    causedBy: null,
    folded: 0,
  };
  const closed: AlarmItem = { ...alarm, state: 'closed', closedReason: 'manual', closedAt: time };
  return {
    id,
    destination,
    test: true,
    notices: [
      { id: `${id}-raised`, event: 'raised', time, alarm },
      { id: `${id}-cleared`, event: 'cleared', time, previousSeverity: 'minor', alarm: closed },
    ],
  };
}
