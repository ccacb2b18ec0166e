import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { eventually, plumbline, startController } from '../../support/cli.js';
import { doc } from '../../support/documents.js';
import { redWhen } from '../../support/engine.js';
import { Repo } from '../../support/folders.js';
import { sampleCaptures } from '../../support/sensors.js';
import { rule, running } from '../../support/world.js';

it('reads line protocol with every type and escape', async () => {
  const text = [
    '# a comment',
    String.raw`my\ cpu,host=a\,b,x\=y=1 i=-3i,u=18446744073709551615u,f=1e3,b=T,s="a \"b\" \\ ,=`,
    'c" 1767607200000000000',
    '',
    'disk,device=sda,source=edge1,host=collector used=5 1767607200',
  ].join('\r\n');
  const { captured, rows, faults } = await sampleCaptures('ingest', [text]);
  expect(faults).toEqual([]);
  expect(rows).toEqual([
    { host: 'a,b', 'x=y': '1', i: -3, u: 2n ** 64n - 1n, f: 1000, b: 'true', s: 'a "b" \\ ,=\nc' },
    { device: 'sda', source: 'edge1', host: 'collector', used: 5 },
  ]);
  expect(captured.map(({ target, device, batch }) => [target, device, batch.time])).toEqual([
    ['my cpu', 'a,b', 1767607200000],
    ['disk', 'edge1', 1767607200000],
  ]);
});

it.each(['m', 'm,a b=1', 'm a=text', 'm a=1 b=2', 'm a="open', 'm a=1.5i', 'm a=NaN', 'm a=1,'])(
  'names the line of %j',
  async (line) => {
    const { rows, faults } = await sampleCaptures('ingest', [`m ok=1\n${line}\nm ok=2`]);
    expect(rows).toEqual([{ ok: 1 }, { ok: 2 }]);
    expect(faults).toEqual([expect.stringContaining('capture1, line 2: ')]);
  },
);

it('reads JSON as lines, as a list and as one object, with exact integers', async () => {
  const row = '{"device": "a", "target": "t", "values": {"n": 9007199254740993}}';
  const { rows, faults } = await sampleCaptures('ingest', [
    `${row}\n${row}\n`,
    `\uFEFF[\n${row}\n]`,
    row.replaceAll(',', ',\n'),
  ]);
  expect(faults).toEqual([]);
  expect(rows.map(({ n }) => String(n))).toEqual(Array(4).fill('9007199254740993'));
});

it('takes rows through the API, and shows what it does not take', async () => {
  const fields = { name: { path: 'name' }, level: { path: 'level', type: 'integer' } };
  const watching = (name: string, sensor: object, more = {}) =>
    rule(name, { keys: ['name'], sensors: { s: sensor }, fields, ...redWhen('$level > 5'), ...more });
  const repo = Repo.create({
    'all.yaml':
      doc('Device', 'edge1', { host: '127.0.0.1', sender: { names: ['edge1.example'] } }) +
      watching('streamed', { ingest: { topic: 'levels' }, frequency: '1h' }) +
      watching('events', { ingest: { topic: 'alarms' } }, { maxRows: 2 }) +
      running(['streamed', 'events']),
  });
  const controller = await startController(repo.folder);
  const token = await controller.token('ingest');
  const post = async (body, headers = {}) => {
    const response = await fetch(`${controller.url}/api/v1/ingest`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, ...headers },
      body,
    });
    return { status: response.status, ...(await response.json()) };
  };
  await eventually(async () =>
    expect((await controller.get('health')).items).toMatchObject([
      { message: expect.stringContaining('no rows have been sent') },
    ]),
  );

  expect(await post('levels,host=edge1,name=x level=9i\nlevels,host=edge1 level')).toEqual({
    status: 400,
    error: expect.stringMatching(/^line 2: .* No row was taken/),
  });
  const lines = 'levels,host=EDGE1.example,name=a level=9i\nlevels,host=other level=1\nmem,host=edge1 free=1';
  expect(await post(gzipSync(lines), { 'content-encoding': 'gzip' })).toMatchObject({
    status: 200,
    accepted: 1,
    ignored: 2,
  });
  await eventually(async () => expect(await controller.colors()).toEqual(['edge1 a red']));

  const row = (name: string, event?: string) => ({
    device: 'edge1',
    type: 'ingest',
    target: 'alarms',
    event,
    values: { name, level: 1 },
  });
  await post(JSON.stringify([row('b'), row('c'), row('d'), row('b', 'delete')]), {
    'content-type': 'application/json',
  });
  await eventually(async () =>
    expect(await controller.colors('rule=t/events')).toEqual(['edge1 c green', 'edge1 - gray']),
  );
  await eventually(() =>
    expect(repo.statusFile('Device/edge1.yaml').conditions).toContainEqual(
      expect.objectContaining({
        type: 'LimitExceeded',
        message: expect.stringContaining('t/events: there are over 2 distinct keys'),
      }),
    ),
  );
  const stored = (await controller.get('history/rows')).items.map(({ values }) => values?.name);
  expect(stored.filter(Boolean).sort()).toEqual(['a', 'b', 'b', 'c', 'd']);
  expect((await plumbline(['status', '--server', controller.url])).stdout).toMatch(
    /127\.0\.0\.1 +other +ingest +1 /,
  );

  expect(await post(gzipSync(Buffer.alloc(2 ** 24 + 1, 32)), { 'content-encoding': 'gzip' })).toMatchObject({
    status: 400,
    error: expect.stringContaining('16 MiB'),
  });
  const readToken = await controller.token('viewer');
  expect(await post('', { authorization: `Bearer ${readToken}` })).toMatchObject({ status: 403 });
  const reading = await fetch(`${controller.url}/api/v1/health`, {
    headers: { authorization: `Bearer ${token}` },
  });
  expect(reading.status).toBe(403);
});
