import { Type, type Static, type TArray, type TOptional, type TString } from '@sinclair/typebox';
import { choice, closed, commonSpec, text } from '../schema.js';
import { Selector } from './device-group.js';

/** Each of the others can read, silence or command devices across the network. */
export const GRANTABLE_KINDS = [
  'Device',
  'DeviceGroup',
  'Playbook',
  'FrequencyProfile',
  'SummarizationProfile',
  'Schedule',
] as const;

const patterns = (description: string): TOptional<TArray<TString>> =>
  Type.Optional(Type.Array(text(''), { description }));

export const GrantSpec = closed(
  {
    ...commonSpec,
    namespaces: Type.Array(text(''), {
      minItems: 1,
      description: 'Who is granted this, as fnmatch patterns.',
    }),
    kinds: Type.Optional(
      Type.Array(choice(GRANTABLE_KINDS, ''), {
        description: `Of ${GRANTABLE_KINDS.map((kind) => `\`${kind}\``).join(', ')}. Default: the first two.`,
      }),
    ),
    devices: patterns('The names that its Devices may take and its groups may hold, as fnmatch patterns.'),
    selector: Type.Optional({ ...Selector, description: 'More devices that its groups may hold, by label.' }),
    hosts: patterns('Where its Devices may be: addresses, prefixes, and fnmatch patterns for host names.'),
    secrets: patterns('The secrets that it may name, as fnmatch patterns.'),
    unrestricted: Type.Optional(Type.Boolean({ description: 'In place of the limits: trust it as git.' })),
  },
  'What the objects of a Kubernetes namespace may do. It is read only from git.',
);
export type GrantSpec = Static<typeof GrantSpec>;
