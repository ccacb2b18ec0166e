import { Type, type Static } from '@sinclair/typebox';
import { closed, commonSpec, ruleName } from '../schema.js';

export const PlaybookSpec = closed(
  { ...commonSpec, rules: Type.Array(ruleName(), { description: 'The rules, each as `topic/name`.' }) },
  'Rules that are applied together.',
);
export type PlaybookSpec = Static<typeof PlaybookSpec>;
