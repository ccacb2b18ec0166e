import { pino } from 'pino';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Collectors } from '../../src/controller/collectors.js';
import { LiveInstance } from '../../src/controller/live-instance.js';
import { Metrics } from '../../src/controller/metrics.js';
import { secretReader } from '../../src/controller/secrets.js';
import { SerialTask } from '../../src/source/serial-task.js';
import { desiredOf, device, group, linkRule } from '../support/documents.js';
import { tempFolder } from '../support/folders.js';

const oneDevice = () => desiredOf({ 'a.yaml': linkRule('10s') + device('a') + group('g') });

it('starts a dead collector again, ever more slowly, until it is stopped', async () => {
  const [unit] = (await oneDevice()).subscriptions.values();
  vi.useFakeTimers({ now: 0 });
  onTestFinished(() => void vi.useRealTimers());
  const [starts, reasons] = [[], []];
  const collect = async () => {
    if (starts.push(Date.now()) !== 2) throw new Error('boom');
  };
  const context = {
    log: pino({ level: 'silent' }),
    metrics: new Metrics(),
    reveal: secretReader(undefined, {}),
  };
  const collectors = new Collectors(context, { deliver: (_id, batch) => reasons.push(batch.reason) });
  collectors.start({ ...unit, target: { ...unit.target, collect } }, 0);
  await vi.advanceTimersByTimeAsync(4000);
  collectors.stopAll();
  await vi.advanceTimersByTimeAsync(600_000);
  expect(starts).toEqual([0, 500, 1500, 3500]);
  expect(reasons.slice(0, 2)).toEqual(['the collector died: boom', 'the collector died: it ended by itself']);
});

it('merges the requests that come during a run into one more', async () => {
  let runs = 0;
  const task = new SerialTask(async () => {
    runs += 1;
    if (runs > 1) return;
    for (let request = 0; request < 5; request += 1) void task.request();
    throw new Error('the first run fails');
  }, vi.fn());
  await task.request();
  await task.idle();
  expect(runs).toBe(2);
});

describe('a live instance', () => {
  const up = (time: number) => ({
    type: 'rows',
    time,
    rows: [
      new Map([
        ['ifDescr', 'x'],
        ['ifAdminStatus', 1],
        ['ifOperStatus', 1],
      ]),
    ],
  });
  const start = async (recent, now, earlier = []) => {
    const live = new LiveInstance([...(await oneDevice()).instances.values()][0], earlier);
    live.start(
      recent.map((batch) => ({ feed: 0, batch })),
      now,
    );
    return live;
  };

  it('is gray until its first poll', async () => {
    expect((await start([], 0)).statuses()).toMatchObject([
      { color: 'gray', message: 'waiting for the first poll' },
    ]);
  });

  it('does not bring back an old green from history', async () => {
    expect((await start([up(0)], 45_000)).statuses()).toMatchObject([{ color: 'gray' }]);
  });

  it('keeps the since of a status that keeps its colour', async () => {
    const earlier = (color: string) => [
      { trigger: 'link', keys: { name: 'x' }, color, message: '', since: 7 },
    ];
    expect((await start([up(9000)], 10_000, earlier('green'))).statuses()[0].since).toBe(7);
    expect((await start([up(9000)], 10_000, earlier('red'))).statuses()[0].since).toBe(10_000);
  });

  it('does not flicker gray while the poll that is just in time is under way', async () => {
    const live = await start([up(0)], 0);
    live.advance(30_500);
    live.take(live.unit.subscriptions[0].id, up(30_000));
    expect(live.statuses()).toMatchObject([{ color: 'green', since: 0 }]);
  });
});

describe('secrets', () => {
  it('takes the file before the variable, however it was saved', async () => {
    const folder = tempFolder({ 'edge-snmp': ' a b\r\n', wide: Buffer.from('\ufeffw\r\n', 'utf16le') });
    const reveal = secretReader(folder, {
      PLUMBLINE_SECRET_EDGE_SNMP: 'x',
      PLUMBLINE_SECRET_A_B_C: 'variable',
    });
    const values = await Promise.all(['edge-snmp', 'wide', 'a.b-c'].map((secret) => reveal({ secret })));
    expect(values).toEqual([' a b', 'w', 'variable']);
  });

  it('says where a missing one belongs, and reads no other variable', async () => {
    await expect(secretReader(undefined, { HOME: '/x' })({ secret: 'HOME' })).rejects.toThrow(
      'PLUMBLINE_SECRET_HOME',
    );
  });
});
