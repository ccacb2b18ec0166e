import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { readAudit } from '../audit/audit.js';
import type { AuditedBranch } from '../audit/branch.js';
import {
  DEFAULT_AUDIT_LIMIT,
  EVENT_OUTCOMES,
  INTERVENTIONS,
  MOST_AUDIT_ENTRIES,
  OBJECT_ACTIONS,
} from '../audit/entry.js';
import { ObjectRecord } from '../controller/objects/records.js';
import { UserError } from '../model/problem.js';
import { choice, closed } from '../model/schema.js';
import { spanOf, spanQuery } from './filters.js';

const time = Type.String({ format: 'date-time' });

const Query = closed({
  resource: Type.Optional(Type.String({ description: 'Only changes to this resource, as Kind/name.' })),
  device: Type.Optional(Type.String({ description: 'Only changes that affected this device.' })),
  ...spanQuery,
  fields: Type.Optional(Type.Boolean({ description: 'Add how each field changed.' })),
  limit: Type.Integer({ minimum: 1, maximum: MOST_AUDIT_ENTRIES, default: DEFAULT_AUDIT_LIMIT }),
});

const person = Type.Object({ name: Type.String(), email: Type.String() });
const change = Type.Object({
  type: Type.Literal('change'),
  commit: Type.String(),
  time,
  subject: Type.String(),
  authors: Type.Array(person),
  mergedBy: Type.Optional(person),
  committer: person,
  changes: Type.Array(
    Type.Object({
      action: choice(['create', 'update', 'delete'], 'What was done to the resource.'),
      kind: Type.String(),
      name: Type.String(),
      fields: Type.Optional(Type.Array(Type.Object({ path: Type.String() }))),
    }),
  ),
  files: Type.Array(Type.String()),
  outcome: choice([...EVENT_OUTCOMES, 'pending', 'unknown'], 'How it ended, or stands.'),
  liveAt: Type.Union([time, Type.Null()]),
  events: Type.Array(
    Type.Object({
      time,
      outcome: choice(EVENT_OUTCOMES, 'What the controller did.'),
      revision: Type.String(),
      reason: Type.Optional(Type.String()),
      message: Type.Optional(Type.String()),
      revertBranch: Type.Optional(Type.String()),
    }),
  ),
});
const intervention = Type.Object({
  type: choice(INTERVENTIONS, 'What was done to the controller.'),
  time,
  by: Type.String(),
  reason: Type.String(),
  revision: Type.Optional(Type.String()),
});
const kubernetes = Type.Object({
  type: Type.Literal('kubernetes'),
  time,
  changes: Type.Array(
    Type.Object({
      action: choice(OBJECT_ACTIONS, '`recheck` is a new outcome for an object that has not changed.'),
      ...Type.Omit(ObjectRecord, ['uid', 'version']).properties,
    }),
  ),
});
const AuditShape = Type.Object(
  {
    items: Type.Array(Type.Union([change, intervention, kubernetes])),
    next: Type.Null(),
    notes: Type.Array(Type.String()),
  },
  { description: 'Changes, suspensions and resumptions, newest first.' },
);

/** `branch` gives undefined where the controller follows no git branch, or has not read it yet. */
export function addAuditRoute(server: FastifyInstance, branch: () => AuditedBranch | undefined): void {
  // One at a time: each may hold a whole revision in memory, and takes turns with the polls.
  let queue: Promise<unknown> = Promise.resolve();
  server.get<{ Querystring: Static<typeof Query> }>(
    '/api/v1/audit',
    {
      config: { access: 'viewer' },
      schema: { summary: 'Audit', querystring: Query, response: { 200: AuditShape } },
    },
    async ({ query }, reply) => {
      const audited = branch();
      if (!audited) {
        const error = 'this controller has read no git branch. Run "plumbline audit" in a clone.';
        return reply.code(409).send({ error });
      }
      const { location, head, statusBranch } = audited;
      const span = spanOf(query);
      const stopper = new AbortController();
      reply.raw.once('close', () => stopper.abort(new UserError('the client has gone.')));
      const audit = queue.then(() =>
        readAudit(location, head, { ...query, ...span }, { statusBranch, signal: stopper.signal }),
      );
      queue = audit.then(
        () => undefined,
        () => undefined,
      );
      return audit;
    },
  );
}
