import { expect, it, onTestFinished, vi } from 'vitest';
import { Recorder } from '../../src/controller/recorder.js';
import { Summarizer } from '../../src/controller/summaries/summarizer.js';
import { queryHistory } from '../../src/store/history-query.js';
import { openStore } from '../../src/store/store.js';
import { compile, desiredOf, doc } from '../support/documents.js';
import { STREAMED } from '../support/engine.js';
import { tempFolder } from '../support/folders.js';
import { devices, rule, running } from '../support/world.js';

const START = Date.parse('2026-01-05T10:00:00Z');
const MINUTE = 60_000;
const { signal } = new AbortController();

function repository(profile: object, retention = '10m') {
  const fields = { name: { path: 'n' }, load: { path: 'cpuLoad', type: 'integer' }, state: { path: 's' } };
  return {
    'all.yaml':
      devices('a') +
      rule('r', { keys: ['name'], sensors: { s: STREAMED }, fields }) +
      doc('SummarizationProfile', 'coarse', { interval: '5m', retention: '1d', ...profile }) +
      running(['r'], {}, { retention, summarizationProfiles: ['coarse'] }),
  };
}

/** History of a sample each second: the load counts up from 0, and the state is down in the third minute. */
async function recorded(profile: object, minutes: number) {
  const desired = await desiredOf(repository(profile));
  const { history, close } = openStore(tempFolder(), () => {});
  onTestFinished(close);
  const recorder = new Recorder(history, () => desired);
  const [unit] = desired.instances.values();
  for (let second = 0; second < minutes * 60; second++) {
    const state = Math.floor(second / 60) === 2 ? 'down' : 'up';
    recorder.recordFields(unit, START + second * 1000, [{ keys: ['x'], fields: ['x', second, state] }]);
  }
  const items = async (kind) =>
    (await queryHistory(await history.reader(), kind, { filters: {}, from: 0, to: 2e12, limit: 1000 })).items;
  // Each run is that of a controller which has just started.
  const summarise = (minute: number) =>
    new Summarizer(history, () => {}).run(desired, START + minute * MINUTE, signal);
  return { items, summarise, recorder };
}

it('keeps the mean of numbers and the changes of text, once for each span that is over', async () => {
  const { items, summarise } = await recorded({}, 12);
  for (const minute of [4, 6, 7, 12]) await summarise(minute);
  const change = (minute: number, value: string) => ({
    time: expect.stringContaining(`T10:0${minute}:00`),
    value,
  });
  expect(await items('summaries')).toMatchObject([
    {
      device: 'a',
      rule: 't/r',
      profile: 'coarse',
      seconds: 300,
      keys: { name: 'x' },
      fields: {
        load: { mean: 149.5 },
        state: { changes: [change(0, 'up'), change(2, 'down'), change(3, 'up')] },
      },
    },
    {
      time: expect.stringContaining('T10:05:00'),
      fields: { load: { mean: 449.5 }, state: { changes: [change(5, 'up')] } },
    },
  ]);
});

it("lets a field's own algorithms, by name or by column, beat those of its type", async () => {
  const all = ['latest', 'count', 'min', 'max', 'sum', 'stddev'];
  const { items, summarise } = await recorded({ fields: { cpuLoad: all, 't/r/state': [] } }, 5);
  await summarise(6);
  const stddev = expect.closeTo(Math.sqrt((300 ** 2 - 1) / 12));
  expect((await items('summaries'))[0].fields).toEqual({
    load: { latest: 299, count: 300, min: 0, max: 299, sum: 44_850, stddev },
  });
});

it('keeps summaries after their history has gone, and for their own retention', async () => {
  const { items, summarise, recorder } = await recorded({}, 5);
  await summarise(6);
  vi.useFakeTimers({ toFake: ['Date'], now: START + 23 * 60 * MINUTE });
  onTestFinished(() => void vi.useRealTimers());
  await recorder.prune(signal);
  expect([(await items('fields')).length, (await items('summaries')).length]).toEqual([0, 1]);
  vi.setSystemTime(START + 25 * 60 * MINUTE);
  await recorder.prune(signal);
  expect(await items('summaries')).toEqual([]);
});

it('refuses a profile that would keep nothing, and warns of a field that no rule has', async () => {
  const { messages } = await compile(
    repository({ retention: '5m', text: ['mean'], fields: { laod: ['max'] } }, '6m'),
  );
  const expected = [
    'at least twice "interval"',
    'text takes only',
    'Did you mean "load"?',
    '"retention" of 10m or more',
  ];
  expect(messages).toEqual(expected.map((part) => expect.stringContaining(part)));
});
