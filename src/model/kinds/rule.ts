import { Type, type Static, type TUnsafe } from '@sinclair/typebox';
import {
  choice,
  closed,
  commonSpec,
  conditions,
  fieldType,
  mapOf,
  description,
  duration,
  name,
  namedMapOf,
  ruleName,
  scalar,
  span,
  text,
} from '../schema.js';
import { sensorSpecs } from '../sensor-specs.js';
import { captures } from './component.js';
import { learntFields } from './rule-learning.js';
import { Reference, Vector } from './rule-reading.js';

const Variable = closed({
  description,
  default: Type.Optional(scalar('The value where no group gives one.')),
});

const SensorUse = closed({
  description,
  ...Type.Partial(Type.Object(sensorSpecs)).properties,
  frequency: Type.Optional(
    duration(
      'The period, from `100ms` to `1w`. Sensors of events have none, and `ingest` without it takes events.',
    ),
  ),
  expire: Type.Optional(
    duration(
      'For events: how long a row lives without one. Default: an hour, or its longest window if longer.',
    ),
  ),
  where: Type.Optional(text('A condition on columns. Rows for which it is false are dropped.')),
});
export type SensorUse = Static<typeof SensorUse>;

const PythonFunction = closed({
  description,
  file: text("A `.py` file in a `functions` folder, by its path from the repository's root."),
  method: text('The function in that file.'),
  timeout: Type.Optional(duration('The longest that one call may take. Default `5s`; `1m` for an action.')),
});

const Call = closed({
  name: name("One of the rule's `functions`."),
  description,
  args: Type.Optional(
    mapOf(scalar(), 'Keyword arguments: a `$field`, a `@vector`, a constant, or text that holds some.'),
  ),
});
export type CallSpec = Static<typeof Call>;

/** One text for every sensor, or one for each. */
export type BySensor = string | Record<string, string>;

function bySensor(description: string): TUnsafe<BySensor> {
  const each = { type: 'string', minLength: 1 };
  return Type.Unsafe<BySensor>({
    ...each,
    type: ['string', 'object'],
    additionalProperties: each,
    description,
  });
}

const Field = closed({
  description,
  sensor: Type.Optional(name('The sensor that `path` reads. Default: each that has the column.')),
  path: Type.Optional(bySensor('A column, or a column for each sensor. It may hold `{{variables}}`.')),
  constant: Type.Optional(scalar('A fixed value. It may hold `{{variables}}`.')),
  formula: Type.Optional(text('An expression over other fields.')),
  reference: Type.Optional(Reference),
  function: Type.Optional({ ...Call, description: 'The result of a Python function.' }),
  ...Type.Partial(Type.Object(learntFields)).properties,
  type: Type.Optional(fieldType('Default `string` for a `path`. Other fields keep the value as it comes.')),
  where: Type.Optional(
    bySensor(
      'A condition on columns, or one for each sensor. On a key it drops rows; elsewhere it picks the rows that feed this field.',
    ),
  ),
  default: Type.Optional(scalar('Stands in for a value that a live source did not give.')),
});
export type FieldSpec = Static<typeof Field>;

const Term = closed({
  name: name("The term's name."),
  description,
  when: Type.Optional(conditions()),
  then: Type.Optional(
    closed(
      {
        color: Type.Optional(choice(['red', 'yellow', 'green'], 'The status. A `message` needs it.')),
        message: Type.Optional(Type.String({ description: 'Text with `$fields` and `{{variables}}`.' })),
        actions: Type.Optional(
          Type.Array(Call, { description: 'Functions to run when the term starts to match.' }),
        ),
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
  clear: Type.Optional({
    ...conditions(),
    description: 'A red or yellow ends only when this condition, or each of a list, holds too.',
  }),
  hold: Type.Optional(span('A red or yellow ends only once it has been away for this long.')),
});
export type TriggerSpec = Static<typeof Trigger>;

const RuleDependency = closed({
  description,
  rule: ruleName('The rule whose alarms explain those of this one.'),
  trigger: Type.Optional(name('Only the alarms of this trigger.')),
  keys: Type.Optional(
    mapOf(text(''), "That rule's keys or fields, each with what it must equal here: `{slot: $fpc}`."),
  ),
  captures,
  device: Type.Optional(text('The `$field` that names its device. Default: the same device.')),
});
export type RuleDependency = Static<typeof RuleDependency>;

export const RuleSpec = closed(
  {
    ...commonSpec,
    topic: name('The rule is known as `topic/name`.'),
    keys: Type.Optional(Type.Array(Type.String(), { description: 'The fields that tell rows apart.' })),
    variables: Type.Optional(namedMapOf(Variable, 'Values that groups may set, used as `{{name}}`.')),
    network: Type.Optional(
      Type.Boolean({
        description: 'It runs once in a NetworkGroup, not on each device, and has no sensors.',
      }),
    ),
    frequency: Type.Optional(
      duration('For a rule without sensors: how often it takes a sample. Default `10s`.'),
    ),
    aggregation: Type.Optional(
      duration("History keeps a row's fields once in each such period, not at each sample."),
    ),
    maxRows: Type.Optional(
      Type.Integer({
        minimum: 1,
        maximum: 10_000_000,
        description: 'The most distinct keys that one instance judges. Default 100,000.',
      }),
    ),
    sensors: Type.Optional(namedMapOf(SensorUse, 'Where the rows come from. Each has one type.')),
    fields: Type.Optional(namedMapOf(Field, 'Each has one source: a `path`, a `constant`, a `formula`, ...')),
    vectors: Type.Optional(namedMapOf(Vector, 'Lists of values, used as `@name`.')),
    functions: Type.Optional(namedMapOf(PythonFunction, 'Python, for fields and actions.')),
    triggers: Type.Optional(namedMapOf(Trigger, 'Each gives every row a status.')),
    dependsOn: Type.Optional(
      Type.Array(RuleDependency, { description: 'Its alarms fold under those that these find.' }),
    ),
  },
  'What to collect, and how to judge it.',
);
export type RuleSpec = Static<typeof RuleSpec>;
