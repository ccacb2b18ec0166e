import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { Worker } from 'node:worker_threads';
import { expect, it } from 'vitest';
import { Archive } from '../../dist/backtest/archive.js';
import { startChild } from '../../dist/backtest/children.js';
import { exportRows } from '../../dist/backtest/export.js';
import { compileBoth } from '../../dist/backtest/revisions.js';
import { select } from '../../dist/backtest/selection.js';
import { takeClusters } from '../../dist/backtest/threads.js';
import { Queue } from '../../src/backtest/queue.js';
import { eventually, ROOT } from '../support/cli.js';
import { device } from '../support/documents.js';
import { tempFolder } from '../support/folders.js';
import { running } from '../support/world.js';
import { at, filesOf, linesOf, queueRule, recording, replayPiped } from './harness.js';

const TWO = {
  'rule.yaml': queueRule('$queue > 90'),
  'devices.yaml': device('a') + device('b'),
  'groups.yaml': running(['queue']),
};

/** Longer than what is read ahead, and than what a pipe holds. */
async function longHistory() {
  const state = await recording(TWO);
  for (const name of ['b', 'a'])
    state.polls(name, [0, 1999], (minute) => ({ x: minute % 100, y: 2n ** 63n }));
  state.store.history.flush();
  const job = { type: 'export', stateFolder: state.stateFolder, filters: {}, from: 0, to: at(9999) };
  return { ...state, job };
}

it('exports every row once in the order of time, with events, filters and a span', async () => {
  const { job, record, store } = await longHistory();
  const rows = async (changes: object) => linesOf(await text(exportRows({ ...job, ...changes })));
  const times = (await rows({})).map(({ time }) => Date.parse(time));
  expect(times).toEqual(Array.from({ length: 8000 }, (_, position) => at(Math.floor(position / 4))));

  record('a', { type: 'restart', time: at(2000) });
  record('a', { type: 'rows', time: at(2000), rows: [] });
  record('a', { type: 'failed', time: at(2001), reason: 'no answer' });
  record('a', { type: 'rows', time: at(2002), rows: [] });
  store.history.flush();
  expect(await rows({ filters: { device: 'a' }, from: at(1999), to: at(2001) })).toMatchObject([
    {
      time: '2026-01-06T09:19:00Z',
      device: 'a',
      type: 'snmp',
      target: 'IF-MIB::ifTable',
      values: { ifOutQLen: 99 },
    },
    { values: { ifOutQLen: '9223372036854775808' } },
    { event: 'restart' },
    { event: 'empty' },
    { event: 'failed', reason: 'no answer' },
  ]);
});

it('replays a pipe alike in order, out of order, and without a folder for temporary files', async () => {
  const { job } = await longHistory();
  const lines = (await text(exportRows({ ...job, filters: { device: 'a' } }))).split('\n');
  const folder = tempFolder(TWO);
  const changes = await replayPiped(folder, lines.join('\n'));
  expect(changes.filter(({ color }) => color === 'red')).toHaveLength(21);
  const shuffled = [...lines.slice(2000), ...lines.slice(0, 2000)].join('\n');
  expect(await replayPiped(folder, shuffled)).toEqual(changes);
  expect(await replayPiped(folder, lines.join('\n'), { TMPDIR: `${folder}/none` })).toEqual(changes);
});

it('holds no read open while an export waits for its reader, and ends the child when told', async () => {
  const { job, store, polls } = await longHistory();
  const stopper = new AbortController();
  const { output, ended } = startChild(job, stopper.signal);
  await once(output, 'readable');
  polls('a', [2000, 2001], () => ({ x: 1 }));
  store.history.flush();
  await eventually(() =>
    expect(store.history.database.pragma('wal_checkpoint(TRUNCATE)')).toEqual([
      { busy: 0, log: 0, checkpointed: 0 },
    ]),
  );
  stopper.abort(new Error('the caller has left'));
  await expect(ended).rejects.toThrow('the caller has left');
});

it('gives the same results on a further thread', async () => {
  const { stateFolder } = await longHistory();
  const files = {
    before: await filesOf(TWO),
    after: await filesOf({ ...TWO, 'rule.yaml': queueRule('$queue > 70') }),
  };
  const span = { from: at(50), to: at(1999) };
  const counters = () => new Int32Array(new SharedArrayBuffer(8));
  const [own, helped] = [[], []];
  const archive = new Archive({ stateFolder });
  const selection = select((await compileBoth(files)).desired);
  const { health, history } = archive;
  await takeClusters({ health, history, selection, span, losses: [] }, counters(), (result) =>
    own.push(result),
  );
  archive.close();
  const workerData = { whereabouts: { stateFolder }, files, span, losses: [], counters: counters() };
  const helper = new Worker(`${ROOT}dist/backtest/helper.js`, { workerData });
  await once(
    helper.on('message', (result) => helped.push(result)),
    'exit',
  );
  expect(own.map(({ outcomes }) => outcomes[0].triggers.get('long').after.redAlarms)).toEqual([20, 20]);
  expect(helped).toEqual(own);
});

it('runs one job at a time, and drops those that leave', async () => {
  const queue = new Queue();
  const callers = Array.from({ length: 3 }, () => new AbortController());
  const started = [];
  let finishFirst;
  const [first, second, third] = [0, 1, 2].map((number) =>
    queue.run(callers[number].signal, async () => {
      started.push(number);
      if (number === 0) await new Promise((resolve) => (finishFirst = resolve));
    }),
  );
  callers[1].abort(new Error('left'));
  await expect(second).rejects.toThrow('left');
  await new Promise((resolve) => setImmediate(resolve));
  expect(started).toEqual([0]);
  finishFirst();
  await Promise.all([first, third]);
  expect(started).toEqual([0, 2]);
});
