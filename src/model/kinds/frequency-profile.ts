import { Type, type Static } from '@sinclair/typebox';
import { closed, commonSpec, duration, mapOf } from '../schema.js';

export const FrequencyProfileSpec = closed(
  {
    ...commonSpec,
    sensors: Type.Optional(mapOf(duration(''), 'Frequencies by table, path, or `topic/rule/sensor`.')),
    rules: Type.Optional(mapOf(duration(''), 'Frequencies by `topic/rule`, for rules that have no sensor.')),
  },
  "Frequencies that replace the rules' own, in the groups that name the profile.",
);
export type FrequencyProfileSpec = Static<typeof FrequencyProfileSpec>;
