import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import type { Caller } from '../access/caller.js';
import { Refusal } from '../access/refusal.js';
import type { Controller } from '../controller/controller.js';
import { describeCommits } from '../controller/explain.js';
import type { Steering } from '../controller/steering.js';
import { Explanation } from '../model/explanation.js';
import { closed } from '../model/schema.js';
import { printable } from '../model/text.js';
import { statusOfGroups } from './group-status.js';
import { StatusShape } from './shapes.js';

const ExplainQuery = closed({
  device: Type.String({ maxLength: 253, description: 'A device, or a network group.' }),
});

const SuspendBody = closed({
  by: Type.Optional(
    Type.String({
      pattern: '\\S',
      maxLength: 200,
      description: 'Whom the caller acts for. It is recorded beside the caller.',
    }),
  ),
  reason: Type.String({ pattern: '\\S', maxLength: 1000, description: 'Why.' }),
});
const ResumeBody = closed({
  ...SuspendBody.properties,
  force: Type.Optional(
    Type.Boolean({ description: 'Apply the latest valid revision everywhere, at once. For admins.' }),
  ),
});

/** The controller's own state: what it runs and why, and the brake. */
export function addControlRoutes(server: FastifyInstance, controller: Controller): void {
  const status = (): object => ({
    ...controller.status(),
    unknownSenders: controller.network.strangers(),
    statusBranchError: controller.steering?.statusBranchError,
  });
  const response = { 200: StatusShape };
  const toView = { access: 'viewer', byGroup: true } as const;
  const toOperate = { access: 'operator' } as const;
  server.get('/api/v1/status', { config: toView, schema: { summary: 'Status', response } }, ({ caller }) =>
    caller.groups ? { ...statusOfGroups(controller, caller), unknownSenders: [] } : status(),
  );

  server.get<{ Querystring: Static<typeof ExplainQuery> }>(
    '/api/v1/explain',
    {
      config: toView,
      schema: { summary: 'Explain a device', querystring: ExplainQuery, response: { 200: Explanation } },
    },
    async ({ query, caller }) => {
      const { cited, ...explanation } = await controller.network.explain(query.device, caller);
      // The subject of a commit may tell of any group.
      const commits = caller.groups ? {} : await describeCommits(controller.source.statusLocation, cited);
      return { ...explanation, commits };
    },
  );

  server.post<{ Body: Static<typeof SuspendBody> }>(
    '/api/v1/suspend',
    { config: toOperate, schema: { summary: 'Apply no new revision', body: SuspendBody, response } },
    async ({ body, caller }) => {
      await steeringOf(controller).intervene('suspend', who(caller, body.by), printable(body.reason));
      return status();
    },
  );
  server.post<{ Body: Static<typeof ResumeBody> }>(
    '/api/v1/resume',
    { config: toOperate, schema: { summary: 'Apply new revisions again', body: ResumeBody, response } },
    async ({ body, caller }) => {
      if (body.force && caller.role !== 'admin')
        throw new Refusal(403, 'only an admin may force a revision past its guards.');
      await steeringOf(controller).intervene(
        body.force ? 'force' : 'resume',
        who(caller, body.by),
        printable(body.reason),
      );
      return status();
    },
  );
}

/** The name that was proved comes first, so that no text of the caller's can pass for it. */
function who({ name }: Caller, claimed: string | undefined): string {
  return claimed === undefined || claimed === name ? name : `${name} for ${printable(claimed)}`;
}

function steeringOf({ steering }: Controller): Steering {
  if (!steering) throw new Refusal(503, 'the controller is starting, or hands over. Try again.', 1);
  return steering;
}
