import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import type { Controller } from '../controller/controller.js';
import { closed } from '../model/schema.js';
import { filter, instanceFilters } from './filters.js';
import { decodeCursor, encodeCursor, pageOf, pageQuery } from './paging.js';
import { color, HealthItemShape } from './shapes.js';

const config = { access: 'viewer', byGroup: true } as const;

const HealthQuery = closed({
  ...instanceFilters,
  trigger: filter('trigger'),
  color: Type.Optional(color),
  ...pageQuery,
});
const HealthCursor = Type.Tuple([Type.String(), Type.String()]);

export function addHealthRoute(server: FastifyInstance, controller: Controller): void {
  const healthPage = pageOf(HealthItemShape, 'Statuses, by device, group, instance, rule, keys and trigger.');
  server.get<{ Querystring: Static<typeof HealthQuery> }>(
    '/api/v1/health',
    { config, schema: { summary: 'Health', querystring: HealthQuery, response: { 200: healthPage } } },
    async ({ query, caller }) => {
      const { items, next } = await controller.network.health({
        ...query,
        groups: caller.groups,
        cursor: decodeCursor(HealthCursor, query.cursor),
      });
      return { items, next: encodeCursor(next) };
    },
  );
}
