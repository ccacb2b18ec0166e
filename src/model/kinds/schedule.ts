import { Type, type Static } from '@sinclair/typebox';
import { choice, closed, commonSpec, dateTime, duration, text } from '../schema.js';

export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

export const ScheduleSpec = closed(
  {
    ...commonSpec,
    timeZone: Type.Optional(text('Such as `Europe/Amsterdam`. Default `UTC`.')),
    start: dateTime('When it is first on, in `timeZone` unless it has an offset of its own.'),
    duration: Type.Optional(duration('How long it is on each time. Without it, from `start` to `end`.')),
    every: Type.Optional(
      Type.String({
        pattern: String.raw`^[1-9]\d{0,5}(?:m|minutes?|h|hours?|d|days?|w|weeks?|months?|y|years?)$`,
        expected: 'a whole number and a unit, such as 30m, 6h, 1d, 2w, 1month or 1year',
        description:
          'How often it starts again: `30m`, `6h`, `1d`, `2w`, `1month`, `1year`. Days and longer follow the wall clock.',
      }),
    ),
    days: Type.Optional(
      Type.Array(choice(WEEKDAYS, ''), {
        minItems: 1,
        description: 'With `every: 1d`: start only on these, `mon` to `sun`.',
      }),
    ),
    end: Type.Optional(dateTime('Nothing starts from then on. What has started runs its `duration`.')),
  },
  'Stretches of time, for playbook instances, tagging terms, freezes, blackouts and reports.',
);
export type ScheduleSpec = Static<typeof ScheduleSpec>;
