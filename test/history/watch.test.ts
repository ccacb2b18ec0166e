import { Command } from 'commander';
import { pino } from 'pino';
import { expect, it, onTestFinished, vi } from 'vitest';
import { addHistoryFlags } from '../../src/cli/usage/history.js';
import { HistoryWatch } from '../../src/controller/history-watch.js';
import { Metrics } from '../../src/controller/metrics.js';
import { Notices } from '../../src/controller/notices.js';

function watching() {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const context = { metrics: new Metrics(), notices: new Notices(), log: pino({ enabled: false }) };
  const watch = new HistoryWatch(context);
  const none = { sent: 0, overflowed: 0, refused: 0, failures: 0, unlabelled: 0 };
  const after = (seconds: number, state: object = {}, counts: object = {}) => {
    vi.advanceTimersByTime(seconds * 1000);
    watch.see({ bufferBytes: 0, waitedMs: 0, ...state, counts: { ...none, ...counts } });
  };
  return { ...context, watch, after };
}

it('has a condition at once, trouble after a minute, and holds reads until the backlog can be seen', () => {
  const { watch, after, notices } = watching();
  after(0, { fault: 'away.', waitingSince: 5 });
  expect([notices.conditions[0].reason, watch.trouble]).toEqual(['WriteFailed', undefined]);
  after(61, { fault: 'away.', waitingSince: 5, waitedMs: 61_000 });
  expect(watch.trouble).toBe('history waits in the buffer: away.');
  after(1, { waitingSince: 9, waitedMs: 30_000 });
  after(1);
  expect([notices.conditions, watch.trouble, watch.behindSince]).toEqual([[], undefined, 5]);
  after(12);
  expect(watch.behindSince).toBeUndefined();
});

it('is in trouble as soon as history is dropped, and counts it', async () => {
  const { watch, after, metrics } = watching();
  after(0, {}, { overflowed: 3 });
  expect(watch.trouble).toContain('Raise --history-buffer');
  expect(await metrics.registry.metrics()).toContain('plumbline_dropped_total{cause="history_buffer"} 3');
  after(61);
  expect(watch.trouble).toBeUndefined();
});

function flagsOf(...args: string[]) {
  const run = new Command().exitOverride().configureOutput({ writeErr: () => {} });
  addHistoryFlags(run.action(() => {}));
  return run.parse(args, { from: 'user' }).opts();
}

it('takes URLs and sizes as people write them', () => {
  expect(
    flagsOf('--history=http://v:8480/insert/0/prometheus/api/v1/write', '--history-buffer=512Mi'),
  ).toEqual({
    history: 'http://v:8480/insert/0/prometheus',
    historyBuffer: 2 ** 29,
  });
});

it.each([
  ['--history=victoria:8428', 'takes a URL'],
  ['--history=http://ops:hunter2@v', /^error: --history must not hold a login(?!.*hunter2)/],
  ['--history-read=http://v', 'go with --history'],
  ['--history-buffer=100', 'at least 1MiB'],
])('refuses %s', (flag, said) => {
  expect(() => flagsOf(flag)).toThrow(said);
});
