import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CUSTOM_KINDS } from '../../src/model/custom-resources.js';
import { openKube } from '../../src/source/kube/api.js';
import { WATCH_TIMES } from '../../src/source/kube/kind-watch.js';
import { KubeSource } from '../../src/source/kube/kube-source.js';
import { KubeObjects } from '../../src/source/kube/objects.js';
import { eventually } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { fakeApi } from './fake-api.js';

const HOST = { host: '127.0.0.1' };
const QUICK = { ...WATCH_TIMES, waits: { firstMs: 20, longestMs: 100 } };

async function watching({
  times = {},
  namespaces = undefined,
  prepare = (api) => api.apply('Device a/one', HOST),
} = {}) {
  const api = await fakeApi();
  prepare(api);
  const objects = new KubeObjects(await openKube(api.env), namespaces, { ...QUICK, ...times });
  onTestFinished(() => objects.stop());
  await objects.start();
  const names = () => [...objects.view().objects.values()].map(({ name }) => name);
  const untilWatches = (count = CUSTOM_KINDS.length) =>
    eventually(() => expect(api.watches.size).toBe(count));
  return { api, objects, names, untilWatches };
}

describe('a watch', () => {
  it('lists page by page, and gathers a burst into one change', async () => {
    const fill = (api, prefix) => {
      for (let index = 0; index < 600; index += 1) api.apply(`Device a/${prefix}${index}`, HOST);
    };
    const { api, objects, names, untilWatches } = await watching({ prepare: (api) => fill(api, 'old') });
    expect([names().length, api.count('continue=')]).toEqual([600, 1]);
    await untilWatches();
    const seen = [];
    objects.onChange = () => seen.push(names().length);
    fill(api, 'new');
    await eventually(() => expect(seen).toContain(1200));
    expect(seen.length).toBeLessThan(5);
  });

  it('takes labels for a change, and an event that changes nothing for none', async () => {
    const { api, objects, untilWatches } = await watching();
    await untilWatches();
    const view = objects.view();
    const [one] = view.objects.values();
    await objects.patchStatus(one, { observedGeneration: 1 });
    api.apply('Device a/one', HOST);
    await eventually(() => expect(objects.present(one)).not.toBe(one));
    expect(objects.view()).toBe(view);
    api.apply('Device a/one', HOST, { role: 'edge' });
    await eventually(() => expect(objects.present(one)).toBeUndefined());
  });

  it('goes on from its last version after a clean end', async () => {
    const { api, names, untilWatches } = await watching();
    await untilWatches();
    api.silence();
    api.apply('Device a/two', HOST);
    api.endWatches();
    await eventually(() => expect(names()).toEqual(['one', 'two']));
    expect(api.count('devices?limit')).toBe(1);
  });

  it('lists again after a 410, and finds the deletion that it missed', async () => {
    const { api, objects, names, untilWatches } = await watching();
    await untilWatches();
    api.silence();
    api.delete('Device a/one');
    api.compact();
    api.endWatches();
    await eventually(() => expect(names()).toEqual([]));
    expect([api.count('devices?limit'), objects.view().fault]).toEqual([2, undefined]);
  });

  it('gives up a connection that has died silently', async () => {
    const { api, names, untilWatches } = await watching({ times: { watchMs: 1000, graceMs: 100 } });
    await untilWatches();
    const dead = [...api.watches];
    api.silence();
    api.apply('Device a/two', HOST);
    await eventually(() => expect(names()).toEqual(['one', 'two']));
    await eventually(() => expect(dead.filter((open) => api.watches.has(open))).toEqual([]));
  });

  it('keeps its objects through an outage, backs off, and comes back with one watch for each kind', async () => {
    const { api, objects, names, untilWatches } = await watching();
    await untilWatches();
    const [since, before] = [performance.now(), api.count('/devices?')];
    api.goAway();
    api.apply('Device a/two', HOST);
    await eventually(() => expect(api.count('/devices?') - before).toBeGreaterThan(7));
    // Only the first three waits are shorter than the longest, of 100 ms.
    expect(api.count('/devices?') - before).toBeLessThan(5 + (performance.now() - since) / 99);
    expect([names(), objects.view().fault.reason]).toEqual([['one'], 'KubernetesUnavailable']);

    api.refuse = undefined;
    await eventually(() => expect([names(), objects.view().fault]).toEqual([['one', 'two'], undefined]));
    await untilWatches();
    objects.stop();
    await untilWatches(0);
    expect(objects.view().isKnown({ kind: 'Device', namespace: 'a', name: 'one' })).toBe(false);
  });

  it.each([
    [404, 'Kubernetes does not know rules.plumbline.dev. Run "kubectl apply -f crds/".'],
    [
      403,
      'Kubernetes does not let us list and watch rules.plumbline.dev in the namespace a. Allow that by RBAC.',
    ],
  ])('says what a %i means, and reads the other kinds', async (status, message) => {
    const { objects, names } = await watching({
      namespaces: ['a'],
      prepare(api) {
        api.apply('Device a/one', HOST);
        api.apply('Device b/two', HOST);
        api.refuse = ({ url }) => (url.includes('/rules') ? status : undefined);
      },
    });
    const { fault, isKnown } = objects.view();
    expect([fault.message, names()]).toEqual([message, ['one']]);
    expect(['Rule', 'Device'].map((kind) => isKnown({ kind, namespace: 'a', name: 'x' }))).toEqual([
      false,
      true,
    ]);
  });

  it('takes up a token that has rotated', async () => {
    const { api, names, untilWatches } = await watching();
    await untilWatches();
    api.setToken('second-token');
    api.silence();
    api.apply('Device a/two', HOST);
    api.endWatches();
    await eventually(() => expect(names()).toEqual(['one', 'two']));
  });
});

it('asks git again for a push or the interval, and not for a change of objects', async () => {
  const { api, objects } = await watching();
  let looks = 0;
  const git = {
    look: async () => ({ revision: String((looks += 1)) }),
    watch: async () => async () => undefined,
  };
  const source = new KubeSource(objects, git, 3_600_000);
  await source.look();
  let prompts = 0;
  await source.watch(() => (prompts += 1), undefined);
  await source.look();
  const before = prompts;
  api.apply('Device a/two', HOST);
  await eventually(() => expect(prompts).toBeGreaterThan(before));
  expect((await source.look()).revision).toBe('1');
  source.wake();
  expect((await source.look()).revision).toBe('2');
  expect((await source.look()).revision).toBe('3');
});

describe('the configuration', () => {
  it('is never guessed', async () => {
    await expect(openKube({ HOME: tempFolder() })).rejects.toThrow(
      'there is no configuration for Kubernetes',
    );
    await expect(openKube({ KUBECONFIG: join(tempFolder(), 'none') })).rejects.toThrow(
      'none, which does not exist',
    );
  });

  it('is not quoted when it is broken', async () => {
    const file = join(tempFolder({ config: 'users: [{user: {token: hunter2}' }), 'config');
    const message = `${file} cannot be read as a kubeconfig. Try "kubectl config view".`;
    await expect(openKube({ KUBECONFIG: file })).rejects.toHaveProperty('message', message);
  });

  it('may be split over files, name a token file, and have CRLF line ends', async () => {
    const api = await fakeApi();
    const folder = tempFolder({
      first: 'current-context: x\r\nusers: [{name: u, user: {tokenFile: token}}]\r\n',
      second: `current-context: other\nclusters: [{name: c, cluster: {server: "${api.url}"}}]\ncontexts: [{name: x, context: {cluster: c, user: u, namespace: noc}}]`,
      token: `${api.token}\n`,
    });
    const kube = await openKube({
      KUBECONFIG: ['first', 'gone', 'second'].map((name) => join(folder, name)).join(':'),
    });
    expect(kube.namespace).toBe('noc');
    expect(await kube.request('GET', '/apis/plumbline.dev/v1/rules')).toMatchObject({ items: [] });
  });
});
