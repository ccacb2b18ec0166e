import { Type, type Static } from '@sinclair/typebox';
import {
  choice,
  closed,
  commonSpec,
  description,
  duration,
  name,
  namedMapOf,
  scalar,
  span,
  text,
} from '../schema.js';
import { sensorSpecs } from '../sensor-specs.js';

const Variable = closed({
  description,
  default: Type.Optional(scalar('The value where no group gives one.')),
});

const SensorUse = closed({
  description,
  ...Type.Partial(Type.Object(sensorSpecs)).properties,
  frequency: Type.Optional(
    duration('The period, from `100ms` to `1w`. An `ingest` sensor without it takes events.'),
  ),
  expire: Type.Optional(
    duration(
      'For events: how long a row lives without one. Default: an hour, or its longest window if longer.',
    ),
  ),
  where: Type.Optional(text('A condition on columns. Rows for which it is false are dropped.')),
});
export type SensorUse = Static<typeof SensorUse>;

const Field = closed({
  description,
  sensor: Type.Optional(name('The sensor that `path` reads. It may be left out.')),
  path: Type.Optional(text('A column of the sensor.')),
  constant: Type.Optional(scalar('A fixed value. It may hold `{{variables}}`.')),
  formula: Type.Optional(text('An expression over other fields.')),
  type: Type.Optional(
    choice(
      ['string', 'integer', 'float'],
      'Default `string` for a `path`. Other fields keep the value as it comes.',
    ),
  ),
  where: Type.Optional(
    text('A condition on columns. On a key it drops rows; elsewhere it picks the rows that feed this field.'),
  ),
  default: Type.Optional(scalar('Stands in for a value that a live source did not give.')),
});
export type FieldSpec = Static<typeof Field>;

const Term = closed({
  name: name("The term's name."),
  description,
  when: Type.Optional(
    Type.Unsafe<string | string[]>({
      type: ['string', 'array'],
      items: { type: 'string' },
      minItems: 1,
      description: 'A condition, or a list that must all hold. Without it the term is always true.',
    }),
  ),
  then: Type.Optional(
    closed(
      {
        color: Type.Optional(
          choice(['red', 'yellow', 'green'], 'The status. Needed unless `next` is all there is.'),
        ),
        message: Type.Optional(Type.String({ description: 'Text with `$fields` and `{{variables}}`.' })),
        next: Type.Optional(Type.Boolean({ description: 'Go on: a later true term replaces this status.' })),
      },
      'What a true term gives. Without it there is no status.',
    ),
  ),
});
export type TermSpec = Static<typeof Term>;

const Trigger = closed({
  description,
  frequency: Type.Optional(
    span('A row shows its worst judgement of this long. Default `1offset`; `10s` for events.'),
  ),
  terms: Type.Array(Term, { minItems: 1, description: 'Tried from the top.' }),
});
export type TriggerSpec = Static<typeof Trigger>;

export const RuleSpec = closed(
  {
    ...commonSpec,
    topic: name('The rule is known as `topic/name`.'),
    keys: Type.Optional(Type.Array(Type.String(), { description: 'The fields that tell rows apart.' })),
    variables: Type.Optional(namedMapOf(Variable, 'Values that groups may set, used as `{{name}}`.')),
    sensors: namedMapOf(SensorUse, 'Where the rows come from: one sensor, of one type.'),
    fields: Type.Optional(namedMapOf(Field, 'Each has one of `path`, `constant` and `formula`.')),
    triggers: Type.Optional(namedMapOf(Trigger, 'Each gives every row a status.')),
  },
  'What to collect, and how to judge it.',
);
export type RuleSpec = Static<typeof RuleSpec>;
