import { expect, it, onTestFinished } from 'vitest';
import { ObjectStatusWriter } from '../../src/controller/objects/status-writer.js';
import { StatusPublisher } from '../../src/controller/status/publisher.js';
import { noColors } from '../../src/model/health.js';
import { discoverRepository } from '../../src/source/git/discover.js';
import { openKube } from '../../src/source/kube/api.js';
import { readObject } from '../../src/source/kube/object.js';
import { KubeObjects } from '../../src/source/kube/objects.js';
import { NotTheWriter } from '../../src/source/source.js';
import { eventually } from '../support/cli.js';
import { Repo } from '../support/folders.js';
import { fakeApi, served } from './fake-api.js';

async function world(count: number) {
  const api = await fakeApi();
  for (let index = 0; index < count; index += 1) api.apply(`Device a/d${index}`, { host: '127.0.0.1' });
  const objects = new KubeObjects(await openKube(api.env), undefined);
  onTestFinished(() => objects.stop());
  await objects.start();
  const listener = {
    failures: [],
    mayWrite: () => true,
    onWritten: () => listener.failures.splice(0),
    onFailure: (error) => listener.failures.push(error.status),
  };
  const writer = new ObjectStatusWriter(objects, listener);
  const reports = [...objects.view().objects.values()].map((object) => ({
    verdict: { object, outcome: 'applied', reason: 'ReconciliationSucceeded', message: 'applied' },
  }));
  const write = async () => {
    await writer.offer(reports);
    await writer.idle();
    return api.count('PATCH');
  };
  return { api, listener, writer, write };
}

it('writes each status once, at a bounded rate', async () => {
  const { write } = await world(40);
  const since = performance.now();
  expect(await write()).toBe(40);
  expect(performance.now() - since).toBeGreaterThan(350);
  expect(await write()).toBe(40);
});

it('stops at once when it is deposed, and keeps the rest owed', async () => {
  const { api, listener, writer, write } = await world(20);
  listener.mayWrite = () => api.count('PATCH') === 0;
  expect([await write(), writer.isOwed]).toEqual([4, true]);
  listener.mayWrite = () => true;
  expect([await write(), writer.isOwed]).toEqual([20, false]);
});

it('backs off from a server that fails, and writes past an object that is refused', async () => {
  const { api, listener, writer, write } = await world(20);
  api.refuse = () => 503;
  expect([await write(), await write(), listener.failures]).toEqual([4, 4, [503]]);
  await eventually(() => expect(writer.isOwed).toBe(true));
  api.refuse = ({ url }) => (url.includes('/d19/') ? 422 : undefined);
  expect([await write(), listener.failures]).toEqual([24, [503, 422]]);
  expect(api.condition('Device a/d0', 'Ready').status).toBe('True');
});

it('does not try each object of a kind that RBAC refuses', async () => {
  const { api, write } = await world(20);
  api.refuse = () => 403;
  expect(await write()).toBe(4);
});

it('makes no status commit once deposed, and tells of the same change when it may again', async () => {
  const repo = Repo.create({ 'a.yaml': 'a: 1' });
  const publisher = new StatusPublisher(discoverRepository(repo.folder));
  const status = {
    revision: repo.head,
    attemptedRevision: repo.head,
    conditions: [],
    problems: [],
    health: noColors(),
  };
  const object = readObject('Device', served('Device a/d', { host: '127.0.0.1' }));
  const objects = {
    verdicts: new Map([[object.file.path, { object, outcome: 'applied' }]]),
    isGone: () => true,
  };
  const publish = (mayWrite: boolean) =>
    publisher.publish(status, new Map(), { objects, mayWrite: () => mayWrite });
  await expect(publish(false)).rejects.toThrow(NotTheWriter);
  expect(repo.statusLog()).toEqual([]);
  await publish(true);
  expect(repo.git('log', '-1', '--format=%B', 'plumbline/status')).toContain('Plumbline-Objects: 1');
});
