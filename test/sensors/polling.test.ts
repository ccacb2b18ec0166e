import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import type { Batch } from '../../src/model/rows.js';
import { phaseOf, pollRepeatedly, type Poll } from '../../src/sensors/polling.js';
import type { Job } from '../../src/sensors/sensor.js';
import { sleep } from '../../src/sensors/sleep.js';

const PERIOD = 10_000;
const DAY = 86_400_000;
/** One of the job's own points in the period. */
const START = 1_800_000_000_000 + phaseOf('job', PERIOD);
const EMPTY: Poll = { rows: [], restarted: false };

beforeEach(() => void vi.useFakeTimers({ now: START }));
afterEach(() => void vi.useRealTimers());

function start(poll: (signal: AbortSignal) => Promise<Poll>, changes: Partial<Job> = {}, onBatch = () => {}) {
  const batches: Batch[] = [];
  const controller = new AbortController();
  const countDrop = vi.fn();
  const job = { id: 'job', periodMs: PERIOD, startDelayMs: 0, countDrop, ...changes } as Job;
  const deliver = (batch: Batch) => {
    batches.push(batch);
    onBatch();
  };
  const done = pollRepeatedly(job, poll, deliver, controller.signal);
  return { batches, controller, countDrop, done, times: () => batches.map(({ time }) => time - START) };
}

function taking(ms: number) {
  return async (signal: AbortSignal) => {
    if (!(await sleep(ms, signal))) throw new Error('cancelled');
    return EMPTY;
  };
}

test('a poll is stamped with its scheduled time, however long it takes', async () => {
  const { times } = start(taking(3000));
  await vi.advanceTimersByTimeAsync(35_000);
  expect(times()).toEqual([0, 10_000, 20_000, 30_000]);
});

test('the first poll comes after the start delay, and the next no sooner than half a period later', async () => {
  vi.setSystemTime(START + 6000);
  const { times } = start(taking(0), { startDelayMs: 500.4 });
  await vi.advanceTimersByTimeAsync(25_000);
  expect(times()).toEqual([6500, 20_000, 30_000]);
});

test('subscriptions spread over the period', () => {
  const tenths = new Array(10).fill(0);
  for (let id = 0; id < 10_000; id++) tenths[Math.floor(phaseOf(`device${id}`, PERIOD) / 1000)]++;
  expect(Math.min(...tenths)).toBeGreaterThan(850);
});

test('slow polls never overlap, and those skipped are counted', async () => {
  const { times, countDrop } = start(taking(19_000));
  await vi.advanceTimersByTimeAsync(39_500);
  expect(times()).toEqual([0, 20_000]);
  expect(countDrop.mock.calls).toEqual([
    ['missed_poll', 1],
    ['missed_poll', 1],
  ]);
});

test('a poll that hangs fails after three periods', async () => {
  const { batches } = start(taking(DAY));
  await vi.advanceTimersByTimeAsync(30_500);
  expect(batches).toEqual([{ type: 'failed', time: START, reason: 'the poll did not finish within 30s' }]);
});

test('a failure is delivered, and a restart comes before its rows', async () => {
  const poll = vi
    .fn()
    .mockRejectedValueOnce(new Error('no reply'))
    .mockResolvedValue({ rows: [], restarted: true });
  const { batches } = start(poll);
  await vi.advanceTimersByTimeAsync(PERIOD + 1);
  expect(batches).toMatchObject([
    { type: 'failed', reason: 'no reply' },
    { type: 'restart' },
    { type: 'rows' },
  ]);
});

test.each([DAY, -DAY])('after the clock steps by %i ms, polls go on under the new time', async (step) => {
  const { times } = start(taking(0));
  await vi.advanceTimersByTimeAsync(5000);
  vi.setSystemTime(Date.now() + step);
  await vi.advanceTimersByTimeAsync(20_000);
  expect(times()).toEqual([0, step + 10_000, step + 20_000]);
});

test.each([1000, 5000])('an abort after %i ms leaves no timer and delivers nothing more', async (ms) => {
  const { batches, controller, done } = start(taking(3000));
  await vi.advanceTimersByTimeAsync(ms);
  const before = batches.length;
  controller.abort();
  await done;
  expect(vi.getTimerCount()).toBe(0);
  expect(batches).toHaveLength(before);
});

test('an abort on hearing of a restart holds back the rows', async () => {
  const running = start(
    async () => ({ rows: [], restarted: true }),
    {},
    () => running.controller.abort(),
  );
  await vi.advanceTimersByTimeAsync(1);
  expect(running.batches).toMatchObject([{ type: 'restart' }]);
});

test('sleep lasts longer than one timer can', async () => {
  const woken = vi.fn();
  void sleep(30 * DAY, new AbortController().signal).then(woken);
  await vi.advanceTimersByTimeAsync(30 * DAY - 1);
  expect(woken).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1);
  expect(woken).toHaveBeenCalledWith(true);
});

test('sleep does not start once aborted', async () => {
  expect(await sleep(DAY, AbortSignal.abort())).toBe(false);
  expect(vi.getTimerCount()).toBe(0);
});
