import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { StartGate } from '../../src/sensors/start-gate.js';

it('lets a few start in each round of the loop, in order', async () => {
  const gate = new StartGate(2);
  const started = [];
  for (const name of 'abcde') void gate.pass().then(() => started.push(name));
  await Promise.resolve();
  expect(started.join('')).toBe('ab');
  await setImmediate();
  expect(started.join('')).toBe('abcd');
  await setImmediate();
  expect(started.join('')).toBe('abcde');
});
