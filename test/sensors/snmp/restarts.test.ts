import { expect, test } from 'vitest';
import { UptimeWatch } from '../../../src/sensors/snmp/uptime.js';
import { interfaceRows, interfaces, isBulk, LINKS, range, startAgent } from './fake-agent.js';
import { rowsOf, subscribe } from './harness.js';

test.each([
  ['time passes', 1000, 31_000, 300, false],
  ['the wrap on day 497', 4_294_960_000, 22_704, 300, false],
  ['an uptime that stands still', 1000, 1000, 3600, false],
  ['a fall', 5_000_000, 2000, 300, true],
  ['a fall shortly before the wrap was due', 4_294_000_000, 2000, 300, true],
  ['a restart in a long outage, with a higher uptime after it', 6000, 180_000, 7200, true],
  ['a long outage without a restart', 6000, 726_000, 7200, false],
])('%s', (_, before, after, seconds, restarted) => {
  const watch = new UptimeWatch();
  expect(watch.hasRestarted(before, 0)).toBe(false);
  expect(watch.hasRestarted(undefined, 1)).toBe(false);
  expect(watch.hasRestarted(after, seconds * 1000)).toBe(restarted);
});

test('a restart is told once, before the first rows, even if a poll fails between', async () => {
  const agent = await startAgent(interfaces([14]));
  const { next } = await subscribe({ ...LINKS, port: agent.port });
  expect(rowsOf(await next())).toEqual(interfaceRows([14]));
  agent.serve(interfaces([16], 5));
  agent.behaviour = (request, sound) => (isBulk(request) ? { ...sound, errorStatus: 5 } : sound);
  expect((await next()).type).toBe('failed');
  agent.behaviour = undefined;
  expect((await next()).type).toBe('restart');
  expect(rowsOf(await next())).toEqual(interfaceRows([16]));
  expect((await next()).type).toBe('rows');
});

test('rows from before and after a restart are never mixed', async () => {
  const renumbered = range(50).map((index) => index + 100);
  const agent = await startAgent(interfaces(range(50)), (request, sound) => {
    if (isBulk(request)) agent.serve(interfaces(renumbered, 5));
    return sound;
  });
  const { next } = await subscribe({ ...LINKS, port: agent.port });
  expect((await next()).type).toBe('restart');
  expect(rowsOf(await next())).toEqual(interfaceRows(renumbered));
});
