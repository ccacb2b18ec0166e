import { Type, type Static } from '@sinclair/typebox';
import {
  closed,
  commonSpec,
  description,
  fieldType,
  mapOf,
  name,
  namedMapOf,
  ruleName,
  text,
} from '../schema.js';

export const captures = Type.Optional(
  namedMapOf(
    closed({
      from: text('The `$field` to search.'),
      pattern: text('Its groups become `$NAME-1`, `$NAME-2`, ...'),
    }),
    'Parts of fields.',
  ),
);

export type Captures = Static<typeof captures>;

const Step = closed({
  component: ruleName('The Component to find.'),
  device: Type.Optional(
    name("The term's `everyDevice`, to look on other devices. Default: the same device."),
  ),
  as: Type.Optional(name('Later conditions read its fields as `${NAME:field}`.')),
  captures,
  where: Type.Optional(Type.Array(Type.String(), { description: 'Conditions that must all hold.' })),
});

const Dependency = closed({
  component: ruleName('The Component that this one needs.'),
  description,
  many: Type.Optional(
    Type.Boolean({ description: 'It needs several of them, as a bundle needs its links.' }),
  ),
  terms: Type.Array(
    closed({
      name: name("The term's name."),
      description,
      everyDevice: Type.Optional(name('Try each other device, under this name.')),
      captures,
      locate: Type.Array(Step, { description: 'Steps from this Component to the one that it needs.' }),
    }),
    { description: 'Ways to find it.' },
  ),
});
export type Dependency = Static<typeof Dependency>;

export const ComponentSpec = closed(
  {
    ...commonSpec,
    topic: name('It is known as `topic/name`.'),
    keys: Type.Optional(Type.Array(Type.String(), { description: 'The fields that tell one from another.' })),
    fields: Type.Optional(
      namedMapOf(
        closed({
          description,
          type: Type.Optional(fieldType('Default `string`.')),
          sources: mapOf(Type.String(), 'The field that holds it, by `topic/rule`.'),
        }),
        'What rules know about it.',
      ),
    ),
    dependsOn: Type.Optional(Type.Array(Dependency, { description: 'What it needs in order to work.' })),
  },
  'A part of a device that rules watch, and what it depends on. Its alarms fold under those of what it needs.',
);
export type ComponentSpec = Static<typeof ComponentSpec>;
