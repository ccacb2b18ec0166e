import { Type, type TSchema, type TUnion } from '@sinclair/typebox';
import { ALARM_EVENTS, ALARM_STATES, ALARM_TYPES, CLOSED_REASONS, SEVERITIES } from '../model/alarm.js';
import { choice } from '../model/schema.js';
import { HealthItemShape } from './shapes.js';

const time = Type.String({ format: 'date-time' });

function orNull(shape: TSchema, description?: string): TUnion {
  return Type.Union([shape, Type.Null()], description === undefined ? {} : { description });
}

export const severity = choice(SEVERITIES, 'The severity.');
export const alarmType = choice(ALARM_TYPES, 'What raised it.');

export const AlarmShape = Type.Object({
  id: Type.String({ description: 'The same each time that this cause has an alarm.' }),
  type: alarmType,
  ...Type.Omit(HealthItemShape, ['warning']).properties,
  groups: Type.Array(Type.String(), { description: 'Several, for an unreachable device.' }),
  state: choice(ALARM_STATES, 'Where it is in its life.'),
  severity,
  count: Type.Integer({ description: 'How many times it has been raised.' }),
  revision: orNull(Type.String(), 'The commit that had last changed its rule.'),
  closedReason: orNull(choice(CLOSED_REASONS, 'Why it closed.')),
  closedAt: orNull(time),
  stale: Type.Boolean({ description: 'Its data has stopped.' }),
  acknowledgedBy: orNull(Type.String()),
  shelvedUntil: orNull(time),
  blackout: orNull(Type.String(), 'The Blackout that keeps it quiet.'),
  causedBy: orNull(Type.String(), 'The alarm that it is folded under.'),
  folded: Type.Integer({ description: 'How many are folded under it.' }),
});

export const AlarmDetailShape = Type.Object(
  {
    ...AlarmShape.properties,
    events: Type.Array(
      Type.Object({
        time,
        event: choice(ALARM_EVENTS, 'What happened.'),
        severity,
        by: Type.Optional(Type.String({ description: 'Absent for the controller.' })),
        text: Type.Optional(Type.String()),
      }),
    ),
  },
  { description: 'An alarm, with its latest events, oldest first.' },
);

export const DestinationShape = Type.Object({
  name: Type.String(),
  waiting: Type.Integer({ description: 'Notices that it has not taken yet.' }),
  deliveredAt: orNull(time, 'Its last message, since the controller started.'),
  failure: orNull(Type.Object({ message: Type.String(), since: time, nextAttempt: time })),
});
