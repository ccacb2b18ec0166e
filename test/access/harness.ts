import { request as httpRequest } from 'node:http';
import { json } from 'node:stream/consumers';
import { eventually, startController, TOKEN } from '../support/cli.js';
import { doc } from '../support/documents.js';
import { Repo } from '../support/folders.js';

export const PASSWORD = 'correct horse battery';
export const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

/** A rule on the ingest topic of its name, and a playbook with it. */
function watching(name: string) {
  const terms = [
    { name: 'high', when: '$level > 5', then: { color: 'red', message: 'high' } },
    { name: 'low', then: { color: 'green' } },
  ];
  const spec = {
    topic: 't',
    keys: ['name'],
    sensors: { s: { ingest: { topic: name } } },
    fields: { name: { path: 'name' }, level: { path: 'level', type: 'integer' } },
    triggers: { level: { terms } },
  };
  return doc('Rule', name, spec) + doc('Playbook', name, { rules: [`t/${name}`] });
}

/** Two groups that share a device. All that is only the second's has "hidden" in its name. */
export const TWO_GROUPS = {
  'mine.yaml':
    doc('Device', 'edge1', { host: '127.0.0.1' }) +
    doc('Device', 'shared', { host: '127.0.0.2' }) +
    watching('levels') +
    doc('DeviceGroup', 'mine', { devices: ['edge1', 'shared'], playbooks: [{ name: 'levels' }] }),
  'theirs.yaml':
    doc('Device', 'hidden1', { host: '127.0.0.3' }) +
    watching('hidden-topic') +
    doc('DeviceGroup', 'hidden-group', {
      devices: ['hidden1', 'shared'],
      playbooks: [{ name: 'hidden-topic' }, { name: 'levels', instance: 'hidden-instance', suspend: true }],
    }),
};

export async function started(flags: string[] = [], state?: string, repo = Repo.create(TWO_GROUPS)) {
  const controller = await startController(repo.folder, flags, state);
  await eventually(async () => {
    if ((await fetch(`${controller.url}/readyz`)).status !== 200) throw new Error('not ready');
  });
  const call = async (
    method: string,
    path: string,
    body?: object | string,
    headers: object = bearer(TOKEN),
  ) => {
    const isJson = typeof body === 'object';
    const response = await fetch(`${controller.url}/api/v1/${path}`, {
      method,
      headers: { ...(isJson && { 'content-type': 'application/json' }), ...headers },
      body: isJson ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, text, json: () => JSON.parse(text) };
  };
  /** `from` is the loopback address that it comes from. */
  const signIn = async (name: string, password = PASSWORD, { from = '127.0.0.1', headers = {} } = {}) => {
    const response = await new Promise<import('node:http').IncomingMessage>((resolve, reject) => {
      const options = {
        method: 'POST',
        localAddress: from,
        headers: { 'content-type': 'application/json', ...headers },
      };
      httpRequest(`${controller.url}/api/v1/session`, options, resolve)
        .on('error', reject)
        .end(JSON.stringify({ name, password }));
    });
    const setCookies = response.headers['set-cookie'] ?? [];
    return {
      status: response.statusCode,
      retryAfter: response.headers['retry-after'],
      body: await json(response),
      setCookies,
      headers: { cookie: setCookies.map((line) => line.split(';')[0]).join('; '), 'x-plumbline-csrf': '1' },
    };
  };
  const addUser = (name: string, role: string, groups?: string[]) =>
    call('POST', 'users', { name, role, groups, password: PASSWORD });
  return { ...controller, repo, call, signIn, addUser };
}
