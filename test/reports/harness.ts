import fastify from 'fastify';
import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { Controller } from '../../src/controller/controller.js';
import { UserError } from '../../src/model/problem.js';
import { render } from '../../src/reports/formats/index.js';
import { Reports } from '../../src/reports/reports.js';
import { addReportRoutes } from '../../src/server/report-routes.js';
import { GitSource } from '../../src/source/git-source.js';
import { WorktreeSource } from '../../src/source/worktree-source.js';
import { eventually } from '../support/cli.js';
import { doc, type Files } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const { signal } = new AbortController();

export const PORTS =
  doc('Rule', 'ports', {
    topic: 't',
    keys: ['name'],
    maxRows: 20_000,
    sensors: { s: { ingest: { topic: 'ports' }, frequency: '1m' } },
    fields: { name: { path: 'name' }, load: { path: 'load', type: 'float' }, note: { path: 'note' } },
    triggers: {
      busy: {
        terms: [
          { name: 'full', when: '$load > 90', then: { color: 'red', message: '$name is full' } },
          { name: 'busy', when: '$load > 70', then: { color: 'yellow', message: '$name is busy' } },
          { name: 'fine', then: { color: 'green', message: '$name is fine' } },
        ],
      },
    },
  }) + doc('Playbook', 'p', { rules: ['t/ports'] });

export const host = (name: string, labels?: object) => doc('Device', name, { host: '127.0.0.1' }, labels);
export const groupOf = (name: string, devices: string[], more: object = {}) =>
  doc('DeviceGroup', name, { devices, playbooks: [{ name: 'p' }], ...more });

export const NETWORK = {
  'rule.yaml': PORTS,
  'edge.yaml': host('edge1') + host('edge2') + groupOf('edge', ['edge1', 'edge2']),
  'core.yaml': host('core1') + groupOf('core', ['core1']),
};

export function memoryLog() {
  const lines: string[] = [];
  return { lines, log: pino({}, { write: (line) => void lines.push(JSON.parse(line).msg) }) };
}

/** A controller and its reports in this process. Rows are handed to it, and its routes are called without a socket. */
export async function running(files: Files = NETWORK, { isWorktree = false } = {}) {
  const repo = Repo.create(files);
  const { lines, log } = memoryLog();
  const state = tempFolder();
  const controller = new Controller({
    source: isWorktree ? new WorktreeSource(repo.folder) : new GitSource(repo.folder, undefined),
    stateFolder: state,
    log,
    reveal: async (secret) => String(secret),
    receiveOn: '127.0.0.1',
    allowEmpty: false,
    allowFunctions: false,
    once: false,
  });
  await controller.start({ lookMs: HOUR, statusMs: HOUR });
  const reports = await Reports.open(controller, log);
  onTestFinished(async () => {
    await reports.stop();
    await controller.stop();
  });
  await eventually(() => expect(controller.monitor.waiting).toBe(0));
  const server = fastify({ ajv: { customOptions: { removeAdditional: false } } });
  server.setSerializerCompiler(() => (data) => JSON.stringify(data));
  server.setErrorHandler((error: Error & { statusCode?: number }, _request, reply) =>
    reply.code(error instanceof UserError ? 400 : (error.statusCode ?? 500)).send({ error: error.message }),
  );
  server.addHook('onRequest', async (request) => {
    const groups = request.headers['x-groups'] as string | undefined;
    request.caller = { name: 'ann', groups: groups ? new Set(groups.split(',')) : undefined };
  });
  addReportRoutes(server, controller, reports, log);
  const { monitor } = controller;
  const unitOf = (device: string) =>
    [...monitor.desired.instances.values()].find((unit) => unit.device === device);
  return {
    repo,
    state,
    lines,
    controller,
    reports,
    async commit(changed: Files, subject = 'Change') {
      repo.commit(changed);
      repo.git('commit', '--quiet', '--amend', `--message=${subject}`);
      await controller.steering.lookAgain();
    },
    /** One sample of each port, as its load or all of its columns. */
    feed(device: string, ports: Record<string, number | object>) {
      const rows = Object.entries(ports).map(([name, given]) => {
        return new Map(Object.entries({ name, ...(typeof given === 'number' ? { load: given } : given) }));
      });
      monitor['deliver'](unitOf(device).subscriptions[0].id, { type: 'rows', time: Date.now(), rows });
    },
    /** Puts loads into history alone. */
    record(device: string, time: number, ports: Record<string, unknown>) {
      const samples = Object.entries(ports).map(([name, load]) => ({
        keys: [name],
        fields: [name, load, undefined],
      }));
      monitor.recorder.recordFields(unitOf(device), time, samples);
    },
    build: (spec: object = {}, dueAt?: number) => reports.build({ report: null, spec, dueAt }, signal),
    call: (method: 'GET' | 'POST' | 'DELETE', path: string, payload?: object, groups?: string) =>
      server.inject({
        method,
        url: `/api/v1/reports${path}`,
        payload,
        headers: groups ? { 'x-groups': groups } : {},
      }),
  };
}

export async function rendered(report, format) {
  return (await render(report, format)).toString();
}
