import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { startChild } from '../backtest/children.js';
import {
  JSON_LINES,
  LARGEST_PROPOSAL_BYTES,
  LONGEST_BACKTEST_MS,
  MissingFiles,
  type PlanJob,
  type Progress,
} from '../backtest/job.js';
import { Queue } from '../backtest/queue.js';
import type { Controller } from '../controller/controller.js';
import { durationMs } from '../model/duration.js';
import { messageOf, UserError } from '../model/problem.js';
import { closed } from '../model/schema.js';
import { asUnavailable } from './history-fault.js';
import { LongRequests } from './long-requests.js';
import { LivePlanShape, MissingShape } from './plan-shapes.js';

const MOST_PLANS = 8;
const DEADLINE_MS = durationMs('30m');
/** Also keeps proxies from closing a connection that looks idle. */
const PROGRESS_EVERY_MS = 2000;

const Proposal = closed({
  files: Type.Array(
    closed({
      path: Type.String({ minLength: 1, maxLength: 4096, description: "From the repository's root." }),
      id: Type.String({ maxLength: 64, description: 'The id that git gives its content.' }),
      text: Type.Optional(Type.String({ description: 'Needed unless the applied file has this id.' })),
    }),
    { maxItems: 200_000, description: 'Every file of the proposed revision.' },
  ),
  backtestSeconds: Type.Optional(
    Type.Number({
      exclusiveMinimum: 0,
      maximum: LONGEST_BACKTEST_MS / 1000,
      description: 'Replay this much of the latest history.',
    }),
  ),
});

type PlanRequest = FastifyRequest<{ Body: Static<typeof Proposal> }>;
type Work = (onProgress?: (progress: Progress) => void) => Promise<Buffer>;

export function addPlanRoute(server: FastifyInstance, controller: Controller): void {
  const requests = new LongRequests(MOST_PLANS, DEADLINE_MS, 'Backtest a shorter span, or try again later.');
  // Apart, so that a plan does not wait for a long backtest.
  const [plans, backtests] = [new Queue(), new Queue()];
  const schema = {
    summary: 'Compare a proposed revision with the applied one. It changes nothing',
    description: `With "Accept: ${JSON_LINES}" the answer is lines of {"progress"}, then one of {"result"} or {"error"}.`,
    body: Proposal,
    response: { 200: LivePlanShape, 409: MissingShape },
  };
  server.post(
    '/api/v1/plan',
    {
      config: { access: 'backtest' },
      bodyLimit: LARGEST_PROPOSAL_BYTES,
      onRequest: requests.admit,
      errorHandler: asUnavailable,
      schema,
    },
    async (request: PlanRequest, reply) => {
      const signal = requests.signalOf(request);
      const queue = request.body.backtestSeconds === undefined ? plans : backtests;
      const work: Work = (onProgress) =>
        queue.run(signal, async () => {
          const { output, ended } = startChild(await jobOf(request, controller), signal, onProgress);
          const result = await buffer(output).catch(() => Buffer.alloc(0));
          await ended;
          return result;
        });
      try {
        checkForMissing(request, controller);
        if (request.headers.accept?.includes(JSON_LINES))
          return await reply.type(JSON_LINES).header('x-accel-buffering', 'no').send(withProgress(work));
        const result = await work();
        return await reply.type('application/json').send(result);
      } catch (error) {
        if (error instanceof MissingFiles) return reply.code(409).send(describeFault(error));
        throw error;
      }
    },
  );
}

/** So that the caller need not wait in the queue to hear it. */
function checkForMissing({ body }: PlanRequest, { store }: Controller): void {
  const missing = body.files.filter(
    ({ path, id, text }) => text === undefined && store.applied.fileId(path) !== id,
  );
  if (missing.length > 0) throw new MissingFiles(missing.map(({ path }) => path));
}

async function jobOf({ body }: PlanRequest, { store, monitor, stateFolder }: Controller): Promise<PlanJob> {
  const remote = await store.history.remote?.readEndpoint();
  // The child sees only what is written.
  store.history.flush();
  monitor.saveHealth();
  const backtestMs = body.backtestSeconds && Math.ceil(body.backtestSeconds * 1000);
  return { type: 'plan', stateFolder, remote, files: body.files, now: Date.now(), backtestMs };
}

function withProgress(work: Work): PassThrough {
  const lines = new PassThrough();
  let progress: Progress = { stage: 'waiting' };
  const timer = setInterval(() => lines.write(`${JSON.stringify({ progress })}\n`), PROGRESS_EVERY_MS);
  void work((latest) => (progress = latest))
    .then(
      (result) => Buffer.concat([Buffer.from('{"result":'), result, Buffer.from('}\n')]),
      (error: unknown) => `${JSON.stringify(describeFault(error))}\n`,
    )
    .then((last) => {
      clearInterval(timer);
      lines.end(last);
    });
  return lines;
}

function describeFault(error: unknown): { error: string; missing?: string[] } {
  if (error instanceof MissingFiles) return { error: error.message, missing: error.paths };
  if (error instanceof UserError) return { error: error.message };
  return { error: `the plan failed: ${messageOf(error).split('\n', 1).join('')}` };
}
