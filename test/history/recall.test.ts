import { pino } from 'pino';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Controller } from '../../dist/controller/controller.js';
import { Summarizer } from '../../dist/controller/summaries/summarizer.js';
import { GitSource } from '../../dist/source/git-source.js';
import { queryHistory } from '../../dist/store/history-query.js';
import { eventually } from '../support/cli.js';
import { doc } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';
import { devices, rule, running } from '../support/world.js';
import { fakeVictoria } from './fake-victoria.js';
import { EVER, readBack } from './harness.js';

// The controller is taken from dist/, where its thread finds its code.

const [MINUTE, HOUR] = [60_000, 3_600_000];
const { signal } = new AbortController();

function filesWith(window: string) {
  const terms = [{ name: 'told', then: { color: 'green', message: 'peak $peak' } }];
  return {
    'all.yaml':
      devices('a') +
      rule('r', {
        sensors: { s: { ingest: { topic: 'load' }, frequency: '10m' } },
        fields: { load: { path: 'load', type: 'integer' }, peak: { formula: `max($load, ${window})` } },
        triggers: { t: { terms } },
      }) +
      doc('SummarizationProfile', 'coarse', { interval: '1h', retention: '30d', numbers: ['count'] }) +
      running(['r'], {}, { summarizationProfiles: ['coarse'] }),
  };
}

async function replica(url: string | undefined, repo: Repo, stateFolder = tempFolder()) {
  const controller = new Controller({
    source: new GitSource(repo.folder, undefined),
    stateFolder,
    log: pino({ enabled: false }),
    receiveOn: '127.0.0.1',
    history: { flags: { history: url }, readSecret: async () => undefined },
  });
  let stopping;
  const stop = () => (stopping ??= controller.stop());
  onTestFinished(stop);
  await controller.start({ lookMs: HOUR, statusMs: HOUR });
  const { monitor, store } = controller;
  const [subscription] = monitor.desired.subscriptions.values();
  const batchOf = (time: number, load: number) => ({ type: 'rows', time, rows: [new Map([['load', load]])] });
  return {
    controller,
    stateFolder,
    stop,
    subscription,
    batchOf,
    /** Each batch's load is its age in minutes. */
    record(now: number, ...ages: number[]) {
      for (const age of ages) monitor.recorder.recordBatch(subscription, batchOf(now - age * MINUTE, age));
    },
    /** Of what `record` gave, and not of what the collector says as it starts. */
    cachedAges: (now: number) =>
      store.history
        .latest('rows', subscription.id, 0, 1000)
        .map(({ time }) => (now - time) / MINUTE)
        .filter((age) => age > 0 && Number.isInteger(age)),
    recall: (until = signal) => controller.remoteHistory.recall([subscription], until),
  };
}

const everyTenMinutes = (oldest: number) => Array.from({ length: oldest / 10 }, (_, at) => oldest - 10 * at);

it('recalls what the windows need of a former owner, once, and does not write it back', async () => {
  const [server, repo, now] = [await fakeVictoria(), Repo.create(filesWith('5m')), Date.now()];
  const former = await replica(server.url, repo);
  former.record(now, 300, 40, 20, 10, 1);
  await former.stop();

  const heir = await replica(server.url, repo);
  heir.controller.monitor.recorder.recordBorrowed(heir.subscription, heir.batchOf(now - 10 * MINUTE, 10));
  await heir.recall();
  await heir.recall();
  expect(heir.cachedAges(now)).toEqual([1, 10, 20, 40]);
  expect(heir.controller.store.history.hasGaps).toBe(false);

  server.intercept = (_response, isWrite) => !isWrite;
  await heir.recall(AbortSignal.timeout(50));
  expect(heir.controller.store.history.hasGaps).toBe(true);
  server.comeBack();
  await heir.stop();
  expect(await readBack(server.url, heir.subscription.id, { from: 0, to: now - 1 })).toHaveLength(5);
});

it('keeps a short cache but all from before the flag, and fills a window that an edit made longer', async () => {
  const [server, repo, now] = [await fakeVictoria(), Repo.create(filesWith('5m')), Date.now()];
  const before = await replica(undefined, repo);
  before.record(now, 2000);
  await before.stop();
  vi.useFakeTimers({ toFake: ['Date'], now: now - 10 * HOUR, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  await (await replica(server.url, repo, before.stateFolder)).stop();
  vi.useRealTimers();

  const { controller, subscription, record, cachedAges } = await replica(
    server.url,
    repo,
    before.stateFolder,
  );
  record(now, ...everyTenMinutes(400));
  await controller.monitor.recorder.prune(signal);
  // An hour, the window and a period before it, and four periods of grace.
  expect(cachedAges(now)).toEqual([...everyTenMinutes(110).reverse(), 2000]);
  const sent = () => readBack(server.url, subscription.id, { from: now - 400 * MINUTE, to: now - 1 });
  await eventually(async () => expect(await sent()).toHaveLength(40));

  repo.commit(filesWith('305m'));
  controller.lookAgain();
  const messages = () =>
    [...controller.monitor.instances.values()][0].statuses().map(({ message }) => message);
  await eventually(() => expect(messages()).toEqual([expect.stringMatching(/^peak 3[01]0$/)]));
});

it('sums up a span once and whole, though its device moved in the middle of it', async () => {
  const [server, repo] = [await fakeVictoria(), Repo.create(filesWith('30m'))];
  // Ahead of the clock, so that the controllers' own housekeeping has nothing to sum up.
  const start = Math.ceil(Date.now() / HOUR) * HOUR;
  const at = (minute: number) => start + minute * MINUTE;
  const owner = async () => {
    const { controller, stop } = await replica(server.url, repo);
    const { monitor, store } = controller;
    const [unit] = monitor.desired.instances.values();
    const summarizer = new Summarizer(store.history, () => {});
    const sample = (...minutes: number[]) => {
      for (const minute of minutes)
        monitor.recorder.recordFields(unit, at(minute), [{ keys: [], fields: [1, 1] }]);
    };
    return {
      stop,
      sample,
      store,
      summarise: (minute) => summarizer.run(monitor.desired, at(minute), signal),
    };
  };
  const former = await owner();
  former.sample(10, 20, 70, 80, 90);
  await former.summarise(95);
  await former.stop();

  const heir = await owner();
  await heir.summarise(96);
  heir.sample(100, 110, 130);
  await heir.summarise(215);
  await eventually(async () => {
    const query = { filters: {}, ...EVER, limit: 100 };
    const { items } = await queryHistory(await heir.store.history.reader(), 'summaries', query);
    expect(items.map(({ fields }) => fields.load.count)).toEqual([2, 5, 1]);
  });
});
