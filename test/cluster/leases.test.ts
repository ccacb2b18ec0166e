import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Leases } from '../../src/cluster/leases.js';
import { KubeError } from '../../src/source/kube/api.js';

const MICRO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z$/;

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date', 'performance'] }));
afterEach(() => void vi.useRealTimers());

/** As much of an API server as Leases need. `away` are the replicas that cannot reach it. */
function world() {
  const stored = new Map();
  const away = new Set<string>();
  let version = 0;
  const answer = (method: string, name: string, body) => {
    if (method === 'GET') return structuredClone({ items: [...stored.values()] });
    const expected = (body.preconditions ?? body.metadata).resourceVersion;
    if (stored.get(name)?.metadata.resourceVersion !== expected) throw new KubeError(409, 'conflict');
    if (method === 'DELETE') return stored.delete(name);
    if (![body.spec.renewTime, body.spec.acquireTime].every((time) => MICRO_TIME.test(time)))
      throw new KubeError(400, 'not a MicroTime');
    const lease = { ...body, metadata: { ...body.metadata, resourceVersion: String(++version) } };
    return structuredClone(stored.set(name, lease).get(name));
  };
  const replica = (name: string, durationMs = 15_000, boot = '1') => {
    const request = async (method, path, { body }) => {
      if (away.has(name)) throw new KubeError(undefined, 'no answer');
      await Promise.resolve();
      return answer(method, body?.metadata?.name ?? path.split('/').at(-1), body);
    };
    return new Leases({ namespace: 'n', request }, { cluster: 'c', replica: name, boot, durationMs });
  };
  /** A round of each, every second. At no moment may two lead. */
  const run = async (seconds: number, ...all: Leases[]) => {
    for (let second = 0; second < seconds; second++) {
      vi.advanceTimersByTime(1000);
      await Promise.all(all.map((each) => each.round(true)));
      expect(all.filter(({ isLeader }) => isLeader).length).toBeLessThan(2);
    }
  };
  return { stored, away, replica, run };
}

it('elects one of those that start together, and each sees the others', async () => {
  const { replica, run } = world();
  const all = ['a', 'b', 'c'].map((name) => replica(name));
  await run(2, ...all);
  expect(all.map(({ isLeader, failure }) => [isLeader, failure])).toEqual([
    [true, undefined],
    [false, undefined],
    [false, undefined],
  ]);
  expect(all[2].live).toEqual(new Set(['a', 'b', 'c']));
});

it("stops leading well before another may start, which waits for the Lease's own duration", async () => {
  const { replica, run, away } = world();
  const [a, b] = [replica('a', 30_000), replica('b', 3000)];
  await run(2, a, b);
  away.add('a');
  await run(21, a, b);
  expect([a.isLeader, b.isLeader, b.live.has('a')]).toEqual([false, false, true]);
  await run(11, a, b);
  expect([b.isLeader, b.live.has('a')]).toEqual([true, false]);
  away.clear();
  await run(2, a, b);
  expect([a.isLeader, b.isLeader, b.live.has('a')]).toEqual([false, true, true]);
});

it('does not lead on after its machine was suspended', async () => {
  const { replica, run } = world();
  const a = replica('a');
  await run(1, a);
  vi.setSystemTime(Date.now() + 60_000);
  expect(a.isLeader).toBe(false);
});

it('counts no time in which the API server was away', async () => {
  const { replica, run, away } = world();
  const [a, b] = [replica('a'), replica('b')];
  await run(2, a, b);
  away.add('a').add('b');
  await run(100, a, b);
  expect([a.isLeader, b.live.size, b.failure]).toEqual([false, 2, 'the Leases cannot be renewed: no answer']);
  away.delete('b');
  await run(5, a, b);
  expect([b.isLeader, b.live.size]).toEqual([false, 2]);
  away.clear();
  await run(1, a, b);
  expect(a.isLeader).toBe(true);
});

it('hands over at once on release, and removes a Lease that was abandoned', async () => {
  const { replica, run, stored } = world();
  const [a, b, c] = [replica('a'), replica('b'), replica('c')];
  await run(2, a, b, c);
  await a.release();
  await run(1, b);
  expect([b.isLeader, b.live]).toEqual([true, new Set(['b', 'c'])]);
  await run(610, b);
  expect([...stored.keys()].sort()).toEqual(['c-leader', 'c-replica-b']);
});

it('says so when two processes have one name, and not after a restart', async () => {
  const { replica, run } = world();
  const [first, second] = [replica('a'), replica('a', 15_000, '2')];
  await run(2, first);
  await run(2, second);
  expect([second.failure, second.isLeader]).toEqual([undefined, false]);
  await run(1, first);
  expect(first.failure).toContain('Give each its own --replica');
});
