import { Type, type Static } from '@sinclair/typebox';
import {
  choice,
  closed,
  commonSpec,
  description,
  duration,
  mapOf,
  name,
  nullableScalar,
  ruleName,
  scalar,
  text,
} from '../schema.js';

const Sample = closed({
  at: duration('The time since the start. Rows with one time are one poll or one period.'),
  description,
  sensor: Type.Optional(name('The sensor. It may be left out.')),
  values: Type.Optional(mapOf(nullableScalar(), "The sensor's columns.")),
  event: Type.Optional(
    choice(
      ['empty', 'failed', 'restart', 'delete'],
      'In place of a row: a poll with no rows, a failed poll, a restart of the device, or the removal of the row in `values`.',
    ),
  ),
  reason: Type.Optional(text('Why the poll failed.')),
});
export type TestSample = Static<typeof Sample>;

const Expectation = closed({
  at: duration('The time since the start, after any samples of that time.'),
  description,
  keys: Type.Optional(mapOf(scalar(), 'The row.')),
  trigger: Type.Optional(name('The trigger that `color` and `message` are about.')),
  color: Type.Optional(choice(['red', 'yellow', 'green', 'gray', 'none'], '`none` means no status.')),
  message: Type.Optional(Type.String({ description: 'The whole message.' })),
  fields: Type.Optional(mapOf(nullableScalar(), 'Values of fields. `null` means missing.')),
});
export type Expectation = Static<typeof Expectation>;

export const RuleTestSpec = closed(
  {
    ...commonSpec,
    rule: ruleName('The rule under test.'),
    variables: Type.Optional(mapOf(scalar(), "Values for the rule's variables.")),
    frequencyProfiles: Type.Optional(
      Type.Array(name(), { description: 'Profiles to apply, as a group would.' }),
    ),
    samples: Type.Array(Sample, { description: 'What the sensor gives.' }),
    expect: Type.Array(Expectation, { minItems: 1, description: 'What must hold.' }),
  },
  'Rows for a rule, and the statuses that they must give.',
);
export type RuleTestSpec = Static<typeof RuleTestSpec>;
