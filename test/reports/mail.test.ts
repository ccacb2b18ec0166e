import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { formatTime } from '../../src/model/duration.js';
import { mailServer } from '../notify/mail-server.js';
import { listen } from '../notify/support.js';
import { eventually, labDevice, plumbline, startController } from '../support/cli.js';
import { device, doc, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';
import { NETWORK, running } from './harness.js';

const destination = (name: string, email: object) => doc('Destination', name, { email, alarms: false });

it('mails past a server that hangs, goes without files where they are too large, and keeps what waits', async () => {
  const [good, small] = [await mailServer(), await mailServer({ size: 4000 })];
  const stuck = { ...good.email, port: await listen(createServer()) };
  const world = await running({
    ...NETWORK,
    'mail.yaml':
      destination('stuck', stuck) +
      destination('good', good.email) +
      destination('small', small.email) +
      doc('Report', 'r', { destinations: ['stuck', 'good', 'small'], keep: 1 }),
  });
  world.reports.start();
  const { id } = (await world.call('POST', '', { report: 'r', send: true })).json();
  await world.call('POST', '', { report: 'r' });
  await eventually(() =>
    expect(world.reports.archive.get(id).deliveries).toMatchObject([
      { state: 'pending', attempts: 0 },
      { state: 'sent', error: null },
      { state: 'sent', error: expect.stringContaining('went without its files') },
    ]),
  );
  expect(good.mails).toMatchObject([
    { subject: 'Plumbline report: r (3 gray)', attachments: [{ filename: `${id}.html` }] },
  ]);
  expect(small.mails).toMatchObject([{ attachments: [], text: expect.stringContaining(`report get ${id}`) }]);
});

it('runs a missed report once, and mails it with the same id after a refusal and a kill', async () => {
  const lab = await labDevice();
  const { mails, email, replies } = await mailServer();
  const files = (start: number) => ({
    'all.yaml': linkRule('1s') + device('a', { port: lab.port }) + group('g') + destination('noc', email),
    'report.yaml':
      doc('Schedule', 'once', { start: formatTime(start) }) +
      doc('Report', 'daily', {
        schedules: ['once'],
        destinations: ['noc'],
        formats: ['html', 'csv'],
        snapshots: [{ rule: 'interfaces/link-state' }],
      }),
  });
  const repo = Repo.create(files(Date.parse('2099-01-01')));
  const first = await startController(repo.folder);
  const { state } = first;
  const timetable = join(state, 'reports/timetable.json');
  await eventually(() => expect(readFileSync(timetable, 'utf8')).toContain('daily'));
  await first.stop('SIGKILL');
  // As if its start had come while the controller was down.
  const start = Date.now() - 600_000;
  const missed = readFileSync(timetable, 'utf8').replace(String(Date.parse('2099-01-01')), String(start));
  writeFileSync(timetable, missed);
  repo.commit(files(start));

  replies.code = 451;
  const second = await startController(repo.folder, [], state);
  const [entry] = await eventually(async () => {
    const { items } = await second.get('reports');
    expect(items).toMatchObject([
      {
        by: null,
        to: formatTime(start),
        deliveries: [{ state: 'pending', error: expect.stringContaining('451') }],
      },
    ]);
    return items;
  });
  expect(entry.health.statuses).toEqual({ red: 1, yellow: 0, gray: 0, green: 1 });
  expect((await plumbline(['report', 'list', `--server=${second.url}`])).stdout).toMatch(
    /not sent to noc .*451/,
  );
  expect(second.output.stderr).toContain('report cannot be mailed to noc');
  await second.stop('SIGKILL');
  // As if the kill had come between the report and the timetable.
  writeFileSync(timetable, missed);

  replies.code = undefined;
  const refused = mails.splice(0);
  const third = await startController(repo.folder, [], state);
  await eventually(async () =>
    expect(await third.get('reports')).toMatchObject({
      items: [{ id: entry.id, time: entry.time, deliveries: [{ state: 'sent', error: null }] }],
      scheduled: [{ report: 'daily', dueAt: null }],
    }),
  );
  expect(await third.stop()).toBe(0);
  const stored = JSON.parse(readFileSync(join(state, 'reports', entry.id, 'entry.json'), 'utf8'));
  expect(stored.deliveries).toMatchObject([{ state: 'sent' }]);
  expect(mails).toMatchObject([
    { messageId: refused[0].messageId, subject: 'Plumbline report: daily (1 red, 1 green)' },
  ]);
  const [page, sheet] = mails[0].attachments.map(({ content }) => Buffer.from(content).toString());
  expect(page).toContain('xe-1 is down');
  expect(page).toContain('This report was due at');
  expect(sheet).toContain('name=xe-1,oper,2');
});

it('makes, downloads, compares and mails reports by command, and runs one when its schedule starts', async () => {
  const lab = await labDevice([{ name: 'et-0' }]);
  const { mails, email } = await mailServer();
  const repo = Repo.create({
    'all.yaml': linkRule('500ms') + device('a', { port: lab.port }) + group('g') + destination('noc', email),
  });
  const controller = await startController(repo.folder);
  const report = (...args: string[]) => plumbline(['report', ...args, `--server=${controller.url}`]);
  const folder = tempFolder();
  const [before, after] = [join(folder, 'before.json'), join(folder, 'after.JSON')];
  const oper = ['--chart=interfaces/link-state/oper', '--snapshot=interfaces/link-state/oper'];
  await eventually(async () => expect(await controller.colors()).toEqual(['a et-0 green']));
  expect(await report('create', '--group=g', ...oper, `--out=${before}`)).toMatchObject({
    code: 0,
    stdout: '',
  });

  lab.setInterface('et-0', { oper: 'down' });
  await eventually(async () => expect((await controller.get('alarms')).items).toHaveLength(1));
  const sent = await report('create', '--group=g', ...oper, '--to=noc', `--out=${after}`);
  expect([sent.code, sent.stderr, mails.length]).toEqual([0, 'sent to noc\n', 1]);
  expect(JSON.parse(readFileSync(after, 'utf8')).alarms).toMatchObject({
    raised: { major: 1, minor: 0 },
    byDevice: { items: [{ name: 'a', major: 1 }] },
    open: { items: [{ message: 'et-0 is down' }] },
  });
  const id = sent.stdout.trim();
  const ofStored = await report('diff', before, id);
  for (const part of [
    'color: green → red',
    'oper: 1 → 2',
    'Open alarms\n  + a interfaces/link-state link et-0',
  ])
    expect(ofStored.stdout).toContain(part);

  // A start that has passed by the time the commit is applied brings no run, so it is moved on.
  let listed;
  let start;
  for (let leadMs = 2000; !listed?.items.length; leadMs *= 2) {
    const name = `in-${leadMs}`;
    start = formatTime(Date.now() + leadMs);
    repo.commit({ 'r.yaml': doc('Schedule', 's', { start }) + doc('Report', name, { schedules: ['s'] }) });
    await eventually(async () => {
      listed = await controller.get(`reports?report=${name}`);
      expect(listed.scheduled).toMatchObject([{ dueAt: null }]);
    });
    expect(leadMs).toBeLessThan(30_000);
  }
  expect(listed.items).toMatchObject([{ to: start, by: null }]);
  const [{ report: name }] = listed.items;
  expect((await report('get', name)).stdout).toContain(`<h1>Plumbline report: ${name}</h1>`);
  expect((await report('delete', id)).code).toBe(0);
  expect(await report('get', id)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no stored report'),
  });
  await controller.stop();

  // As PowerShell saves what a command prints.
  writeFileSync(
    after,
    Buffer.from(`\ufeff${readFileSync(after, 'utf8').replaceAll('\n', '\r\n')}`, 'utf16le'),
  );
  expect(await report('diff', before, after)).toMatchObject({ code: 0, stdout: ofStored.stdout });
  expect(await report('diff', before, join(folder, 'no.json'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is no file'),
  });
});
