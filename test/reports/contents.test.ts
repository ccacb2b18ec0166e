import { DOMParser } from '@xmldom/xmldom';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { diffReports } from '../../src/reports/diff.js';
import { renderDiff } from '../../src/reports/formats/index.js';
import { parseReport } from '../../src/reports/parse.js';
import { alarmsOf } from '../../src/reports/sections/alarms.js';
import { Thinner } from '../../src/reports/thinner.js';
import { alarm } from '../notify/support.js';
import { doc } from '../support/documents.js';
import { groupOf, host, HOUR, MINUTE, NETWORK, PORTS, rendered, running } from './harness.js';

const LOAD = { rule: 't/ports', field: 'load' };
const NO_ROWS = 'no rows have been sent for this topic. See POST /api/v1/ingest.';
const SNAPSHOTS = [{ rule: 't/ports' }];
const colorsOf = ({ items }) => items.map(({ name, color }) => `${name} ${color}`);
const diffOf = (before, after) => diffReports(before, after, () => undefined);

describe('health', () => {
  it('lists what is not green, worst first, and calls nothing unknown green', async () => {
    const world = await running({ ...NETWORK, 'spare.yaml': host('spare') + groupOf('empty', []) });
    world.feed('edge1', { a: 10, b: 80, c: 95 });
    world.feed('core1', { a: 10 });
    const report = await world.build();
    expect(report.health).toEqual({
      color: 'red',
      statuses: { red: 1, yellow: 1, gray: 1, green: 2 },
      devices: 4,
      devicesWithoutStatus: 1,
    });
    expect(colorsOf(report.groups)).toEqual(['edge red', 'empty gray', 'core green']);
    expect(colorsOf(report.devices)).toEqual(['edge1 red', 'edge2 gray', 'spare gray', 'core1 green']);
    expect(report.notGreen.items.map(({ message }) => message)).toEqual(['c is full', 'b is busy', NO_ROWS]);
    expect(parseReport(await rendered(report, 'json'), 'it')).toEqual(report);
    expect(await rendered(await world.build({ groups: ['core'] }), 'html')).toContain(
      'Every status is green.',
    );
    const ofNothing = await rendered(await world.build({ groups: ['empty'] }), 'html');
    expect(ofNothing).toContain('no statuses');
    expect(ofNothing).not.toMatch(/badge green|is green/);
  });

  it('is gray where all statuses are green but a device has none', async () => {
    const world = await running();
    world.feed('edge1', { a: 10 });
    world.feed('edge2', {});
    const report = await world.build({ groups: ['edge'] });
    expect(report.health).toMatchObject({
      color: 'gray',
      statuses: { gray: 0, green: 1 },
      devicesWithoutStatus: 1,
    });
    expect(colorsOf(report.groups)).toEqual(['edge gray']);
    expect(await rendered(report, 'html')).not.toContain('Every status is green.');
  });

  it('cuts long lists, keeps the worst, and claims no recovery for what was cut', async () => {
    const world = await running();
    world.feed('edge2', { a: 80 });
    const before = await world.build({ groups: ['edge'] });
    world.feed('edge1', Object.fromEntries(Array.from({ length: 10_005 }, (_, port) => [`p${port}`, 95])));
    const after = await world.build({ groups: ['edge'], snapshots: SNAPSHOTS });
    expect([after.notGreen.items.length, after.notGreen.more, after.snapshots[0].rows.more]).toEqual([
      10_000, 6, 6,
    ]);
    expect(after.notGreen.items.every(({ color }) => color === 'red')).toBe(true);
    expect(await rendered(after, 'html')).toContain('and 9506 more');
    expect(await rendered(after, 'csv')).toMatch(/and 6 more rows\r\n$/);
    const diff = await diffOf(before, after);
    expect(diff.health.filter(({ change }) => change === 'removed')).toEqual([]);
    expect(diff.notes).toContain(
      'The statuses are cut short in 1 report, so some differences may be missing.',
    );
    expect((await renderDiff(diff, 'text')).toString()).toContain('and 9500 more');
  });
});

it('counts each raise of the period once, at its worst, and only in the groups asked', async () => {
  const items = [
    alarm('a'),
    alarm('b', { device: 'edge2', state: 'closed' }),
    alarm('c', { type: 'unreachable', group: '', rule: '', groups: ['edge', 'core'], state: 'shelved' }),
    alarm('d', { group: 'core', groups: ['core'], device: 'core1' }),
    alarm('e', { type: 'listener', group: '', groups: ['edge', 'core'], device: '', severity: 'minor' }),
  ];
  const events = [
    [100, 'a', 'raised', 'minor'],
    [110, 'a', 'changed', 'major'],
    [120, 'b', 'raised', 'minor'],
    [121, 'b', 'changed', 'major'],
    [122, 'b', 'changed', 'minor'],
    [123, 'b', 'changed', 'major'],
    [130, 'b', 'closed', 'major'],
    [140, 'b', 'raised', 'minor'],
    [150, 'd', 'raised', 'major'],
    [160, 'e', 'raised', 'minor'],
    [200, 'c', 'raised', 'major'],
    [201, 'b', 'closed', 'minor'],
  ].map(([time, name, event, severity]) => ({ time, alarm: `alarm-${name}`, event, severity }));
  const records = {
    items: () => items,
    item: (id) => items.find((item) => item.id === id),
    eventsBetween: () => events,
  };
  const scope = {
    from: 100,
    to: 200,
    groups: new Set(['edge']),
    isEverything: false,
    pause: () => undefined,
  };
  const ofEdge = await alarmsOf(scope, records);
  expect(ofEdge).toMatchObject({
    raised: { major: 2, minor: 1 },
    closed: 1,
    byDevice: {
      items: [
        { name: 'edge2', major: 1, minor: 1 },
        { name: 'edge1', major: 1, minor: 0 },
      ],
    },
    byRule: { items: [{ name: 'interfaces/link-state' }, { name: 'unreachable' }] },
    open: { items: [{ id: 'alarm-a' }, { id: 'alarm-c', state: 'shelved' }] },
  });
  expect(JSON.stringify(ofEdge)).not.toContain('core');
  const ofAll = await alarmsOf({ ...scope, isEverything: true }, records);
  expect([ofAll.raised, ofAll.open.items.length]).toEqual([{ major: 3, minor: 2 }, 4]);
});

describe('charts', () => {
  const linePaths = (page: string) =>
    [...page.matchAll(/class="line s\d" d="([^"]*)"/g)].map(([, path]) => path);

  it('give the raw series, keep gaps, and say that history is short', async () => {
    const world = await running();
    const end = Math.floor(Date.now() / HOUR) * HOUR;
    const loads = { 30: 1, 29: 2, 20: 3, 19: undefined, 18: '4', 17: 2n ** 60n };
    for (const [ago, load] of Object.entries(loads))
      world.record('edge1', end - Number(ago) * MINUTE, { a: load });
    const report = await world.build({ period: '1h', charts: [LOAD, { ...LOAD, field: 'note' }] }, end);
    const [{ lines, notes }, ofText] = report.charts;
    expect(lines.items[0].points.map(([time, value]) => [(end - Date.parse(time)) / MINUTE, value])).toEqual([
      [30, 1],
      [29, 2],
      [28, null],
      [20, 3],
      [19, null],
      [18, 4],
      [17, '1152921504606846976'],
    ]);
    expect(lines.items[0]).toMatchObject({
      device: 'edge1',
      keys: { name: 'a' },
      samples: 5,
      min: 1,
      downsampled: false,
    });
    expect(notes).toEqual([expect.stringContaining('History is shorter than the period')]);
    expect(ofText.notes).toEqual(['History has no numbers for this field in the period.']);
    const page = await rendered(report, 'html');
    expect(linePaths(page)).toEqual([expect.stringMatching(/^(M[\d. ]+L[\d. ]+){2}$/)]);
    expect(page).toMatch(/class="dots s0" d="M[\d. ]+h0"/);
  });

  it('show the highest lines of the rows asked for, and a spike of one sample in two weeks', async () => {
    const world = await running({
      ...NETWORK,
      'edge.yaml': host('edge1') + groupOf('edge', ['edge1'], { retention: '30d' }),
    });
    const end = Date.now() - MINUTE;
    for (let ago = 0; ago < 14 * 1440; ago++)
      world.record('edge1', end - ago * MINUTE, { long: ago === 7777 ? 100 : ago % 7 });
    world.record(
      'core1',
      end,
      Object.fromEntries(Array.from({ length: 15 }, (_, port) => [`xe-${port}`, port])),
    );
    const charts = [
      { ...LOAD, devices: ['edge1'] },
      { ...LOAD, keys: { name: 'xe-*' } },
    ];
    const report = await world.build({ period: '14d', charts }, end);
    const [long, wide] = report.charts;
    expect(long).toMatchObject({
      notes: [],
      lines: { items: [{ samples: 20_160, max: 100, downsampled: true }] },
    });
    expect(long.lines.items[0].points.length).toBeLessThanOrEqual(10_000);
    expect(wide.lines.items.map(({ max }) => max)).toEqual([14, 13, 12, 11, 10, 9, 8, 7, 6, 5]);
    expect(wide.lines.more).toBe(5);
    // 12 is the top of the plot.
    expect(linePaths(await rendered(report, 'html'))[0].match(/ 12L/g)).toHaveLength(1);
  });

  it.each([
    [0, 0],
    [5, 5],
    [-5, -5],
    [-3, 8],
    [1e-9, 2e-9],
    [1e9, 1e9 + 1],
    [1e18, 1e18 + 256],
    [-1.7e308, 1.7e308],
    [0, 5e-324],
  ])('stay inside the plot from %d to %d', async (low, high) => {
    const world = await running({ 'all.yaml': PORTS + NETWORK['core.yaml'] });
    world.record('core1', Date.now() - 2 * MINUTE, { a: low });
    world.record('core1', Date.now() - MINUTE, { a: high });
    const page = await rendered(await world.build({ period: '10m', charts: [LOAD] }), 'html');
    expect(page).not.toMatch(/NaN|Infinity|∞/);
    const heights = [...linePaths(page)[0].matchAll(/ ([\d.-]+)/g)].map(([, height]) => Number(height));
    expect(heights.map((height) => height >= 12 && height <= 234)).toEqual([true, true]);
  });

  it('are thinned with no extreme lost and no gap of a bucket or more bridged', () => {
    const value = fc.option(fc.integer(), { freq: 20 });
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.integer({ min: 1, max: 40 }), value), { minLength: 60, maxLength: 400 }),
        (steps) => {
          let time = 0;
          const points = steps.map(([step, value]) => ({ time: (time += step), value }));
          const thinner = new Thinner(0, time, 50);
          for (const point of points) thinner.add(point);
          const kept = thinner.points();
          const numbers = (list) => list.flatMap((point) => point.value ?? []);
          expect(kept.length).toBeLessThanOrEqual(50);
          expect(kept).toEqual(points.filter((point) => kept.includes(point)));
          for (const extreme of [Math.min, Math.max])
            expect(extreme(...numbers(kept))).toBe(extreme(...numbers(points)));
          const wide = points.filter(
            (point, at) => point.value === null && points[at + 1]?.time - point.time > (time + 1) / 10,
          );
          expect(kept).toEqual(expect.arrayContaining(wide));
        },
      ),
    );
  });
});

describe("devices' text", () => {
  const HOSTILE =
    '</td></svg><script>alert(1)</script><img src=x onerror="x"> \u001b[2J\u009b\u202e\r\n&amp;';

  it('stays text in pages, JSON, CSV and terminals', async () => {
    const world = await running();
    const spec = { charts: [{ ...LOAD, title: HOSTILE }], snapshots: SNAPSHOTS };
    const before = await world.build(spec);
    world.feed('edge1', { [HOSTILE]: { load: 95, note: HOSTILE } });
    const after = await world.build(spec);
    const diff = await diffOf(before, after);
    const pages = [await rendered(after, 'html'), (await renderDiff(diff, 'html')).toString()];
    for (const page of pages) {
      const parsed = new DOMParser().parseFromString(page, 'text/html');
      const elements = Array.from(parsed.getElementsByTagName('*'));
      const names = elements.flatMap((each) => [
        each.tagName,
        ...Array.from(each.attributes, ({ name }) => name),
      ]);
      expect(names.filter((name) => /^(script|img|link|src|on)/.test(name))).toEqual([]);
      expect(parsed.documentElement.textContent).toContain('<script>alert(1)</script>');
      expect(page).toContain(`content="default-src 'none'; style-src 'sha256-`);
    }
    const others = [
      await rendered(after, 'json'),
      await rendered(after, 'csv'),
      await renderDiff(diff, 'text'),
    ];
    for (const text of [...pages, ...others].map(String))
      expect(text.replace(/\r?\n/g, '')).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(JSON.parse(others[0] as string).notGreen.items[0].keys.name).toBe(HOSTILE);
  });

  it('is no formula in a spreadsheet, and numbers stay numbers', async () => {
    const world = await running();
    const notes = ['=1+1', '+1', '-1+cmd', '@SUM(A1)', ' =1', '\t=1', 'a;=1', '＝1', '-5', 'say "a,b"'];
    world.feed('edge1', Object.fromEntries(notes.map((note, port) => [`p${port}`, { load: -2.5, note }])));
    const report = await world.build({ groups: ['edge'], snapshots: SNAPSHOTS });
    const [heading, ...lines] = (await rendered(report, 'csv')).trimEnd().split('\r\n');
    expect(heading).toBe('\ufefftime,group,instance,device,rule,keys,field,value,note');
    expect(lines[0]).toMatch(/^20\S+Z,edge,p,edge1,t\/ports,name=p0,load,-2.5,$/);
    expect(
      lines.filter((line) => line.includes('edge1')).flatMap((line) => /,note,(.*),$/.exec(line)?.[1] ?? []),
    ).toEqual([
      ...[
        "'=1+1",
        "'+1",
        "'-1+cmd",
        "'@SUM(A1)",
        "' =1",
        '\\u0009=1',
        `"a;'=1"`,
        "'＝1",
        '-5',
        '"say ""a,b"""',
      ],
    ]);
    expect(lines.at(-1)).toBe(`,edge,p,edge2,t/ports,,note,,${NO_ROWS}`);
  });
});

describe('changes', () => {
  it('are those of the period, and for some groups tell nothing of others', async () => {
    const gone = (name: string) => host(name, { role: 'edge' });
    const edge = host('edge1') + groupOf('edge', ['edge1'], { selector: { matchLabels: { role: 'edge' } } });
    const world = await running({ ...NETWORK, 'edge.yaml': edge, 'old.yaml': gone('old') });
    world.feed('old', { a: 1 });
    await world.commit({ 'core.yaml': NETWORK['core.yaml'] + host('core2') }, 'Add core2');
    await world.commit({ 'old.yaml': '' }, 'Retire old');
    await world.commit({ 'rule.yaml': PORTS.replace('> 90', '> 91') }, 'Spare the core');
    await world.commit({ 'edge.yaml': edge + gone('new'), 'core.yaml': NETWORK['core.yaml'] }, 'Move core2');
    await world.commit({ 'core.yaml': NETWORK['core.yaml'] + doc('Device', 'core3', {}) }, 'Break core3');
    const listed = ({ changes }) =>
      changes.commits.items.map(({ subject, resources }) => [
        subject,
        ...resources.items.map(({ name }) => name),
      ]);
    const all = await world.build();
    expect(listed(all).map(([subject]) => subject)).toEqual([
      'Break core3',
      'Move core2',
      'Spare the core',
      'Retire old',
      'Add core2',
      'Change',
    ]);
    expect(all.notes).toContainEqual(expect.stringContaining('not known to be in effect'));
    const ofEdge = await world.build({ groups: ['edge'] });
    expect(listed(ofEdge).slice(0, 3)).toEqual([
      [null, 'new'],
      [null, 't/ports'],
      ['Retire old', 'old'],
    ]);
    expect(JSON.stringify(ofEdge)).not.toMatch(/core/i);
    expect(ofEdge.changes.commits.items.slice(1, 3).map(({ authors }) => authors.length)).toEqual([0, 1]);
    expect(ofEdge.changes.notes).toContainEqual(expect.stringContaining('devices that are in no group now'));
    expect(listed(await world.build({ period: '1m' }, Date.now() - HOUR))).toEqual([]);
  });

  it('are said to be unknown where the source has no commits', async () => {
    const report = await (await running(NETWORK, { isWorktree: true })).build();
    expect(report.changes.known).toBe(false);
    const page = await rendered(report, 'html');
    expect(page).toContain('follows saved files, not commits');
    expect(page).not.toContain('Nothing changed');
  });
});

it('tells the difference between two reports', async () => {
  const world = await running();
  const spec = { charts: [LOAD], snapshots: [{ rule: 't/ports', fields: ['load'] }] };
  world.feed('edge1', { a: 10, b: 95 });
  const before = await world.build(spec);
  expect((await renderDiff(await diffOf(before, before), 'text')).toString()).toMatch(/\nNo differences.\n$/);

  const after = structuredClone(before);
  before.alarms.open.items = [alarm('b'), alarm('x')];
  after.alarms.open.items = [alarm('b', { state: 'acknowledged' }), alarm('y')];
  after.alarms.raised.minor += 2;
  after.devices.items = before.devices.items.map((item) =>
    item.name === 'core1' ? { ...item, name: 'core9' } : item,
  );
  after.notGreen.items[0].color = 'gray';
  after.snapshots[0].rows.items.find(({ keys }) => keys.name === 'a').fields.load = 10.0000001;
  after.charts[0].lines.items.pop();
  after.scope = ['edge'];
  const diff = await diffOf(before, after);
  expect(diff.health).toMatchObject([
    {
      change: 'changed',
      subject: { device: 'edge1', keys: { name: 'b' } },
      before: { color: 'red' },
      after: { color: 'gray' },
    },
  ]);
  const text = (await renderDiff(diff, 'text')).toString();
  expect(text.split('\n').flatMap((line) => /^ {2}(.+?)(?: {2}|$)/.exec(line)?.[1] ?? [])).toEqual([
    '+ core9',
    '- core1',
    '~ edge1 t/ports busy b (edge)',
    '+ edge1 interfaces/link-state link y (edge)',
    '~ edge1 interfaces/link-state link b (edge)',
    '- edge1 interfaces/link-state link x (edge)',
    '~ all',
    '~ edge1 t/ports a (edge)',
    '- edge1 t/ports load a (edge)',
  ]);
  for (const part of [
    'state: open → acknowledged',
    'load: 10 → 10.0000001',
    'note: The reports cover different groups.',
  ])
    expect(text).toContain(part);
});

it.each([
  ['<!doctype html>', 'is not JSON'],
  ['{"items": []}', 'is not a report'],
  ['{"format": "plumbline-report", "version": 2}', 'Upgrade Plumbline'],
  ['{"format": "plumbline-report", "version": 1}', 'is damaged at "/report"'],
])('refuses %s as a report', (text, message) => {
  expect(() => parseReport(text, 'a.json')).toThrow(new RegExp(`^a.json .*${message}`));
});
