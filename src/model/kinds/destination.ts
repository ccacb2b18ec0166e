import { Type, type Static } from '@sinclair/typebox';
import { choice, closed, commonSpec, duration } from '../schema.js';
import { AlarmFilter } from './alarm-filter.js';
import { Channels } from './channels.js';

export const GROUP_BY = ['group', 'device', 'rule'] as const;

export const DestinationSpec = closed(
  {
    ...commonSpec,
    ...Channels.properties,
    alarms: Type.Optional(
      Type.Unsafe<AlarmFilter | false>({
        ...AlarmFilter,
        type: ['object', 'boolean'],
        description: 'Which alarms: those that meet every key given. Default: all. `false` for none.',
      }),
    ),
    groupWait: Type.Optional(duration('How long an alarm waits for others to go with it. Default `5s`.')),
    groupBy: Type.Optional(
      Type.Array(choice(GROUP_BY, ''), {
        description: 'Only alarms that agree in these share a message: `group`, `device`, `rule`.',
      }),
    ),
    rateLimit: Type.Optional(
      closed(
        {
          messages: Type.Integer({ minimum: 1, maximum: 100_000, description: 'The most messages.' }),
          per: duration('In any span of this length.'),
        },
        'Default: 30 a minute. What has to wait goes in larger messages.',
      ),
    ),
  },
  'Where notifications go, and which.',
);
export type DestinationSpec = Static<typeof DestinationSpec>;
