import swagger from '@fastify/swagger';
import fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import type { Access, Caller } from '../access/caller.js';
import type { Controller } from '../controller/controller.js';
import type { Logger } from '../controller/log.js';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { quote } from '../model/text.js';
import { addAlarmRoutes } from './alarm-routes.js';
import { addAuditRoute, type AuditedBranch } from './audit-route.js';
import { addControlRoutes } from './control-routes.js';
import { addIngestRoute } from './ingest-route.js';
import { addApiRoutes } from './routes.js';
import { roleOf, type Tokens } from './token.js';
import { addWebhookRoute, type WebhookOptions } from './webhooks.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Who may call a route. By default, the read token may GET, and only the admin's may do more. */
    access?: Access;
    /** It shows and changes only what `request.caller` may see, so callers who are limited to groups may use it. */
    byGroup?: boolean;
  }
  interface FastifyRequest {
    caller: Caller;
  }
}

export interface Address {
  host: string;
  port: number;
}

/** Serves the API, which never changes the desired state. */
export async function startServer(
  controller: Controller,
  { host, port, tokens, log, webhook }: Address & { tokens: Tokens; log: Logger; webhook?: WebhookOptions },
): Promise<{ url: string; close: () => Promise<void> }> {
  // An unknown filter is refused: to drop it would answer another question than the one asked.
  const server = fastify({
    ajv: { customOptions: { removeAdditional: false } },
    forceCloseConnections: true,
  });
  server.setSerializerCompiler(() => (data) => JSON.stringify(data));
  await server.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Plumbline', version: 'v1' },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: [{ token: [] }],
    },
  });

  server.addHook('onRequest', async (request, reply) => {
    const { access = ['GET', 'HEAD'].includes(request.method) ? 'viewer' : 'admin' } =
      request.routeOptions.config;
    const role = roleOf(request.headers.authorization, tokens);
    request.caller = { name: role ?? '', groups: undefined };
    if (access === 'open' || role === 'admin' || role === (access === 'viewer' ? 'read' : access)) return;
    if (role) {
      await reply.code(403).send({ error: `this token may only ${role}. Use the admin's.` });
      return;
    }
    const error =
      'send "Authorization: Bearer TOKEN", with PLUMBLINE_TOKEN or the file "token" of the state folder.';
    await reply.code(401).header('www-authenticate', 'Bearer').send({ error });
  });
  server.setNotFoundHandler((_request, reply) =>
    reply.code(404).send({ error: 'no such route. See /api/v1/openapi.json.' }),
  );
  server.setErrorHandler((error: FastifyError, request, reply) => {
    const code = error instanceof UserError ? 400 : (error.statusCode ?? 500);
    if (code >= 500) log.error({ err: error }, 'a request failed');
    return reply.code(code).send({
      error:
        code >= 500 ? 'the request failed. See the log.' : describe(error, request.routeOptions.bodyLimit),
    });
  });
  addServiceRoutes(server, controller);
  addWebhookRoute(server, controller, webhook, log);
  addControlRoutes(server, controller);
  addApiRoutes(server, controller);
  addAlarmRoutes(server, controller.alarms);
  await addIngestRoute(server, controller.monitor.station);
  addAuditRoute(server, () => auditedBranchOf(controller));

  try {
    return { url: await server.listen({ host, port }), close: () => server.close() };
  } catch (error) {
    const cause = codeOf(error) === 'EADDRINUSE' ? 'the port is in use' : messageOf(error);
    throw new UserError(`cannot listen on ${host}:${port}: ${cause}. Choose another with --listen.`);
  }
}

function auditedBranchOf(controller: Controller): AuditedBranch | undefined {
  const { statusLocation: location, statusBranch, isLiveFiles } = controller.source;
  const { revision, attemptedRevision } = controller.status();
  const head = attemptedRevision ?? revision;
  return location && head !== null && !isLiveFiles ? { location, head, statusBranch } : undefined;
}

function describe(error: FastifyError, bodyLimit: number): string {
  if (error.code === 'FST_ERR_CTP_BODY_TOO_LARGE')
    return `the body is larger than ${bodyLimit / 2 ** 20} MiB. Send less at once.`;
  const { additionalProperty, allowedValues } = error.validation?.[0]?.params ?? {};
  if (typeof additionalProperty === 'string')
    return `there is no parameter ${quote(additionalProperty)}. See /api/v1/openapi.json.`;
  return Array.isArray(allowedValues) ? `${error.message}: ${allowedValues.join(', ')}` : error.message;
}

function addServiceRoutes(server: FastifyInstance, controller: Controller): void {
  server.get(
    '/healthz',
    { config: { access: 'open' }, schema: { summary: 'The process answers', security: [] } },
    () => {
      const { lastPassAt } = controller;
      return {
        ok: true,
        secondsSinceLastPass: lastPassAt === undefined ? null : (Date.now() - lastPassAt) / 1000,
      };
    },
  );
  server.get(
    '/readyz',
    {
      config: { access: 'open' },
      schema: { summary: 'A revision is running; 503 until one is', security: [] },
    },
    (_request, reply) => {
      const ok = controller.monitor.isRunning && controller.lastPassAt !== undefined;
      return reply.code(ok ? 200 : 503).send({ ok });
    },
  );
  server.get('/metrics', { schema: { summary: 'Prometheus metrics' } }, async (_request, reply) => {
    return reply.type(controller.metrics.registry.contentType).send(await controller.metricsText());
  });
  server.get('/api/v1/openapi.json', { schema: { summary: 'This description' } }, () => server.swagger());
}
