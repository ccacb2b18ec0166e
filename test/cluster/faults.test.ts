import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { AlarmBook } from '../../src/alarms/book.js';
import { ClusterWatch } from '../../src/cluster/leader/cluster-watch.js';
import { Roster } from '../../src/cluster/leader/roster.js';
import { controllerSubject, watchReconcile, watchTrouble } from '../../src/controller/alarms/own-faults.js';
import { Notices } from '../../src/controller/notices.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => void vi.useRealTimers());

function watching() {
  const book = new AlarmBook([], { putAlarm() {}, dropAlarm() {}, addEvent() {} });
  const [notices, roster] = [new Notices(), new Roster(15_000)];
  const watch = new ClusterWatch(book, notices, roster);
  const look = (leased: string, postgres?: string) => {
    roster.hear({ replica: 'a', address: 'a', generation: 1, runs: { hasDevices: true } } as never, 1);
    roster.review(new Set(leased));
    watch.look({ kubernetes: undefined, postgres }, 0);
    return [...book.unclosed()].map(({ type, keys }) => `${type} ${Object.values(keys)}`);
  };
  return { book, notices, look };
}

it('shows a failing part at once, and raises its alarm after a minute', () => {
  const { notices, look } = watching();
  expect([look('a', 'it is away'), notices.conditions[0].message]).toEqual([[], 'it is away']);
  vi.advanceTimersByTime(61_000);
  expect(look('a', 'it is away')).toEqual(['cluster postgres']);
  expect([look('a'), notices.conditions]).toEqual([[], []]);
});

it('raises an alarm for a replica that never reports, and ends all of its alarms when it has gone', () => {
  const { book, look } = watching();
  watchTrouble(book, controllerSubject('disk', { replica: 'b' }), 'full', 0);
  expect(look('ab')).toEqual(['disk b']);
  vi.advanceTimersByTime(61_000);
  expect(look('ab')).toEqual(['disk b', 'cluster b']);
  expect(look('a')).toEqual([]);
});

it.each([
  ['DatabaseUnavailable', 59_000, true, 0],
  ['KubernetesUnavailable', 59_000, true, 0],
  ['KubernetesUnavailable', 61_000, true, 1],
  ['KubernetesUnavailable', 0, false, 1],
  ['KubernetesRefused', 0, true, 1],
])('for %s after %i ms, with a revision running: %s, raises %i', (reason, lastedMs, isRunning, count) => {
  const { book } = watching();
  const outcome = { state: 'retry', reason, message: '' } as const;
  watchReconcile({ book } as never, { outcome, lastedMs, isRunning, attemptedRevision: undefined }, 0);
  expect(book.byId.size).toBe(count);
});
