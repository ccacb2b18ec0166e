import { Type, type Static } from '@sinclair/typebox';
import { closed, commonSpec, name } from '../schema.js';
import { AlarmFilter } from './alarm-filter.js';

export const BlackoutSpec = closed(
  {
    ...commonSpec,
    schedule: name('The Schedule during which it holds.'),
    alarms: Type.Optional(AlarmFilter),
  },
  'Planned work. Its alarms are recorded, and are notified only if they outlast it.',
);
export type BlackoutSpec = Static<typeof BlackoutSpec>;
