import { CUSTOM_KINDS, pluralOf, SHORT_NAMES } from '../dist/model/custom-resources.js';
import { COLORS } from '../dist/model/health.js';
import { API_GROUP, specSchemas } from '../dist/model/resource.js';
import { toYaml } from '../dist/source/yaml/write.js';

/** The keywords that a structural schema shares with ours. The controller checks the rest. */
const SHARED = [
  'enum',
  'pattern',
  'minLength',
  'maxLength',
  'minItems',
  'maxItems',
  'minimum',
  'maximum',
  'required',
];
const WITH_HEALTH = ['Device', 'DeviceGroup', 'NetworkGroup', 'Playbook', 'Rule'];

function structural(schema) {
  const described = schema.description ? { description: schema.description } : {};
  // It can have only one type, so such a value is kept as it is.
  if (Array.isArray(schema.type)) return { ...described, 'x-kubernetes-preserve-unknown-fields': true };

  // Git takes `rack: 12` as text.
  const takesDigits = schema.type === 'string' && !schema.enum && new RegExp(schema.pattern ?? '').test('12');
  const result = {
    ...described,
    ...(takesDigits ? { 'x-kubernetes-int-or-string': true } : { type: schema.type }),
  };
  for (const keyword of SHARED.filter((each) => each in schema)) result[keyword] = schema[keyword];
  if ('exclusiveMinimum' in schema)
    Object.assign(result, { minimum: schema.exclusiveMinimum, exclusiveMinimum: true });
  if (schema.items) result.items = structural(schema.items);
  if (typeof schema.additionalProperties === 'object')
    result.additionalProperties = keepingNull(schema.additionalProperties);
  if (schema.properties) {
    const properties = Object.entries(schema.properties).map(([key, property]) => [
      key,
      schema.required?.includes(key) ? structural(property) : keepingNull(property),
    ]);
    result.properties = Object.fromEntries(properties);
  }
  return result;
}

/** Kubernetes would drop a null unsaid, and `matchLabels:` with nothing under it would select every device. */
function keepingNull(schema) {
  return { ...structural(schema), nullable: true };
}

const integer = (description) => ({ description, type: 'integer', format: 'int64' });
const lines = (description) => ({ description, type: 'array', items: { type: 'string' } });

const conditions = {
  description: '`Ready`, with `Stalled` or `Reconciling` while true, and `Healthy`.',
  type: 'array',
  'x-kubernetes-list-type': 'map',
  'x-kubernetes-list-map-keys': ['type'],
  items: {
    type: 'object',
    required: ['type', 'status', 'reason', 'message', 'lastTransitionTime'],
    properties: {
      type: { type: 'string' },
      status: { type: 'string', enum: ['True', 'False', 'Unknown'] },
      reason: { type: 'string' },
      message: { type: 'string' },
      lastTransitionTime: { type: 'string', format: 'date-time' },
      observedGeneration: { type: 'integer', format: 'int64' },
    },
  },
};

function statusSchema(kind) {
  const isGroup = kind.endsWith('Group');
  return {
    type: 'object',
    // Without it, kstatus takes an object that no controller has seen for one that is current.
    default: { observedGeneration: -1 },
    properties: {
      observedGeneration: integer('The generation that the conditions are about.'),
      lastAppliedGeneration: integer('The last generation that ran.'),
      conditions,
      ...(WITH_HEALTH.includes(kind) && {
        health: {
          description: 'How many statuses have each colour.',
          type: 'object',
          properties: Object.fromEntries(COLORS.map((color) => [color, { type: 'integer' }])),
        },
      }),
      ...(kind === 'DeviceGroup' && {
        devices: integer('How many members it has.'),
        members: lines('The first 100 of them.'),
      }),
      ...(isGroup && { suspended: lines('Its playbook instances that have `suspend`.') }),
      ...((kind === 'Device' || kind === 'NetworkGroup') && {
        red: lines('The first 20 statuses that are red.'),
        yellow: lines('The first 20 that are yellow.'),
        notes: lines('Sensors that fail or give no rows.'),
      }),
    },
  };
}

function columnsOf(kind) {
  const column = (name, type, jsonPath, more) => ({ name, type, jsonPath, ...more });
  const ready = '.status.conditions[?(@.type=="Ready")]';
  const counts = WITH_HEALTH.includes(kind) ? ['Red', 'Yellow', 'Gray'] : [];
  return [
    column('Ready', 'string', `${ready}.status`),
    ...(kind === 'Device' ? [column('Host', 'string', '.spec.host')] : []),
    ...(kind === 'DeviceGroup' ? [column('Devices', 'integer', '.status.devices')] : []),
    ...counts.map((color) => column(color, 'integer', `.status.health.${color.toLowerCase()}`)),
    column('Age', 'date', '.metadata.creationTimestamp'),
    column('Message', 'string', `${ready}.message`, { priority: 1 }),
  ];
}

function definitionOf(kind) {
  const { description, ...spec } = structural(specSchemas[kind]);
  const properties = {
    apiVersion: { type: 'string' },
    kind: { type: 'string' },
    metadata: { type: 'object' },
    spec,
    status: statusSchema(kind),
  };
  const plural = pluralOf(kind);
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${API_GROUP}` },
    spec: {
      group: API_GROUP,
      scope: 'Namespaced',
      names: {
        kind,
        plural,
        singular: kind.toLowerCase(),
        shortNames: [SHORT_NAMES[kind]],
        categories: ['plumbline'],
      },
      versions: [
        {
          name: 'v1',
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: columnsOf(kind),
          schema: { openAPIV3Schema: { description, type: 'object', required: ['spec'], properties } },
        },
      ],
    },
  };
}

/** Each as its path and its text. */
export function crdFiles() {
  const header = '# Generated from src/model by `npm run generate`.\n';
  return CUSTOM_KINDS.map((kind) => [`crds/${pluralOf(kind)}.yaml`, header + toYaml(definitionOf(kind))]);
}
