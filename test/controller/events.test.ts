import { randomBytes } from 'node:crypto';
import { pino } from 'pino';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Metrics } from '../../src/controller/metrics.js';
import { Monitor } from '../../src/controller/monitor.js';
import { answeringDevices } from '../../src/controller/rollout/watch.js';
import { openStore } from '../../src/store/store.js';
import { desiredOf } from '../support/documents.js';
import { redWhen } from '../support/engine.js';
import { tempFolder } from '../support/folders.js';
import { devices, polled, rule, running } from '../support/world.js';

const HOUR = 3_600_000;
const NOW = Date.parse('2026-01-05T12:00:05Z');

const eventRule = (when: string, sensor: object = {}) =>
  rule('links', {
    keys: ['port'],
    sensors: { s: { ingest: { topic: 'links' }, expire: '1d', ...sensor } },
    fields: { port: { path: 'port' }, state: { path: 'state' } },
    ...redWhen(when),
  });
const watching = (when: string, sensor = {}) => devices('a') + eventRule(when, sensor) + running(['links']);

/** `say` plays the collector of a target, `hoursAgo` before NOW. */
function monitorOfEvents() {
  vi.useFakeTimers({ toFake: ['Date'], now: NOW - 72 * HOUR });
  const store = openStore(tempFolder(), () => undefined);
  const log = pino({ level: 'silent' });
  const warn = vi.spyOn(log, 'warn');
  const { signal } = new AbortController();
  const context = { log, metrics: new Metrics(), signal, store, once: false, allowFunctions: false };
  const monitor = new Monitor({ ...context, reveal: async () => '' });
  onTestFinished(() => {
    monitor.stop();
    store.close();
    vi.useRealTimers();
  });
  const outlets = new Map();
  async function apply(text: string, hoursAgo = 0) {
    vi.setSystemTime(NOW - hoursAgo * HOUR);
    const desired = await desiredOf({ 'a.yaml': text });
    for (const unit of desired.subscriptions.values()) {
      const { target } = unit;
      const collect = (_job, deliver) => new Promise<void>(() => outlets.set(target.name, deliver));
      unit.target = { ...target, collect };
    }
    await monitor.apply(desired);
    monitor.tick(Date.now());
  }
  function say(hoursAgo: number, what: object[] | string, target = 'links') {
    const time = NOW - hoursAgo * HOUR;
    vi.setSystemTime(time);
    outlets.get(target)(
      typeof what === 'string'
        ? { type: 'failed', time, reason: what }
        : { type: 'rows', time, rows: what.map((row) => new Map(Object.entries(row))) },
    );
  }
  const shown = () =>
    [...monitor.instances.values()]
      .flatMap((live) => live.statuses())
      .map(({ keys, color, message }) => `${keys.port ?? message} ${color}`);
  return { monitor, apply, say, shown, warn };
}

it.each([
  ['few', 1],
  ['many', 200],
])('keeps a fault that an event told of hours ago through an edit, among %s events', async (_, count) => {
  const { apply, say, shown } = monitorOfEvents();
  await apply(watching("$state == 'down'"), 72);
  say(30, [{ port: 'expired', state: 'down' }]);
  say(20, [{ port: 'p1', state: 'down' }]);
  for (let sent = 0; sent < count; sent += 1) say(10, [{ port: 'p2', state: 'up' }]);
  await apply(watching("$state != 'up'"));
  expect(shown()).toEqual(['p1 red', 'p2 green']);
});

it('lets a count fall that was high long ago, and keeps one that is high now', async () => {
  const { apply, say, shown } = monitorOfEvents();
  const thrice = (port: string) => Array.from({ length: 3 }, () => ({ port, state: 'down' }));
  await apply(watching('count($state, 1h) > 1'), 72);
  say(20, thrice('calm'));
  say(0.5, thrice('flapping'));
  await apply(watching('count($state, 1h) > 2'));
  expect(shown()).toEqual(['calm green', 'flapping red']);
});

it('plays only the latest of a flood of events, and says so', async () => {
  const { apply, say, shown, warn } = monitorOfEvents();
  await apply(watching("$state == 'down'"), 72);
  say(20, [{ port: 'early', state: 'down' }]);
  for (let hours = 19; hours > 9; hours -= 1)
    say(hours, [{ port: 'noisy', state: randomBytes(1024 * 1024).toString('base64') }]);
  say(1, [{ port: 'late', state: 'down' }]);
  await apply(watching('$state =~ /^down$/'));
  expect(shown()).toEqual(['noisy green', 'late red', 'early gray']);
  expect(warn).toHaveBeenCalledWith({ rule: 't/links' }, expect.stringContaining('more events'));
});

it.each([
  [[], []],
  ['the port is taken', ['the port is taken gray']],
])('tells a new instance how a listener is that has been silent for days: %j', async (state, expected) => {
  const { apply, say, shown } = monitorOfEvents();
  await apply(watching("$state == 'down'"), 72);
  expect(shown()).toEqual(['waiting for the first poll gray']);
  say(72, state);
  await apply(watching("$state != 'up'"));
  expect(shown()).toEqual(expected);
});

it('counts a listener that fails after it has worked as a failing sensor', async () => {
  const { monitor, apply, say } = monitorOfEvents();
  await apply(watching("$state == 'down'"), 72);
  say(2, [{ port: 'p1', state: 'up' }]);
  expect([...answeringDevices(monitor.instances.values())]).toEqual(['a']);
  say(1, 'the port is taken');
  const [live] = monitor.instances.values();
  expect(live.failingSensors()).toMatchObject([{ reason: 'the port is taken' }]);
  expect([...answeringDevices(monitor.instances.values())]).toEqual([]);
});

it('does not take an open port for the answer of a device whose polls fail', async () => {
  const { monitor, apply, say } = monitorOfEvents();
  const polling = rule('polls', { sensors: { s: polled('T') }, fields: { x: { path: 'x' } } });
  await apply(devices('a') + eventRule("$state == 'down'") + polling + running(['links', 'polls']), 72);
  say(1, []);
  say(1, 'no answer', 'f:T');
  expect([...answeringDevices(monitor.instances.values())]).toEqual([]);
});

it('is gray while a stream brings values and no row has the key', async () => {
  const { apply, say, shown } = monitorOfEvents();
  const streamed = rule('links', {
    keys: ['port'],
    sensors: { s: { ingest: { topic: 'links' }, frequency: '1h' } },
    fields: { port: { path: 'port' }, state: { path: 'state' } },
    ...redWhen("$state == 'down'"),
  });
  await apply(devices('a') + streamed + running(['links']), 4);
  say(3, [{ other: 1 }]);
  expect(shown()).toEqual([]);
  say(2, [{ prot: 'p1', state: 'down' }]);
  expect(shown()).toEqual([expect.stringMatching(/none has a value for the key "port".* gray$/)]);
  say(1, [{ state: 'up' }, { port: 'p1', state: 'down' }]);
  expect(shown()).toEqual(['p1 red']);
});

const DOWN = "$state == 'down'";

it.each([
  ['a column that was not kept', watching(DOWN, { where: '$level < 9' })],
  ['another topic', watching(DOWN, { ingest: { topic: 'ports' } })],
  ['another host', watching(DOWN).replace('127.0.0.1', '127.0.0.2')],
])('keeps a fault gray until it expires, if history cannot tell of it after %s', async (_, edited) => {
  const { monitor, apply, say, shown } = monitorOfEvents();
  await apply(watching(DOWN), 72);
  say(2, [{ port: 'p1', state: 'down' }]);
  say(2, [{ port: 'p2', state: 'up' }]);
  await apply(edited, 1);
  say(1, [{ other: 1 }], edited.includes('ports') ? 'ports' : 'links');
  expect(shown()).toEqual(['p1 gray']);
  expect([...monitor.instances.values()][0].tally.total).toMatchObject({ gray: 1, red: 0, green: 0 });
  await apply(edited.replace(DOWN, "$state != 'up'"));
  expect(shown()).toEqual(['p1 gray']);
  monitor.tick(NOW + 23 * HOUR);
  expect(shown()).toEqual([]);
});

it('lets the next event with its keys decide about such a fault', async () => {
  const { apply, say, shown } = monitorOfEvents();
  await apply(watching(DOWN), 72);
  say(2, [{ port: 'p1', state: 'down' }]);
  await apply(watching(DOWN, { where: '$level < 9' }), 1);
  say(0, [{ port: 'p1', state: 'up', level: 1 }]);
  expect(shown()).toEqual(['p1 green']);
});

it('ends a fault that an edit leaves out on purpose', async () => {
  const { apply, say, shown } = monitorOfEvents();
  await apply(watching(DOWN), 72);
  say(2, [{ port: 'lo0', state: 'down' }]);
  await apply(watching(DOWN, { where: "$port != 'lo0'" }));
  expect(shown()).toEqual([]);
});

it('warns of an event that has values and no key, also after sound ones', async () => {
  const { monitor, apply, say } = monitorOfEvents();
  await apply(watching(DOWN), 72);
  const [live] = monitor.instances.values();
  say(3, [{ other: 1 }]);
  expect(live.warning).toBeUndefined();
  say(2, [{ state: 'down' }, { port: 'p1', state: 'up' }]);
  expect(live.warning).toContain('no value for the key "port"');
});
