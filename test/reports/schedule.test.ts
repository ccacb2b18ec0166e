import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { formatTime } from '../../src/model/duration.js';
import { Scheduler } from '../../src/reports/scheduler.js';
import { Timetable } from '../../src/reports/timetable.js';
import { Schedule } from '../../src/rules/schedule.js';
import { compile, desiredOf, doc } from '../support/documents.js';
import { tempFolder } from '../support/folders.js';
import { memoryLog, NETWORK, signal } from './harness.js';

const DAILY = { start: '2026-01-01T06:00', every: '1d', duration: '1m' };
const daily = (schedule: object = DAILY, report: object = {}) =>
  doc('Schedule', 's', schedule) + doc('Report', 'daily', { schedules: ['s'], ...report });

it.each([
  [DAILY, '2025-12-01T00:00Z', undefined, '2026-01-01T06:00'],
  [DAILY, '2026-03-05T06:00Z', '2026-03-05T06:00', '2026-03-06T06:00'],
  [{ ...DAILY, duration: '1d' }, '2026-03-05T07:00Z', '2026-03-05T06:00', '2026-03-06T06:00'],
  [{ ...DAILY, days: ['mon'] }, '2026-03-09T05:59Z', '2026-03-02T06:00', '2026-03-09T06:00'],
  [{ ...DAILY, timeZone: 'Europe/Amsterdam' }, '2026-03-28T12:00Z', '2026-03-28T05:00', '2026-03-29T04:00'],
  [
    { ...DAILY, start: '2026-01-31T06:00', every: '1month' },
    '2026-03-01T00:00Z',
    '2026-02-28T06:00',
    '2026-03-31T06:00',
  ],
  [{ ...DAILY, end: '2026-01-10' }, '2027-01-01T00:00Z', '2026-01-09T06:00', undefined],
  [{ start: '2026-01-01T06:00' }, '2026-02-01T00:00Z', '2026-01-01T06:00', undefined],
])('finds the starts of %j round %s', (spec, time, last, next) => {
  expect(new Schedule(spec).startsAround(Date.parse(time))).toEqual({
    last: last ? Date.parse(`${last}Z`) : -Infinity,
    next: next ? Date.parse(`${next}Z`) : Infinity,
  });
});

describe('the scheduler', () => {
  /** That of a controller which has just started. Times are days and hours of January 2026. */
  async function started(folder: string) {
    const { lines, log } = memoryLog();
    const timetable = new Timetable(join(folder, 'timetable.json'), log);
    await timetable.load();
    const run = vi.fn(async (order) => void order);
    const scheduler = new Scheduler(timetable, run, log, signal);
    const revisions = new Map();
    const at = async (time: string, text = daily()) => {
      const now = Date.parse(`2026-01-${time}Z`);
      run.mockClear();
      if (!revisions.has(text)) revisions.set(text, await desiredOf({ 'all.yaml': text }));
      scheduler.follow(revisions.get(text).resources, now);
      await timetable.save();
      await scheduler.runDue(now);
      return run.mock.calls.map(([{ dueAt }]) => formatTime(dueAt).slice(8, 16));
    };
    return { at, run, scheduler, lines };
  }

  it('runs at each start once, not for the past, and not again when the clock goes back', async () => {
    const { at } = await started(tempFolder());
    expect(await at('05T06:00:30')).toEqual([]);
    expect(await at('06T05:59')).toEqual([]);
    expect(await at('06T06:00')).toEqual(['06T06:00']);
    expect(await at('06T06:01')).toEqual([]);
    expect(await at('06T05:00')).toEqual([]);
    expect(await at('06T06:00')).toEqual([]);
    expect(await at('07T06:00')).toEqual(['07T06:00']);
  });

  it('goes on once a clock that was far ahead is put right', async () => {
    const { at } = await started(tempFolder());
    await at('05T12:00');
    await at('30T12:00');
    expect([await at('05T12:01'), await at('06T06:00')]).toEqual([[], ['06T06:00']]);
  });

  it('makes one run of all that were missed, and none at the start after that', async () => {
    const folder = tempFolder();
    await (await started(folder)).at('05T12:00');
    expect(await (await started(folder)).at('09T12:00')).toEqual(['09T06:00']);
    expect(await (await started(folder)).at('09T12:01')).toEqual([]);
  });

  it('runs nothing for the past of a schedule that has moved, or of a Report that has come back', async () => {
    const { at } = await started(tempFolder());
    const later = daily({ ...DAILY, start: '2026-01-01T10:00' });
    await at('05T07:00');
    expect(await at('05T12:00', later)).toEqual([]);
    expect(await at('06T06:00', later)).toEqual([]);
    expect(await at('06T10:00', later)).toEqual(['06T10:00']);
    await at('06T11:00', doc('Schedule', 's', DAILY));
    expect(await at('09T12:00')).toEqual([]);
  });

  it('runs once where two schedules start together', async () => {
    const { at } = await started(tempFolder());
    const text =
      daily(DAILY, { schedules: ['s', 'once'] }) + doc('Schedule', 'once', { start: '2026-01-06T06:00' });
    await at('05T12:00', text);
    expect([await at('06T06:00', text), await at('06T06:01', text)]).toEqual([['06T06:00'], []]);
  });

  it('tries a failed run again, ever later, and says why it waits', async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const { at, run, scheduler, lines } = await started(tempFolder());
    await at('05T12:00');
    run.mockRejectedValueOnce(new Error('full')).mockRejectedValueOnce(new Error('full'));
    await at('06T06:00');
    expect(scheduler.planned()).toEqual([{ report: 'daily', dueAt: '2026-01-06T06:00:00Z', error: 'full' }]);
    expect(lines).toEqual(['report daily cannot be made: full']);
    const attempts = [];
    for (let step = 0; step < 4; step++) {
      vi.advanceTimersByTime(2000);
      attempts.push((await at('06T06:00')).length);
    }
    expect(attempts).toEqual([1, 0, 1, 0]);
    expect(scheduler.planned()).toEqual([{ report: 'daily', dueAt: '2026-01-07T06:00:00Z', error: null }]);
  });

  it('starts afresh from a timetable that is damaged, and says so', async () => {
    const folder = tempFolder();
    writeFileSync(join(folder, 'timetable.json'), '{"ver');
    const { at, lines } = await started(folder);
    expect([await at('05T12:00'), await at('06T06:00')]).toEqual([[], ['06T06:00']]);
    expect(lines).toEqual([expect.stringContaining('reports that were missed do not run')]);
  });
});

it.each([
  ['groups: [edeg]', '4:17: group "edeg" does not exist. Did you mean "edge"?'],
  ['period: 30s', '4:16: "period" must be from 1m to 366d.'],
  ['formats: [csv]', '4:18: csv holds only snapshots'],
  ['formats: [pdf]', '4:18: this item of "formats" must be one of html, json, csv.'],
  ['schedules: [nightly]', '4:20: schedule "nightly" does not exist.'],
  ['destinations: [noc]', '4:23: destination "noc" does not exist.'],
  ['destinations: [hook]', '4:23: reports go only by email'],
  ['keep: 0', '4:14: "keep" must be 1 or more.'],
  ['charts: [{rule: t/port, field: load}]', '4:24: rule "t/port" does not exist. Did you mean "t/ports"?'],
  ['charts: [{rule: t/ports, field: laod}]', '4:40: t/ports has no field "laod". Did you mean "load"?'],
  ['snapshots: [{rule: t/ports, fields: [load, x]}]', '4:51: t/ports has no field "x".'],
  ['snapshots: [{rule: t/ports, keys: {nmae: a}}]', '4:43: t/ports has no key "nmae". Did you mean "name"?'],
  ['snapshots: [{rule: t/ports, devices: [edge3]}]', '4:46: device "edge3" does not exist.'],
  ['period: 30d, charts: [{rule: t/ports, field: load}]', '4:16: warning: group "core" keeps history for 7d'],
  [
    'groups: [idle], snapshots: [{rule: t/ports}]',
    "4:43: warning: this rule runs in none of the report's groups",
  ],
])('validate places the fault of %s', async (spec, message) => {
  const { messages } = await compile({
    ...NETWORK,
    'more.yaml':
      doc('Destination', 'hook', { webhook: { url: { secret: 'url' } } }) +
      doc('DeviceGroup', 'idle', { devices: ['edge1'] }),
    'report.yaml': `apiVersion: plumbline.dev/v1\nkind: Report\nmetadata: {name: r}\nspec: {${spec}}\n`,
  });
  expect(messages.filter((each) => each.startsWith('report.yaml'))).toEqual([
    expect.stringContaining(`report.yaml:${message}`),
  ]);
});
