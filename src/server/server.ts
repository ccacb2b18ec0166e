import { Server as TlsServer } from 'node:tls';
import swagger from '@fastify/swagger';
import fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import type { Accounts } from '../access/accounts.js';
import { Refusal } from '../access/refusal.js';
import { auditedBranchOf } from '../audit/branch.js';
import type { Controller } from '../controller/controller.js';
import type { Logger } from '../controller/log.js';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { quote } from '../model/text.js';
import type { Reports } from '../reports/reports.js';
import { addAlarmRoutes } from './alarm-routes.js';
import { addAccountRoutes } from './account-routes.js';
import { addAuditRoute } from './audit-route.js';
import { addBackupRoute } from './backup-route.js';
import { followCertificate, readCertificate, type TlsFiles } from './certificate.js';
import { addControlRoutes } from './control-routes.js';
import { addGuard, SESSION_COOKIE, withAccess } from './guard.js';
import { addHealthRoute } from './health-route.js';
import { addHistoryRoutes } from './history-routes.js';
import { addIngestRoute } from './ingest-route.js';
import { addReportRoutes } from './report-routes.js';
import { addSessionRoutes } from './session-routes.js';
import { addWebhookRoute, type WebhookOptions } from './webhooks.js';

export interface Address {
  host: string;
  port: number;
}

export interface ServerOptions extends Address {
  accounts: Accounts;
  reports: Reports;
  log: Logger;
  webhook?: WebhookOptions;
  tls?: TlsFiles;
  /** The addresses and networks whose `X-Forwarded-For` is believed. */
  trustProxy?: string[];
}

/** Every route's schemas are compiled at each start. */
const QUICK_TO_COMPILE = { validateSchema: false, meta: false, code: { optimize: false } };

/** Serves the API, which never changes the desired state. */
export async function startServer(
  controller: Controller,
  { host, port, accounts, reports, log, webhook, tls, trustProxy }: ServerOptions,
): Promise<{ url: string; close: () => Promise<void> }> {
  const certificate = tls && (await readCertificate(tls));
  // An unknown filter is refused: to drop it would answer another question than the one asked.
  const server = fastify({
    ajv: { customOptions: { ...QUICK_TO_COMPILE, removeAdditional: false, keywords: ['expected'] } },
    forceCloseConnections: true,
    trustProxy,
    ...(certificate && { https: certificate.pems }),
  });
  server.setSerializerCompiler(() => (data) => JSON.stringify(data));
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

  addGuard(server, accounts);
  server.setNotFoundHandler((_request, reply) =>
    reply.code(404).send({ error: 'no such route. See /api/v1/openapi.json.' }),
  );
  server.setErrorHandler((error: FastifyError, request, reply) => {
    const code = error instanceof UserError ? 400 : (error.statusCode ?? 500);
    if (code === 401) void reply.header('www-authenticate', 'Bearer');
    if (error instanceof Refusal && error.retryAfterSeconds)
      void reply.header('retry-after', error.retryAfterSeconds);
    const isOurs = code >= 500 && !(error instanceof Refusal);
    if (isOurs) log.error({ err: error }, 'a request failed');
    return reply.code(code).send({
      error: isOurs ? 'the request failed. See the log.' : describe(error, request.routeOptions.bodyLimit),
    });
  });
  addServiceRoutes(server, controller);
  addWebhookRoute(server, controller, webhook, log);
  addSessionRoutes(server, accounts, log);
  addAccountRoutes(server, accounts, controller.monitor);
  addControlRoutes(server, controller);
  addHealthRoute(server, controller);
  addHistoryRoutes(server, controller);
  addAlarmRoutes(server, controller.alarms);
  await addIngestRoute(server, controller.monitor);
  addBackupRoute(server, controller, log);
  addAuditRoute(server, () => auditedBranchOf(controller));
  addReportRoutes(server, controller, reports, log);
  const listener = server.server;
  if (tls && certificate && listener instanceof TlsServer) {
    const stop = followCertificate(tls, certificate, ({ pems }) => listener.setSecureContext(pems), log);
    server.addHook('onClose', () => stop());
  }

  await server.ready();
  try {
    return { url: await server.listen({ host, port }), close: () => server.close() };
  } catch (error) {
    const cause = codeOf(error) === 'EADDRINUSE' ? 'the port is in use' : messageOf(error);
    throw new UserError(`cannot listen on ${host}:${port}: ${cause}. Choose another with --listen.`);
  }
}

function describe(error: FastifyError, bodyLimit: number): string {
  if (error.code === 'FST_ERR_CTP_BODY_TOO_LARGE')
    return `the body is larger than ${bodyLimit < 2 ** 20 ? `${bodyLimit / 1024} KiB` : `${bodyLimit / 2 ** 20} MiB`}. Send less at once.`;
  const { additionalProperty, allowedValues } = error.validation?.[0]?.params ?? {};
  if (typeof additionalProperty === 'string')
    return `there is no parameter ${quote(additionalProperty)}. See /api/v1/openapi.json.`;
  return Array.isArray(allowedValues) ? `${error.message}: ${allowedValues.join(', ')}` : error.message;
}

function addServiceRoutes(server: FastifyInstance, controller: Controller): void {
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
      const ok = controller.monitor.isRunning && controller.lastPassAt !== undefined;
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
  server.get(
    '/api/v1/openapi.json',
    { config: { access: 'viewer', byGroup: true }, schema: { summary: 'This description' } },
    () => server.swagger(),
  );
}
