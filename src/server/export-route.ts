import type { Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { scopeOf } from '../access/scope.js';
import { startChild, wholeOutputOf } from '../backtest/children.js';
import { JSON_LINES, type ExportJob } from '../backtest/job.js';
import type { Controller } from '../controller/controller.js';
import { durationMs } from '../model/duration.js';
import { closed } from '../model/schema.js';
import { rowFilters, spanOf, spanQuery } from './filters.js';
import { asUnavailable } from './history-fault.js';
import { LongRequests } from './long-requests.js';
import { RowShape } from './shapes.js';

/** They run side by side, as one whose reader is slow would keep the others waiting. */
const MOST_EXPORTS = 3;
const DEADLINE_MS = durationMs('1h');

const ExportQuery = closed({ ...rowFilters, ...spanQuery });

export function addExportRoute(server: FastifyInstance, { store, monitor, stateFolder }: Controller): void {
  const requests = new LongRequests(MOST_EXPORTS, DEADLINE_MS, 'Export a shorter span.');
  const description = 'A row on each line. If the export fails midway, the connection is broken off.';
  const schema = {
    summary: 'Recorded rows in the order of time, for `replay`',
    querystring: ExportQuery,
    response: { 200: { description, content: { [JSON_LINES]: { schema: RowShape } } } },
  };
  server.get<{ Querystring: Static<typeof ExportQuery> }>(
    '/api/v1/history/export',
    {
      config: { access: 'viewer', byGroup: true },
      onRequest: requests.admit,
      exposeHeadRoute: false,
      errorHandler: asUnavailable,
      schema,
    },
    async (request, reply) => {
      const { from, to, ...filters } = request.query;
      const span = spanOf({ from, to });
      store.history.flush();
      const end = Math.min(span.to, Date.now());
      const subscriptionIds = scopeOf(request.caller, monitor.desired)?.subscriptionIds;
      const job: ExportJob = {
        type: 'export',
        stateFolder,
        remote: await store.history.remote?.readEndpoint(),
        filters,
        subscriptionIds,
        from: span.from,
        to: end,
      };
      const signal = requests.signalOf(request);
      return reply.type(JSON_LINES).send(wholeOutputOf(startChild(job, signal), signal));
    },
  );
}
