import { Server as TlsServer } from 'node:tls';
import fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import { Refusal } from '../access/refusal.js';
import type { Logger } from '../controller/log.js';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { quote } from '../model/text.js';
import { followCertificate, readCertificate, type TlsFiles } from './certificate.js';
import { LAZY_COMPILERS } from './validation.js';

export interface Address {
  host: string;
  port: number;
}

export interface ServerOptions {
  log: Logger;
  tls?: TlsFiles | undefined;
  /** The addresses and networks whose `X-Forwarded-For` is believed. True for all. */
  trustProxy?: string[] | true | undefined;
}

/** One with no routes yet. */
export async function createServer({ log, tls, trustProxy }: ServerOptions): Promise<FastifyInstance> {
  const certificate = tls && (await readCertificate(tls));
  const server = fastify({
    schemaController: { compilersFactory: LAZY_COMPILERS },
    forceCloseConnections: true,
    trustProxy,
    ...(certificate && { https: certificate.pems }),
  });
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
  const listener = server.server;
  if (tls && certificate && listener instanceof TlsServer) {
    const stop = followCertificate(tls, certificate, ({ pems }) => listener.setSecureContext(pems), log);
    server.addHook('onClose', () => stop());
  }
  return server;
}

/** Gives its URL. */
export async function listen(server: FastifyInstance, { host, port }: Address): Promise<string> {
  await server.ready();
  try {
    return await server.listen({ host, port });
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
