import swagger from '@fastify/swagger';
import type { FastifyInstance } from 'fastify';
import type { Accounts } from '../access/accounts.js';
import type { Alarms } from '../alarms/alarms.js';
import { auditedBranchOf } from '../audit/branch.js';
import type { Controller } from '../controller/controller.js';
import type { Reports } from '../reports/reports.js';
import { addAccountRoutes } from './account-routes.js';
import { addAlarmRoutes } from './alarm-routes.js';
import { addAuditRoute } from './audit-route.js';
import { addBackupRoute } from './backup-route.js';
import { addControlRoutes } from './control-routes.js';
import { addGuard, identifierOf, SESSION_COOKIE, withAccess, type Identify } from './guard.js';
import { addHealthRoute } from './health-route.js';
import { addHistoryRoutes } from './history-routes.js';
import { addIngestRoute } from './ingest-route.js';
import { addReplicasRoute, type ReplicaItem } from './replicas-route.js';
import { addReportRoutes } from './report-routes.js';
import { addSessionRoutes } from './session-routes.js';
import { addWebhookRoute, type WebhookOptions } from './webhooks.js';

export interface ApiParts {
  accounts: Accounts;
  alarms: Alarms;
  reports: Reports;
  webhook?: WebhookOptions | undefined;
  /** For a leader. */
  replicas?: () => ReplicaItem[];
}

/** The whole API, which never changes the desired state. */
export async function addApi(
  server: FastifyInstance,
  controller: Controller,
  parts: ApiParts,
): Promise<void> {
  const { accounts, alarms, reports, webhook, replicas } = parts;
  const { log } = controller;
  await server.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Plumbline', version: 'v1' },
      components: {
        securitySchemes: {
          token: { type: 'http', scheme: 'bearer' },
          session: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
        },
      },
      security: [{ token: [] }, { session: [] }],
    },
    transform: ({ schema, url, route }) => ({ url, schema: withAccess(schema, route.config) }),
  });
  await addProcessRoutes(server, controller, identifierOf(accounts));
  server.get(
    '/api/v1/openapi.json',
    { config: { access: 'viewer', byGroup: true }, schema: { summary: 'This description' } },
    () => server.swagger(),
  );
  addWebhookRoute(server, controller, webhook, log);
  addSessionRoutes(server, accounts, log);
  addAccountRoutes(server, accounts, controller.monitor);
  addControlRoutes(server, controller);
  addHealthRoute(server, controller);
  addHistoryRoutes(server, controller);
  addAlarmRoutes(server, alarms);
  addBackupRoute(server, controller, replicas !== undefined);
  addAuditRoute(server, () => auditedBranchOf(controller));
  addReportRoutes(server, controller, reports, log);
  addReplicasRoute(server, replicas);
}

/** The guard, and the routes that each replica answers by itself. */
export async function addProcessRoutes(
  server: FastifyInstance,
  controller: Controller,
  identify: Identify,
): Promise<void> {
  addGuard(server, identify);
  server.get('/healthz', { config: { access: 'open' }, schema: { summary: 'The process answers' } }, () => {
    const { lastPassAt } = controller;
    return {
      ok: true,
      secondsSinceLastPass: lastPassAt === undefined ? null : (Date.now() - lastPassAt) / 1000,
    };
  });
  server.get(
    '/readyz',
    {
      config: { access: 'open' },
      schema: { summary: 'A revision is running; 503 until one is' },
    },
    (_request, reply) => {
      const ok = controller.monitor.isReceiving && controller.lastPassAt !== undefined;
      return reply.code(ok ? 200 : 503).send({ ok });
    },
  );
  server.get(
    '/metrics',
    { config: { access: 'viewer' }, schema: { summary: 'Prometheus metrics' } },
    async (_request, reply) => {
      return reply.type(controller.metrics.registry.contentType).send(await controller.metricsText());
    },
  );
  await addIngestRoute(server, controller.monitor);
}
