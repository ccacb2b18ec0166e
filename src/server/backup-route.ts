import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { Refusal } from '../access/refusal.js';
import { startProcess, wholeOutputOf } from '../backtest/children.js';
import type { BackupJob } from '../backup/write.js';
import type { Controller } from '../controller/controller.js';
import { durationMs } from '../model/duration.js';
import { messageOf } from '../model/problem.js';
import { closed } from '../model/schema.js';
import { LongRequests } from './long-requests.js';

const MOST_BACKUPS = 2;
const DEADLINE_MS = durationMs('6h');
const TYPE = 'application/gzip';
const CHILD = new URL('../backup/child.js', import.meta.url);

const Query = closed({
  history: Type.Boolean({ default: true, description: 'Take rows, fields and summaries too.' }),
});

export function addBackupRoute(server: FastifyInstance, controller: Controller, isReplica: boolean): void {
  const requests = new LongRequests(MOST_BACKUPS, DEADLINE_MS, 'Leave history out.');
  const description = 'The backup. If it fails midway, the connection is broken off.';
  const schema = {
    summary: 'A backup of the state folder, for `restore`',
    querystring: Query,
    response: { 200: { description, content: { [TYPE]: { schema: Type.String({ format: 'binary' }) } } } },
  };
  server.get<{ Querystring: Static<typeof Query> }>(
    '/api/v1/backup',
    { config: { access: 'admin' }, onRequest: requests.admit, exposeHeadRoute: false, schema },
    async (request, reply) => {
      if (isReplica)
        throw new Refusal(409, 'replicas keep their state in PostgreSQL and VictoriaMetrics. Back those up.');
      const { store, alarms, stateFolder, log } = controller;
      const by = request.caller.name;
      // The child sees only what is written.
      store.history.flush();
      await alarms?.flush();
      const job: BackupJob = { stateFolder, history: request.query.history };
      const signal = requests.signalOf(request);
      const child = startProcess(CHILD, job, signal);
      child.ended.then(
        () => log.info({ by }, 'a backup was taken'),
        (error: unknown) => log.warn({ by }, `a backup failed: ${messageOf(error)}`),
      );
      const disposition = 'attachment; filename="plumbline.backup"';
      return reply.type(TYPE).header('content-disposition', disposition).send(wholeOutputOf(child, signal));
    },
  );
}
