import { randomBytes } from 'node:crypto';
import { readdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeFields } from '../../src/store/entries.js';
import { HistoryFault } from '../../src/store/reader.js';
import { VictoriaReader } from '../../src/store/victoria/reader.js';
import { at, queueRule, recording, START, trigger } from '../backtest/harness.js';
import { tempFolder } from '../support/folders.js';
import { rule } from '../support/world.js';
import { fakeVictoria } from './fake-victoria.js';
import { EVER, seriesNamed, textsOf, writerTo } from './harness.js';

const A = seriesNamed('a');

/** A segment for each text, a minute apart. */
function fill(writer, texts: (string | Buffer)[], first = 0) {
  for (const [position, text] of texts.entries()) {
    writer.append(A, at(first + position), text);
    writer.seal();
  }
}

describe('the buffer', () => {
  it('drops the oldest at its bound, outlives a restart, and tells readers of the loss', async () => {
    const server = await fakeVictoria();
    const writer = writerTo(server.url, { mostBytes: 3 * 4096 });
    fill(writer, ['0']);
    await writer.send();
    server.goAway();
    fill(writer, ['1', '2', '3', '4', '5'], 1);
    expect(await writer.send()).toMatchObject({ bufferBytes: 3 * 4096, counts: { overflowed: 2, sent: 0 } });

    server.comeBack();
    expect((await writerTo(server.url, { folder: writer.folder }).send()).counts.sent).toBe(3);
    expect(await textsOf(server.url, 'a')).toEqual(['0', '!3', '4', '5']);
    expect(await new VictoriaReader(server).losses(EVER)).toEqual([{ from: at(1), to: at(2) }]);
    expect(readdirSync(writer.folder)).toEqual([]);
  });

  it('does not grow while the disk is short', async () => {
    const writer = writerTo((await fakeVictoria()).url);
    for (let count = 0; count < 12; count++) {
      writer.append(A, at(count), randomBytes(400_000));
      writer.seal(count >= 5);
    }
    const sizes = readdirSync(writer.folder).map((name) => statSync(join(writer.folder, name)).size);
    expect(sizes.filter((size) => size > 0)).toHaveLength(5);
  });

  it('sends from memory where the disk takes nothing', async () => {
    const server = await fakeVictoria();
    const writer = writerTo(server.url, { folder: join(tempFolder({ file: '' }), 'file') });
    fill(writer, ['0', '1']);
    expect(await writer.send()).toMatchObject({
      diskFault: expect.stringContaining('EEXIST'),
      bufferBytes: 0,
    });
    expect(await textsOf(server.url, 'a')).toEqual(['0', '1']);
  });

  it('loses only the file that a crash cut short', async () => {
    const server = await fakeVictoria();
    const writer = writerTo(server.url);
    fill(writer, ['0', '1', '2']);
    truncateSync(join(writer.folder, readdirSync(writer.folder).sort()[1]), 30);
    expect((await writer.send()).counts).toMatchObject({ sent: 2, refused: 1 });
    expect(await textsOf(server.url, 'a')).toEqual(['0', '!2']);
  });
});

describe('a server that misbehaves', () => {
  it('does not get to block the queue by refusing one segment', async () => {
    const server = await fakeVictoria();
    server.intercept = (response, written) =>
      JSON.stringify(written ?? '').includes('poison') && response.writeHead(400).end('cannot parse');
    const writer = writerTo(server.url);
    fill(writer, ['0']);
    writer.append(seriesNamed('poison'), at(1), 'x');
    writer.seal();
    fill(writer, ['2'], 2);
    const states = [await writer.send(), await writer.send(), await writer.send()];
    expect(states.reduce((sum, { counts }) => sum + counts.refused, 0)).toBe(1);
    expect(states[2]).toMatchObject({
      bufferBytes: 0,
      refusal: expect.stringContaining('400 (cannot parse)'),
    });
    expect(await textsOf(server.url, 'a')).toEqual(['0', '2']);
  });

  const JSON_STREAM = { 'content-type': 'application/stream+json' };
  it.each([
    [
      'a wrong path',
      (response) => response.writeHead(400).end('unsupported path requested'),
      'Check --history',
    ],
    [
      'a wrong login',
      (response) => response.writeHead(401).end('not hunter2'),
      '(not ***). Check the secret',
    ],
    ['a redirect', (response) => response.writeHead(302, { location: '/' }).end(), 'HTTP 302'],
    ['a login page', (response) => response.writeHead(200).end('<html>'), 'does not answer as'],
    ['other JSON', (response) => response.writeHead(200, JSON_STREAM).end('{"a":1}\n'), 'does not answer as'],
    ['a hang', () => true, 'does not answer in time'],
    ['a hang midway', (response) => response.writeHead(200, JSON_STREAM).write('{') || true, 'in time'],
    ['garbage', (response) => response.socket.end('\0garbage'), 'cannot be reached'],
  ])('costs no history with %s, and fails reads', async (_name, intercept, said) => {
    const server = await fakeVictoria();
    server.intercept = intercept;
    const endpoint = { login: 'ops:hunter2', silenceMs: said.includes('in time') ? 100 : undefined };
    const writer = writerTo(server.url, endpoint);
    fill(writer, ['0']);
    for (let attempt = 0; attempt < 3; attempt++)
      expect(await writer.send()).toMatchObject({ fault: expect.stringContaining(said), bufferBytes: 4096 });
    const reading = new VictoriaReader({ url: server.url, ...endpoint }).find('rows', {}, EVER);
    await expect(reading).rejects.toThrow(HistoryFault);
    await expect(reading).rejects.toThrow(said);
  });

  it('gets a token as a bearer, and a user and password as a basic login', async () => {
    const { url, logins } = await fakeVictoria();
    for (const login of ['abc', 'ops:pä:ss']) await new VictoriaReader({ url, login }).losses(EVER);
    expect([...logins]).toEqual(['Bearer abc', 'Basic b3BzOnDDpDpzcw==']);
  });

  it('is not believed where it has changed samples, or holds a later format', async () => {
    const server = await fakeVictoria();
    const writer = writerTo(server.url);
    fill(writer, ['first', 'second', 'third']);
    await writer.send();
    const [record] = server.named('plumbline_history_record');
    record.samples.find(([time]) => time === at(1) + 4)[1] += 1;
    expect(await textsOf(server.url, 'a')).toEqual(['first', '!third']);
    record.samples = record.samples.filter(([time]) => time % 60_000 === 3 || time >= at(2));
    await expect(textsOf(server.url, 'a')).rejects.toThrow('-dedup.minScrapeInterval');
    record.metric.format = '2';
    await expect(textsOf(server.url, 'a')).rejects.toThrow('Upgrade Plumbline');
  });
});

describe('reads', () => {
  it('refuse a span of which some still waits in the buffer', async () => {
    const reader = new VictoriaReader({ url: (await fakeVictoria()).url, behindSince: at(5) });
    expect(await reader.find('rows', {}, { from: 0, to: at(4) })).toEqual([]);
    await expect(reader.find('rows', {}, EVER)).rejects.toThrow('from 2026-01-05T00:05:00Z on');
  });
});

describe('a backtest', () => {
  const LOST = [expect.stringContaining('some history was lost')];

  it('leaves out a loss that is too short to look like a gap', async () => {
    const server = await fakeVictoria();
    const state = await recording({ 'rule.yaml': queueRule('$queue > 90') });
    const writer = writerTo(server.url);
    state.store.history.useRemote(writer);
    for (const minutes of [
      [0, 20],
      [21, 22],
      [23, 40],
    ]) {
      state.polls('a', minutes, () => ({ x: 1 }));
      // As a server that crashes does, it takes the middle part and forgets it.
      server.intercept = minutes[0] === 21 ? (response) => response.writeHead(204).end() : undefined;
      await writer.send();
    }
    const { backtest } = await state.plan({ 'rule.yaml': queueRule('$queue > 70') }, 10, 40, {
      url: server.url,
    });
    expect(backtest.notes).toEqual(LOST);
  });

  it('does not take dropped events for a quiet time', async () => {
    const server = await fakeVictoria();
    const events = (when: string) =>
      rule('queue', {
        sensors: { s: { ingest: { topic: 'events' } } },
        fields: { queue: { path: 'ifOutQLen', type: 'integer' } },
        triggers: { long: trigger(when) },
      });
    const state = await recording({ 'rule.yaml': events('$queue > 90') });
    const writer = writerTo(server.url, { mostBytes: 4096 });
    state.store.history.useRemote(writer);
    state.polls('a', [0, 15], () => ({ x: 1 }));
    await writer.send();
    const notes = async () =>
      (await state.plan({ 'rule.yaml': events('$queue > 70') }, 10, 40, { url: server.url })).backtest.notes;
    expect(await notes()).not.toContainEqual(LOST[0]);
    state.polls('a', [20, 20], () => ({ x: 99 }));
    writer.seal();
    writer.append(seriesNamed('other'), at(30), 'x');
    await writer.send();
    expect(await notes()).toContainEqual(LOST[0]);
  });
});

it('gives numbers ordinary series, with labels that fit, for no more rows than it may', async () => {
  const server = await fakeVictoria();
  const writer = writerTo(server.url);
  const labels = { group: 'edge', instance: 'links', device: 'a', rule: 'interfaces/link-state' };
  const sample = (name: string) => ({ keys: [name, '7'], fields: [name, 0.5, 2n ** 60n, 'up', undefined] });
  const names = [
    `${'é'.repeat(9000)}1`,
    `${'é'.repeat(9000)}2`,
    ...Array.from({ length: 998 }, (_, at) => `x${at}`),
  ];
  const data = encodeFields({
    keyNames: ['if-name', 'if_name'],
    fieldNames: ['if-name', 'error-rate', 'octets', 'state', 'missing'],
    samples: names.map(sample),
  });
  writer.append(seriesNamed('a edge links', 'fields', labels), START, data);
  expect((await writer.send()).counts.unlabelled).toBe(900);
  const series = server.named('plumbline_field_');
  expect(series).toHaveLength(200);
  expect(Math.max(...series.map(({ metric }) => Buffer.byteLength(metric.key_if_name)))).toBeLessThan(1000);
  expect(series[4]).toEqual({
    metric: {
      __name__: 'plumbline_field_interfaces_link_state_error_rate',
      ...labels,
      field: 'error-rate',
      key_if_name: 'x0',
      key_if_name_: '7',
    },
    samples: [[START, 0.5]],
  });
});
