import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { tempFolder } from '../support/folders.js';

const ROUTE = /^\/apis\/plumbline\.dev\/v1(?:\/namespaces\/([^/]+))?\/([a-z]+)(?:\/([^/]+)\/status)?$/;
const pluralOf = (object) => `${object.kind.toLowerCase()}s`;

/** `id` is `Kind namespace/name`. */
export function served(id: string, spec: object, metadata: object = {}) {
  const [kind, namespace, name] = id.split(/[ /]/);
  const common = { uid: id, generation: 1, creationTimestamp: '2026-01-05T10:00:00Z' };
  return {
    apiVersion: 'plumbline.dev/v1',
    kind,
    metadata: { name, namespace, ...common, ...metadata },
    spec,
  };
}

/** As much of an API server as lists, watches and status need, with the faults that a real one seldom shows. */
export async function fakeApi() {
  const objects = new Map();
  const events = [];
  const watches = new Set<{ response: ServerResponse; covers: (object) => boolean; isSilent?: boolean }>();
  let [version, compacted] = [1, 0];

  function emit(type: string, object) {
    object.metadata.resourceVersion = String((version += 1));
    const line = `${JSON.stringify({ type, object })}\n`;
    events.push({ version, object, line });
    for (const { response, covers, isSilent } of watches)
      if (covers(object) && !isSilent) response.write(line);
  }

  function watch(response: ServerResponse, covers, since: number) {
    response.flushHeaders();
    if (since < compacted) return response.end('{"type":"ERROR","object":{"kind":"Status","code":410}}\n');
    for (const event of events) if (event.version > since && covers(event.object)) response.write(event.line);
    const open = { response, covers };
    watches.add(open);
    response.on('close', () => watches.delete(open));
  }

  async function patch(request: IncomingMessage, response: ServerResponse, object) {
    const body = (await json(request)) as { status: object };
    if (request.headers['content-type'] !== 'application/merge-patch+json')
      return response.writeHead(415).end();
    if (!object) return response.writeHead(404).end();
    const merged = Object.entries({ ...object.status, ...body.status });
    object.status = Object.fromEntries(merged.filter(([, value]) => value !== null));
    emit('MODIFIED', object);
    response.end(JSON.stringify(object));
  }

  const server = createServer((request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, 'http://api');
    api.requests.push(`${request.method} ${request.url}`);
    if (request.headers.authorization !== `Bearer ${api.token}`) return response.writeHead(401).end();
    const refusal = api.refuse?.(request);
    if (refusal) return response.writeHead(refusal).end();
    const [, namespace, plural, name] = ROUTE.exec(pathname);
    const covers = (object) =>
      pluralOf(object) === plural && (namespace ?? object.metadata.namespace) === object.metadata.namespace;
    if (query.has('watch')) return watch(response, covers, Number(query.get('resourceVersion')));
    const all = [...objects.values()].filter(covers);
    if (name)
      return patch(
        request,
        response,
        all.find(({ metadata }) => metadata.name === name),
      );
    const start = Number(query.get('continue'));
    const end = start + Number(query.get('limit'));
    const metadata = { resourceVersion: String(version), continue: end < all.length ? String(end) : '' };
    response.end(JSON.stringify({ metadata, items: all.slice(start, end) }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());

  const kubeconfig = join(tempFolder(), 'config');
  const api = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    env: { KUBECONFIG: kubeconfig },
    token: '',
    requests: [] as string[],
    watches,
    /** Gives the HTTP status that a request is refused with. */
    refuse: undefined as ((request: IncomingMessage) => number | undefined) | undefined,
    setToken(token: string) {
      api.token = token;
      const config = {
        clusters: [{ name: 'c', cluster: { server: api.url } }],
        users: [{ name: 'u', user: { token } }],
        contexts: [{ name: 'x', context: { cluster: 'c', user: 'u' } }],
        'current-context': 'x',
      };
      writeFileSync(kubeconfig, JSON.stringify(config));
    },
    apply(id: string, spec: object, labels?: object) {
      const before = objects.get(id);
      const { uid = randomUUID(), generation = 0 } = before?.metadata ?? {};
      const isSame = JSON.stringify(before?.spec) === JSON.stringify(spec);
      const managedFields = [{ manager: 'helm', time: '2026-01-05T10:00:00Z', fieldsV1: { 'f:spec': {} } }];
      const metadata = { uid, generation: generation + Number(!isSame), labels, managedFields };
      objects.set(id, { ...served(id, spec, metadata), status: before?.status });
      emit(before ? 'MODIFIED' : 'ADDED', objects.get(id));
    },
    delete(id: string) {
      emit('DELETED', objects.get(id));
      objects.delete(id);
    },
    status: (id: string) => objects.get(id).status,
    condition: (id: string, type: string) => api.status(id)?.conditions.find((each) => each.type === type),
    count: (text: string) => api.requests.filter((request) => request.includes(text)).length,
    /** The open watches stay open, and say no more. */
    silence: () => watches.forEach((open) => (open.isSilent = true)),
    endWatches: () => watches.forEach(({ response }) => response.end()),
    compact: () => (compacted = version),
    goAway() {
      api.refuse = () => 503;
      server.closeAllConnections();
    },
  };
  api.setToken('first-token');
  return api;
}
