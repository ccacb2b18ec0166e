import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Roster } from '../../src/cluster/leader/roster.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => void vi.useRealTimers());

function leading() {
  const roster = new Roster(15_000);
  return {
    roster,
    hear(replica: string, { hasDevices = true, assignment = '', ...rest } = {}, latest = 1) {
      roster.hear(
        { replica, address: replica, generation: 1, runs: { assignment, hasDevices }, ...rest } as never,
        latest,
      );
    },
    /** A `+` marks one that joins. */
    members(leased: string) {
      roster.review(new Set(leased));
      return roster.assignment?.members.map(({ name, isJoining }) => name + (isJoining ? '+' : '')).join(' ');
    },
  };
}

it('moves nothing until each replica with a Lease has had its time to report', () => {
  const { hear, members } = leading();
  hear('a');
  expect(members('abc')).toBeUndefined();
  vi.advanceTimersByTime(10_000);
  hear('a');
  hear('b');
  expect(members('abc')).toBeUndefined();
  vi.advanceTimersByTime(6000);
  expect(members('abc')).toBe('a b');
});

it('lets a replica join only once the others have let go', () => {
  const { roster, hear, members } = leading();
  hear('a');
  expect(members('a')).toBe('a');
  hear('b', { hasDevices: false });
  expect([members('ab'), members('ab')]).toEqual(['a b+', 'a b+']);
  hear('b', { hasDevices: false, assignment: roster.assignment.id });
  expect(members('ab')).toBe('a b+');
  hear('a', { assignment: roster.assignment.id });
  expect(members('ab')).toBe('a b');
});

it('drops one that is silent, has no Lease or is stuck on an old revision, and says why', () => {
  const { roster, hear, members } = leading();
  for (const name of 'abcd') hear(name);
  expect([members('abcd'), members('abc')]).toEqual(['a b c d', 'a b c']);
  for (let second = 0; second < 310; second++) {
    hear('a', { generation: 2 }, 2);
    hear('b', {}, 2);
    vi.advanceTimersByTime(1000);
    const now = members('abc');
    if (second === 20) expect([now, roster.troubles().size]).toEqual(['a b', 0]);
  }
  expect(members('abc')).toBe('a');
  expect([...roster.troubles()]).toEqual([
    ['b', expect.stringContaining("does not run the leader's revision")],
    ['c', expect.stringContaining('does not report')],
  ]);
});

it('drops nobody for the time in which the leader itself stood still', () => {
  const { hear, members } = leading();
  for (const name of 'abc') hear(name);
  members('abc');
  vi.advanceTimersByTime(20_000);
  hear('b');
  expect(members('abc')).toBe('a b c');
});
