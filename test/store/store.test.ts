import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Recorder } from '../../src/controller/recorder.js';
import { decodeBatch, encodeBatch } from '../../src/store/entries.js';
import { queryHistory } from '../../src/store/history-query.js';
import { openStore } from '../../src/store/store.js';
import { desiredOf, device, group, linkRule } from '../support/documents.js';
import { tempFolder } from '../support/folders.js';

const HOUR = 3_600_000;
const ALL = { filters: {}, from: 0, to: Number.MAX_SAFE_INTEGER, limit: 1000, cursor: undefined };

function open(folder = tempFolder(), onLoss = (_count, error) => expect.unreachable(String(error))) {
  const store = openStore(folder, onLoss);
  onTestFinished(() => store.close());
  return store;
}

describe('the folder', () => {
  it('brings back the last revision, with only its files and resources', () => {
    const folder = tempFolder();
    const first = open(folder);
    const file = (path: string, text: string) => ({ path, id: text, text });
    const record = (id: string, revision: string) => [id, { hash: revision, revision }] as const;
    first.applied.save(
      'r1',
      [file('a', '1'), file('b', '1')],
      new Map([record('A', 'r1'), record('B', 'r1')]),
      [],
    );
    first.applied.save('r2', [file('a', '2')], new Map([record('A', 'r2')]), ['B']);
    first.close();
    const { applied } = open(folder);
    expect([applied.revision, applied.files(), [...applied.resources]]).toEqual([
      'r2',
      [file('a', '2')],
      [record('A', 'r2')],
    ]);
    expect(statSync(join(folder, 'state.db')).mode & 0o777).toBe(0o600);
  });

  it('refuses a newer format and leaves it as it is', () => {
    const folder = tempFolder();
    const path = join(folder, 'state.db');
    new Sqlite(path).exec('PRAGMA user_version = 99').close();
    const before = readFileSync(path);
    expect(() => open(folder)).toThrow('has format 99');
    expect(readFileSync(path)).toEqual(before);
  });

  it('names a file that is no database', () => {
    expect(() => open(tempFolder({ 'state.db': 'x'.repeat(5000) }))).toThrow('cannot open the store');
  });
});

describe('history', () => {
  async function recording(groups: string) {
    const { history } = open();
    const state = { desired: await desiredOf({ 'a.yaml': linkRule() + device('a') + groups }) };
    const [subscription] = state.desired.subscriptions.values();
    return { history, state, subscription, recorder: new Recorder(history, () => state.desired) };
  }
  const query = async (history, kind, wanted) => queryHistory(await history.reader(), kind, wanted);
  const poll = (time: number, ...names: string[]) =>
    ({ type: 'rows', time, rows: names.map((name) => new Map([['ifDescr', name]])) }) as const;

  it.each([1, 200])('gives back %i rows exactly', (count) => {
    const row = new Map<string, unknown>([
      ['big', 2n ** 64n - 1n],
      ['text', '18446744073709551615'],
      ['__proto__', 1.5],
    ]);
    const rows = [new Map(), ...Array.from({ length: count }, () => row)];
    const recorded = { batch: { type: 'rows', time: 5, rows }, endpoint: 'h 161', asked: ['big'] };
    const { batch, ...rest } = decodeBatch(5, encodeBatch(recorded));
    const read = batch.rows.map((each) => new Map(each.keys().map((column) => [column, each.get(column)])));
    expect({ ...rest, batch: { ...batch, rows: read } }).toEqual(recorded);
  });

  it('pages through rows and events without loss or repeat', async () => {
    const { history, recorder, subscription } = await recording(group('g'));
    const batches = [
      poll(1000, 'a', 'b', 'c'),
      { type: 'failed', time: 2000, reason: 'x' },
      { type: 'restart', time: 3000 },
      poll(3000),
      poll(4000, 'd'),
    ];
    for (const batch of batches) recorder.recordBatch(subscription, batch);
    const seen = [];
    let cursor;
    do {
      const page = await query(history, 'rows', { ...ALL, limit: 2, cursor });
      seen.push(...page.items.map((item) => item.event ?? item.values.ifDescr));
      cursor = page.next;
    } while (cursor);
    expect(seen).toEqual(['a', 'b', 'c', 'failed', 'restart', 'empty', 'd']);
    expect((await query(history, 'rows', { ...ALL, from: 2000, to: 3000 })).items).toHaveLength(3);
    expect((await query(history, 'rows', { ...ALL, filters: { device: "a' OR 1" } })).items).toEqual([]);
  });

  it("keeps fields for their group's retention, and shared rows for the longest", async () => {
    const { history, recorder, subscription, state } = await recording(
      group('short', { retention: '1h' }) + group('usual'),
    );
    for (const age of [169, 167, 0]) {
      const time = Date.now() - age * HOUR;
      recorder.recordBatch(subscription, poll(time, 'a'));
      for (const unit of subscription.instances)
        recorder.recordFields(unit, time, [{ keys: ['a'], fields: ['a', 1, 1] }]);
    }
    const counts = async () => {
      await recorder.prune(new AbortController().signal);
      const fields = async (name: string) =>
        (await query(history, 'fields', { ...ALL, filters: { group: name } })).items.length;
      return [(await query(history, 'rows', ALL)).items.length, await fields('short'), await fields('usual')];
    };
    expect(await counts()).toEqual([2, 1, 2]);
    state.desired = await desiredOf({
      'a.yaml': linkRule() + device('a') + group('short', { retention: '1h' }),
    });
    expect(await counts()).toEqual([1, 1, 2]);
  });

  it('replays only polls of the same endpoint that hold the keys, and says which columns they lack', async () => {
    const { recorder, subscription } = await recording(group('g'));
    const keyless = { type: 'rows', time: 1000, rows: [new Map([['ifOperStatus', 1]])] } as const;
    recorder.recordBatch({ ...subscription, columns: ['ifAdminStatus', 'ifOperStatus'] }, keyless);
    recorder.recordBatch({ ...subscription, columns: ['ifDescr', 'ifAdminStatus'] }, poll(2000, 'a'));
    recorder.recordBatch(subscription, poll(3000, 'a'));
    recorder.recordBatch({ ...subscription, endpoint: 'other' }, poll(4000, 'a'));
    const [recordings] = recorder.recordingsOf(subscription.instances[0], 0, 10);
    expect(recordings.flatMap(({ read }) => read() ?? [])).toMatchObject([
      { batch: { time: 2000 }, unrecorded: ['ifOperStatus'] },
      { batch: { time: 3000 }, unrecorded: undefined },
    ]);
  });

  it('counts what it cannot write, and goes on', () => {
    const losses = [];
    const { history } = open(tempFolder(), (count) => losses.push(count));
    const series = { kind: 'rows', name: 's', labels: {}, retentionMs: HOUR } as const;
    history.append(series, 0.5, Buffer.from('the time is no integer'));
    history.flush();
    history.append(series, 1, Buffer.from('x'));
    expect(history.latest('rows', 's', 0, 10)).toHaveLength(1);
    expect(losses).toEqual([1]);
  });
});
