import { Type, type Static, type TProperties } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { maySee } from '../access/caller.js';
import { scopeOf } from '../access/scope.js';
import type { Controller } from '../controller/controller.js';
import { closed } from '../model/schema.js';
import { queryHistory } from '../store/history-query.js';
import type { SeriesKind } from '../store/history.js';
import { addExportRoute } from './export-route.js';
import { filter, instanceFilters, rowFilters, spanOf, spanQuery } from './filters.js';
import { asUnavailable } from './history-fault.js';
import { decodeCursor, encodeCursor, pageOf, pageQuery } from './paging.js';
import { addPlanRoute } from './plan-route.js';
import { FieldsShape, RowShape, SummaryShape } from './shapes.js';

const config = { access: 'viewer', byGroup: true } as const;

const HistoryQuery = closed({ ...spanQuery, ...pageQuery });
const HistoryCursor = Type.Tuple([Type.Number(), Type.Number(), Type.Number(), Type.Number()]);

export function addHistoryRoutes(server: FastifyInstance, controller: Controller): void {
  addHistoryRoute(
    server,
    controller,
    'rows',
    rowFilters,
    pageOf(RowShape, 'Rows by subscription, oldest first.'),
  );
  addHistoryRoute(
    server,
    controller,
    'fields',
    instanceFilters,
    pageOf(FieldsShape, 'Fields by instance, oldest first.'),
  );
  addHistoryRoute(
    server,
    controller,
    'summaries',
    { ...instanceFilters, profile: filter('summarization profile') },
    pageOf(SummaryShape, 'Summaries by instance and profile, oldest first.'),
  );
  addExportRoute(server, controller);
  addPlanRoute(server, controller);
}

function addHistoryRoute(
  server: FastifyInstance,
  controller: Controller,
  kind: SeriesKind,
  labels: TProperties,
  page: object,
): void {
  const querystring = closed({ ...labels, ...HistoryQuery.properties });
  server.get<{ Querystring: Static<typeof HistoryQuery> }>(
    `/api/v1/history/${kind}`,
    {
      config,
      errorHandler: asUnavailable,
      schema: { summary: `History of ${kind}`, querystring, response: { 200: page } },
    },
    async ({ query, caller }, reply) => {
      const leaving = new AbortController();
      reply.raw.once('close', () => leaving.abort());
      const { from, to, limit, cursor, ...filters } = query;
      const scope = scopeOf(caller, controller.monitor.desired);
      const { items, next } = await queryHistory(
        await controller.store.history.reader(leaving.signal),
        kind,
        {
          filters,
          isVisible:
            scope &&
            (({ name, labels: { group = '' } }) =>
              kind === 'rows' ? scope.subscriptionIds.has(name) : maySee(caller, [group])),
          ...spanOf({ from, to }),
          limit,
          cursor: decodeCursor(HistoryCursor, cursor),
        },
      );
      return { items, next: encodeCursor(next) };
    },
  );
}
