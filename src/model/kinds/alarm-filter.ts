import { Type, type Static } from '@sinclair/typebox';
import { ALARM_TYPES, SEVERITIES } from '../alarm.js';
import { choice, closed, mapOf, name, text } from '../schema.js';
import { Selector } from './device-group.js';

export const AlarmFilter = closed(
  {
    groups: Type.Optional(Type.Array(name(), { minItems: 1, description: 'Device or network groups.' })),
    devices: Type.Optional(Type.Array(name(), { minItems: 1, description: 'Devices by name.' })),
    selector: Type.Optional({ ...Selector, description: 'Devices by label, beside those of `devices`.' }),
    rules: Type.Optional(
      Type.Array(text(''), { minItems: 1, description: 'Rules, as fnmatch patterns: `interfaces/*`.' }),
    ),
    triggers: Type.Optional(Type.Array(name(), { minItems: 1, description: 'Triggers.' })),
    keys: Type.Optional(mapOf(Type.String(), 'Keys, each with an fnmatch pattern: `{name: "xe-0/0/*"}`.')),
    severities: Type.Optional(
      Type.Array(choice(SEVERITIES, ''), {
        minItems: 1,
        description: '`major` for red, `minor` for yellow.',
      }),
    ),
    types: Type.Optional(
      Type.Array(choice(ALARM_TYPES, ''), {
        minItems: 1,
        description: `Of ${ALARM_TYPES.map((type) => `\`${type}\``).join(', ')}.`,
      }),
    ),
  },
  'Which alarms: those that meet every key given. Default: all.',
);
export type AlarmFilter = Static<typeof AlarmFilter>;
