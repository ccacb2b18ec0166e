import { randomBytes } from 'node:crypto';
import { cpSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { exportRows } from '../../dist/backtest/export.js';
import { encodeBatch } from '../../src/store/entries.js';
import { queryHistory } from '../../src/store/history-query.js';
import { openStore } from '../../src/store/store.js';
import { VictoriaReader } from '../../src/store/victoria/reader.js';
import { at, queueRule, recording, START } from '../backtest/harness.js';
import { eventually } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { EVER, readBack, seriesNamed, writerTo } from './harness.js';

const cell = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.constantFrom('', '007', '1e3', '\ud800'),
  fc.double(),
  fc.maxSafeInteger(),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 64n - 1n }),
);
const rows = fc.array(
  fc.dictionary(fc.constantFrom('a', 'b', 'c', '__name__'), cell).map((row) => new Map(Object.entries(row))),
);
const batch = fc.oneof(
  fc.record({ type: fc.constantFrom('rows', 'delete'), rows }),
  fc.record({ type: fc.constant('failed'), reason: fc.string() }),
  fc.record({ type: fc.constant('restart') }),
);
const TARGETS = ['IF-MIB::ifTable', '/a[name="x\\"]"} or {é="\n\u0000😀', `/long${'/é'.repeat(1000)}`];
const step = fc.record({
  batch,
  target: fc.constantFrom(...TARGETS),
  afterMs: fc.constantFrom(0, 0, 1, 7, 999, 10_000, 10_001, 3_600_000, -1, -20_000),
  then: fc.constantFrom('', '', '', 'seal'),
});

/** Tests that hold for the fake and for the real server. Each has names of its own, as they may share one. */
export function roundTrip(server: () => Promise<{ url: string; flush: () => Promise<void> }>, runs: number) {
  /** A new series takes the real server a moment to index. */
  const whenVisible = (flush, check) =>
    eventually(async () => {
      await flush();
      await check();
    });

  it('reads back what SQLite does, whole, in pages and in an export', async () => {
    const { url, flush } = await server();
    const stateFolder = tempFolder();
    const { history, close } = openStore(stateFolder, () => {});
    onTestFinished(close);
    const writer = writerTo(url);
    const seed = Date.now();
    const cases = fc.sample(fc.array(step, { minLength: 1, maxLength: 40, size: 'max' }), {
      numRuns: runs,
      seed,
    });
    for (const [number, steps] of cases.entries()) {
      let time = START;
      for (const { batch, target, afterMs, then } of steps) {
        time += afterMs;
        const labels = { device: `any${number}`, type: 'gnmi', target };
        const series = seriesNamed(Object.values(labels).join(' '), 'rows', labels);
        const data = encodeBatch({ batch: { ...batch, time }, endpoint: 'e', asked: [] });
        for (const each of [history, writer]) each.append(series, time, data);
        if (then === 'seal') writer.seal();
      }
    }
    expect((await writer.send()).fault).toBeUndefined();
    history.flush();

    const exported = (remote?: object) =>
      text(exportRows({ stateFolder, remote, filters: { type: 'gnmi' }, ...EVER }));
    const expected = await exported();
    expect(expected.split('\n').length).toBeGreaterThan(runs);
    await whenVisible(flush, async () => expect(await exported({ url }), `seed ${seed}`).toBe(expected));

    const paged = async (reader, filters: object) => {
      const pages = [];
      let cursor;
      do {
        const page = await queryHistory(reader, 'rows', {
          filters,
          from: START,
          to: at(999),
          limit: 7,
          cursor,
        });
        pages.push(page.items);
        cursor = page.next;
      } while (cursor);
      return pages;
    };
    for (const [number, target] of TARGETS.entries()) {
      const filters = { device: `any${number}`, target };
      const local = await paged(await history.reader(), filters);
      expect(await paged(new VictoriaReader({ url }), filters), `seed ${seed}`).toEqual(local);
    }
  });

  it('keeps large entries and bursts, once each after a write that is sent twice', async () => {
    const { url, flush } = await server();
    const writer = writerTo(url);
    const given = [600_000, 0, 1, 23_984, 23_985, ...Array(300).fill(600)].map((size, position) => ({
      time: START + Math.floor(position / 200),
      data: randomBytes(size),
    }));
    for (const { time, data } of given) {
      writer.append(seriesNamed('burst'), time, data);
      writer.seal();
    }
    const folder = tempFolder();
    cpSync(writer.folder, folder, { recursive: true });
    for (const each of [writer, writerTo(url, { folder })]) expect((await each.send()).counts.sent).toBe(305);
    const shown = ({ time, data }) => `${time} ${data.toString('base64')}`;
    await whenVisible(flush, async () =>
      expect((await readBack(url, 'burst')).map(shown)).toEqual(given.map(shown)),
    );
  });

  it('keeps apart what two replicas write to one series at one time', async () => {
    const { url, flush } = await server();
    for (const word of ['former', 'latter']) {
      const writer = writerTo(url);
      writer.append(seriesNamed('moved'), START, word);
      await writer.send();
    }
    await whenVisible(flush, async () =>
      expect((await readBack(url, 'moved')).map(({ data }) => String(data)).sort()).toEqual([
        'former',
        'latter',
      ]),
    );
  });

  it('gives the backtest that SQLite gives', async () => {
    const { url, flush } = await server();
    const state = await recording({ 'rule.yaml': queueRule('$queue > 90') });
    const writer = writerTo(url);
    state.store.history.useRemote(writer);
    const queues = (minute: number) =>
      minute % 97 === 0 ? 'no answer' : { x: minute % 100, y: 2n ** 63n + 1n };
    state.polls('a', [0, 1200], queues);
    state.polls('a', [1300, 3000], queues);
    await writer.send();
    const plan = (remote?: object) => state.plan({ 'rule.yaml': queueRule('$queue > 70') }, 50, 3000, remote);
    const local = await plan();
    expect(local.backtest.triggers[0].after.redAlarms).toBeGreaterThan(20);
    expect(local.backtest.notes).toEqual([expect.stringContaining('has a gap')]);
    await whenVisible(flush, async () => expect(await plan({ url })).toEqual(local));
  });
}
