import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchemaCompiler } from 'fastify';
import type { Caller } from '../access/caller.js';
import { Refusal } from '../access/refusal.js';
import { pauses } from '../audit/pause.js';
import type { Controller } from '../controller/controller.js';
import type { Logger } from '../controller/log.js';
import { durationMs } from '../model/duration.js';
import { REPORT_FORMATS, reportContents, ReportSpec } from '../model/kinds/report.js';
import { UserError } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { choice, closed, name } from '../model/schema.js';
import { quote } from '../model/text.js';
import type { Order } from '../reports/build.js';
import { diffReports } from '../reports/diff.js';
import { DiskError } from '../reports/disk.js';
import { ReportDocument } from '../reports/document.js';
import { PlannedReport, ReportEntry } from '../reports/entry.js';
import { CONTENT_TYPES, DIFF_FORMATS, render, renderDiff } from '../reports/formats/index.js';
import { maySeeReport, orderFor, type Wish } from '../reports/order.js';
import type { Reports } from '../reports/reports.js';
import { checkerOf } from '../source/schema-check.js';
import { filter } from './filters.js';
import { LongRequests } from './long-requests.js';
import { decodeCursor, encodeCursor, pageOf, pageQuery } from './paging.js';

const MOST_AT_ONCE = 3;
const DEADLINE_MS = durationMs('4m');
/** The page's own policy narrows this to its one style sheet, which differs between releases. */
const POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; sandbox";

const viewer = { access: 'viewer', byGroup: true } as const;
const operator = { access: 'operator', byGroup: true } as const;

const format = Type.Optional(choice(REPORT_FORMATS, 'Default `json`.'));
const wish = {
  report: Type.Optional(name('A Report. Without it, the body says what is wanted.')),
  ...reportContents,
};
const RenderBody = closed({ ...wish, format });
const CreateBody = closed({
  ...wish,
  formats: ReportSpec.properties.formats,
  send: Type.Optional(Type.Boolean({ description: "Mail it to the Report's destinations." })),
  destinations: ReportSpec.properties.destinations,
});
const ListQuery = closed({ report: filter('Report'), group: filter('group'), ...pageQuery });
const ListCursor = Type.Tuple([Type.Number(), Type.String()]);
const IdParameter = Type.Object({ id: Type.String() });
const FormatQuery = closed({ format });
const DiffQuery = closed({
  before: Type.String({ description: 'The id of a stored report.' }),
  after: Type.String({ description: 'The id of another.' }),
  format: Type.Optional(choice(DIFF_FORMATS, 'Default `json`.')),
});

const textual = { schema: Type.String() };
const reportFile = {
  description: 'The report.',
  content: { 'application/json': { schema: ReportDocument }, 'text/html': textual, 'text/csv': textual },
};

/** A body is checked as a resource is, with the same messages. */
const asResource: FastifySchemaCompiler<object> = ({ schema }) => {
  const check = checkerOf(schema);
  return (data: unknown) => {
    const value = data ?? {};
    const [fault] = check(value);
    return fault ? { error: new UserError(fault.message.replace('the document', 'the body')) } : { value };
  };
};

function sendFile(
  reply: FastifyReply,
  type: keyof typeof CONTENT_TYPES,
  stem: string,
  content: Buffer,
): FastifyReply {
  const filename = `${stem.replace(/[^\w.-]/g, '_')}.${type === 'text' ? 'txt' : type}`;
  return reply
    .type(CONTENT_TYPES[type])
    .header('content-security-policy', POLICY)
    .header('x-content-type-options', 'nosniff')
    .header('cache-control', 'no-store')
    .header('content-disposition', `${type === 'csv' ? 'attachment' : 'inline'}; filename="${filename}"`)
    .send(content);
}

export function addReportRoutes(
  server: FastifyInstance,
  controller: Controller,
  reports: Reports,
  log: Logger,
): void {
  const requests = new LongRequests(
    MOST_AT_ONCE,
    DEADLINE_MS,
    'Ask for less, or give the report a schedule.',
  );
  const orderOf = (body: Wish, { caller }: FastifyRequest): Order => {
    if (!controller.monitor.isRunning)
      throw new Refusal(409, 'no revision is running yet. See "plumbline status".');
    return orderFor(body, caller, controller.monitor.desired);
  };

  server.post<{ Body: Static<typeof RenderBody> }>(
    '/api/v1/reports/render',
    {
      config: viewer,
      onRequest: requests.admit,
      validatorCompiler: asResource,
      schema: {
        summary: 'Make a report, and store nothing',
        body: RenderBody,
        response: { 200: reportFile },
      },
    },
    async (request, reply) => {
      const { format: type = 'json', ...body } = request.body;
      const order = orderOf({ ...body, formats: [type] }, request);
      const document = await reports.build(order, requests.signalOf(request));
      return sendFile(reply, type, order.report ?? 'report', await render(document, type));
    },
  );

  server.post<{ Body: Static<typeof CreateBody> }>(
    '/api/v1/reports',
    {
      config: operator,
      onRequest: requests.admit,
      validatorCompiler: asResource,
      schema: {
        summary: 'Make and store a report, and mail it if asked',
        body: CreateBody,
        response: { 201: ReportEntry },
      },
    },
    async (request, reply) => {
      const order = orderOf(request.body, request);
      try {
        const entry = await reports.create(order, request.caller.name, requests.signalOf(request));
        return await reply.code(201).header('location', `/api/v1/reports/${entry.id}`).send(entry);
      } catch (error) {
        if (!(error instanceof DiskError)) throw error;
        const message = `the report cannot be stored: ${error.message}`;
        log.error(message);
        return reply.code(507).send({ error: message });
      }
    },
  );

  addListRoute(server, controller, reports);
  addStoredRoutes(server, reports, requests, log);
}

function addListRoute(server: FastifyInstance, { monitor }: Controller, reports: Reports): void {
  const page = Type.Object(
    { ...pageOf(ReportEntry, '').properties, scheduled: Type.Array(PlannedReport) },
    { description: 'Stored reports, newest first, and when each Report is next due.' },
  );
  server.get<{ Querystring: Static<typeof ListQuery> }>(
    '/api/v1/reports',
    {
      config: viewer,
      schema: { summary: 'Stored reports', querystring: ListQuery, response: { 200: page } },
    },
    ({ query, caller }) => {
      const isWanted = (report: string | null, groups: readonly string[] | null | undefined): boolean =>
        maySeeReport(caller, groups) &&
        (query.report === undefined || query.report === report) &&
        (query.group === undefined || (groups?.includes(query.group) ?? true));
      const [startTime, startId] = decodeCursor(ListCursor, query.cursor) ?? [Infinity, ''];
      const found = reports.archive.entries().filter(({ id, time, report, scope }) => {
        const made = Date.parse(time);
        return isWanted(report, scope) && (made < startTime || (made === startTime && id <= startId));
      });
      const following = found[query.limit];
      const scheduled = reports.planned().filter(({ report }) => {
        const resource = monitor.desired.resources.get(`Report/${report}`) as Resource<'Report'> | undefined;
        return isWanted(report, resource?.spec.groups);
      });
      const next = encodeCursor(following && [Date.parse(following.time), following.id]);
      return { items: found.slice(0, query.limit), next, scheduled };
    },
  );
}

function addStoredRoutes(
  server: FastifyInstance,
  { archive }: Reports,
  requests: LongRequests,
  log: Logger,
): void {
  const find = (id: string, caller: Caller): ReportEntry => {
    const entry = archive.get(id);
    if (entry && maySeeReport(caller, entry.scope)) return entry;
    throw new Refusal(404, `there is no stored report ${quote(id)}. See "plumbline report list".`);
  };
  const content = {
    'application/json': { schema: Type.Object({}) },
    'text/html': textual,
    'text/plain': textual,
  };

  server.get<{ Querystring: Static<typeof DiffQuery> }>(
    '/api/v1/reports/diff',
    {
      config: viewer,
      onRequest: requests.admit,
      schema: {
        summary: 'The difference between two stored reports',
        querystring: DiffQuery,
        response: { 200: { description: 'What was added, removed or changed.', content } },
      },
    },
    async (request, reply) => {
      const { query, caller } = request;
      const [before, after] = [find(query.before, caller), find(query.after, caller)];
      const pause = pauses(requests.signalOf(request));
      const diff = await diffReports(await archive.document(before), await archive.document(after), pause);
      const { format: type = 'json' } = query;
      return sendFile(reply, type, 'difference', await renderDiff(diff, type));
    },
  );

  server.get<{ Params: Static<typeof IdParameter>; Querystring: Static<typeof FormatQuery> }>(
    '/api/v1/reports/:id',
    {
      config: viewer,
      schema: {
        summary: 'A stored report',
        params: IdParameter,
        querystring: FormatQuery,
        response: { 200: reportFile },
      },
    },
    async ({ params, query: { format: type = 'json' }, caller }, reply) => {
      const entry = find(params.id, caller);
      return sendFile(reply, type, entry.id, await archive.read(entry, type));
    },
  );

  server.delete<{ Params: Static<typeof IdParameter> }>(
    '/api/v1/reports/:id',
    {
      config: operator,
      schema: {
        summary: 'Remove a stored report, with mail that has not gone',
        params: IdParameter,
        response: { 200: ReportEntry },
      },
    },
    async ({ params, caller }) => {
      const entry = find(params.id, caller);
      await archive.remove(entry);
      log.info({ id: entry.id, by: caller.name }, 'report deleted');
      return entry;
    },
  );
}
