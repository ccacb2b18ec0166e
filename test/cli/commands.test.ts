import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { eventually, labDevice, launch, plumbline, ROOT } from '../support/cli.js';
import { device, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder, writeFiles } from '../support/folders.js';

const VALID = { 'rule.yaml': linkRule(), 'a.yaml': device('a'), 'group.yaml': group('g') };
const yamlFiles = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.yaml'))
    .map((path) => join(folder, path));

describe('test', () => {
  it.each([
    ['test/cases', 14],
    ['examples/repo', 12],
  ])('passes %s', async (folder, passed) => {
    const result = await plumbline(['test', ROOT + folder, '--json']);
    expect(result.json()).toMatchObject({ passed, failed: 0, problems: [] });
    expect(result.code).toBe(0);
  });

  it.each([
    [
      'triggers',
      'color: red, message: a is down (mtu 1500)',
      'color: green',
      'expected color "green", actual "red"',
    ],
    ['triggers', 'message: a is up', 'message: a is fine', 'expected message "a is fine", actual "a is up"'],
    ['windows', 'step: 5,', 'step: 6,', 'expected fields.step 6, actual 5'],
    ['windows', 'bits: 80', 'bits: null', 'expected fields.bits null, actual 80'],
  ])('fails a wrong expectation in %s with both values', async (name, right, wrong, message) => {
    const text = readFileSync(`${ROOT}test/cases/${name}.yaml`, 'utf8');
    const line = text.slice(0, text.indexOf(right)).split('\n').length;
    const { code, stdout } = await plumbline([
      'test',
      tempFolder({ 'case.yaml': text.replace(right, wrong) }),
    ]);
    expect(stdout).toContain(`case.yaml:${line}:`);
    expect(stdout).toContain(message);
    expect(code).toBe(1);
  });
});

it('validate reports every problem at once', async () => {
  const folder = tempFolder({
    ...VALID,
    'b.yaml': device('b', { prot: 1 }),
    'c.yaml': 'a: [',
    'group.yaml': group('g', { devices: ['b', 'zzz'] }),
  });
  const result = await plumbline(['validate', folder, '--json']);
  expect(result.json()).toMatchObject({
    ok: false,
    resources: { Device: 1, Rule: 1 },
    problems: [
      { severity: 'error', file: 'b.yaml', line: 11, column: 5 },
      { file: 'c.yaml' },
      { file: 'group.yaml', line: 12 },
    ],
  });
  expect(result.code).toBe(1);
  expect(await plumbline(['render', folder])).toMatchObject({ code: 1, stdout: '' });
});

it('says so when nothing is monitored', async () => {
  const repo = Repo.create({
    ...VALID,
    'group.yaml': group('g', { selector: { matchLabels: { role: 'typo' } } }),
  });
  expect((await plumbline(['validate', repo.folder])).stdout).toContain('No rule runs on a.');
  const run = (color: string) =>
    plumbline(['run', repo.folder, '--once', `--fail-on=${color}`, `--state=${tempFolder()}`]);
  expect([(await run('red')).code, (await run('gray')).code]).toEqual([0, 1]);
  expect(repo.statusFile('Device/a.yaml').notes).toEqual([expect.stringContaining('no rule runs')]);
});

it('render prints the effective state', async () => {
  expect((await plumbline(['render', tempFolder(VALID), '--json'])).json()).toMatchObject({
    subscriptions: [{ device: 'a', type: 'snmp', target: 'IF-MIB::ifTable', frequencySeconds: 30 }],
    instances: [
      {
        group: 'g',
        instance: 'links',
        device: 'a',
        rule: 'interfaces/link-state',
        variables: { interfaces: '.*' },
      },
    ],
  });
});

it('plan compares commits and the work tree, also in a subfolder and past a broken commit', async () => {
  const repo = Repo.create({ 'other.yaml': 'a: [' });
  const folder = join(repo.folder, 'net');
  writeFiles(folder, VALID);
  repo.commit({});
  const plan = async (...flags: string[]) =>
    (await plumbline(['plan', folder, '--format=json', ...flags])).json();
  expect((await plan('--from=HEAD~1', '--to=HEAD')).changes).toHaveLength(4);

  repo.commit({ 'net/rule.yaml': 'a: [' });
  expect((await plumbline(['plan', folder, '--from=HEAD~1'])).code).toBe(1);
  writeFiles(folder, { 'rule.yaml': linkRule('10s') });
  expect(await plan('--from=main')).toMatchObject({
    changes: [{ action: 'update', kind: 'Rule', name: 'interfaces/link-state' }],
    impact: { devices: ['a'] },
  });
});

it('init writes a repository that validates, passes its test and monitors a device', async () => {
  const repo = Repo.create();
  expect((await plumbline(['init', repo.folder])).code).toBe(0);
  expect((await plumbline(['test', repo.folder, '--json'])).json()).toMatchObject({
    passed: 1,
    failed: 0,
    problems: [],
  });
  expect(existsSync(join(repo.folder, '.github/workflows/plumbline.yml'))).toBe(true);
  for (const path of yamlFiles(repo.folder)) {
    const schema = /\$schema=(\S+)/.exec(readFileSync(path, 'utf8'))[1];
    expect(existsSync(join(dirname(path), schema)), schema).toBe(true);
  }

  const { port } = await labDevice();
  const edited = `${readFileSync(join(repo.folder, 'devices/router1.yaml'), 'utf8')}  snmp: {port: ${port}, community: {secret: lab}}\n`;
  repo.commit({ 'devices/router1.yaml': edited });
  const home = tempFolder();
  const run = (...flags: string[]) =>
    plumbline(['run', repo.folder, '--once', ...flags], { XDG_STATE_HOME: home });
  expect(await run()).toMatchObject({ code: 0, stdout: expect.stringContaining('xe-1 is down') });
  expect((await run('--fail-on=yellow')).code).toBe(1);
  expect(readdirSync(join(home, 'plumbline'))).toHaveLength(1);

  expect(await plumbline(['init', repo.folder])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Nothing was written'),
  });
  expect(repo.git('status', '--porcelain')).toBe('');
});

it.each([
  [[], 2],
  [['valdate'], 2],
  [['plan'], 2],
  [['run', '.', '--interval=5'], 2],
  [['run', '.', '--listen=8470'], 2],
  [['run', '.', '--json'], 2],
  [['validate', '/no/such/folder'], 1],
  [['run', '/no/such/folder', '--once'], 1],
  [['run', 'https://user:hunter2@localhost/net.git'], 1],
])('%j exits %i without a stack trace', async (args, code) => {
  const result = await plumbline(args, { XDG_STATE_HOME: tempFolder() });
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(/\w/) });
  expect(result.stderr).not.toMatch(/\n\s+at |hunter2/);
});

it('has an example in the help of each command, and each flag in the manual', async () => {
  const manual = readFileSync(`${ROOT}docs/commands.md`, 'utf8');
  const commands = [...(await plumbline(['--help'])).stdout.matchAll(/^ {2}(?!help)(\w+) /gm)].map(
    (match) => match[1],
  );
  expect(commands).toHaveLength(28);
  for (const command of commands) {
    const { stdout } = await plumbline([command, '--help']);
    expect(stdout).toContain(`Example:\n  plumbline ${command}`);
    for (const [flag] of stdout.matchAll(/--[a-z-]+/g)) expect(manual).toContain(flag);
  }
});

it('has examples that fit the published schemas', () => {
  const ajv = new Ajv({ allowUnionTypes: true });
  for (const name of readdirSync(`${ROOT}schemas`))
    ajv.addSchema(JSON.parse(readFileSync(`${ROOT}schemas/${name}`, 'utf8')), name);
  const documents = yamlFiles(`${ROOT}examples`).flatMap((path) =>
    parseAllDocuments(readFileSync(path, 'utf8')),
  );
  expect(documents.length).toBeGreaterThan(10);
  for (const document of documents)
    expect(ajv.validate('resource.json', document.toJS()), ajv.errorsText()).toBe(true);
  expect(ajv.validate('resource.json', { ...documents[0].toJS(), spec: { hots: 'x' } })).toBe(false);
});

it('demo shows a fault and its commit, takes the edit that it suggests, and cleans up', async () => {
  const demo = launch(['demo', '--listen=127.0.0.1:0']);
  await eventually(() => expect(demo.output.stdout).toContain('red  edge1  xe-0/0/1 is down'));
  const repo = new Repo(/Repository: (.*)/.exec(demo.output.stdout)[1]);
  expect(repo.statusFile('Device/edge1.yaml').health.red).toBe(1);
  const devices = yamlFiles(join(repo.folder, 'sensors'))
    .flatMap((path) => parseAllDocuments(readFileSync(path, 'utf8')).map((document) => document.toJS()))
    .filter(({ kind }) => kind === 'Device');
  expect(devices).not.toEqual([]);
  for (const { metadata } of devices) {
    await eventually(() => {
      const { health } = repo.statusFile(`Device/${metadata.name}.yaml`);
      expect([metadata.name, health]).toMatchObject([metadata.name, { red: 0, gray: 0 }]);
      expect(health.green).toBeGreaterThan(0);
    });
  }

  const [, path, from, to] = /in (\S+) change "(.*?)" to "(.*?)"/.exec(demo.output.stdout);
  const revision = repo.commit({ [path]: readFileSync(join(repo.folder, path), 'utf8').replace(from, to) });
  await eventually(() =>
    expect(repo.statusFile('status.yaml')).toMatchObject({ revision, health: { red: 0 } }),
  );
  expect(await demo.stop('SIGINT')).toBe(0);
  expect(existsSync(repo.folder)).toBe(false);
});
