import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { eventually, labDevice, plumbline, ROOT, startController } from '../support/cli.js';
import { device, doc, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder, writeFiles } from '../support/folders.js';
import { polled, rule } from '../support/world.js';

const VALID = { 'rule.yaml': linkRule(), 'a.yaml': device('a'), 'group.yaml': group('g') };

it('lists the errors of a proposal in its comment, and exits 1', async () => {
  const repo = Repo.create(VALID);
  writeFiles(repo.folder, { 'group.yaml': group('g', { devices: ['zzz'] }) });
  const { code, stdout } = await plumbline(['plan', repo.folder, '--from=main', '--format=markdown']);
  expect(stdout).toContain('**This change has 1 error.**');
  expect(stdout).toMatch(/^- `group.yaml:\d+:\d+: device "zzz" does not exist/m);
  expect(code).toBe(1);
});

it('reports the rule tests, and leaves out those that would run Python', async () => {
  const repo = Repo.create(VALID);
  const script = { samples: [{ at: '0s', values: { x: 1 } }], expect: [{ at: '0s', fields: { y: 2 } }] };
  writeFiles(repo.folder, {
    'test.yaml': readFileSync(`${ROOT}examples/starter/rules/link-state.yaml`, 'utf8')
      .replaceAll('link-state', 'other')
      .replace(/(expect:[^]*color: )red/, '$1green'),
    'functions/f.py': 'def double(x, **context):\n    return 2 * x\n',
    'python.yaml':
      rule('p', {
        sensors: { s: polled('t') },
        functions: { double: { file: 'functions/f.py', method: 'double' } },
        fields: {
          x: { path: 'x', type: 'integer' },
          y: { function: { name: 'double', args: { x: '$x' } } },
        },
      }) + doc('RuleTest', 'doubles', { rule: 't/p', ...script }),
  });
  const { code, stdout, stderr } = await plumbline(['plan', repo.folder, '--from=main', '--format=markdown']);
  expect(stdout, stderr).toContain('- Rule tests: 0 passed, **1 failed**, 1 not run');
  expect(stdout).toContain('expected color "green", actual "red"');
  expect(stdout).toContain('`--allow-functions`: `doubles`');
  expect(code).toBe(0);
});

it('compares a plain folder with a controller, under a backtest token', async () => {
  const lab = await labDevice([{ name: 'xe-1' }]);
  const files = { ...VALID, 'rule.yaml': linkRule('1s'), 'a.yaml': device('a', { port: lab.port }) };
  const repo = Repo.create(files);
  const controller = await startController(repo.folder);
  const token = await controller.token('backtest');
  await controller.waitPolls(3);
  lab.setInterface('xe-1', { oper: 'down' });
  await eventually(async () => expect(await controller.colors()).toContain('a xe-1 red'));
  await controller.waitPolls(2);
  const folder = tempFolder({ ...files, 'rule.yaml': linkRule('1s').replace('$oper != 1', '$oper == 7') });
  const plan = (...flags: string[]) =>
    plumbline(['plan', folder, `--server=${controller.url}`, ...flags], { PLUMBLINE_TOKEN: token });

  expect((await plan('--format=json', '--backtest=7d')).json()).toMatchObject({
    changes: [{ action: 'update', kind: 'Rule', name: 'interfaces/link-state' }],
    impact: { devices: ['a'] },
    revision: repo.head,
    closing: { count: 1, some: [{ message: 'xe-1 is down' }] },
    backtest: { triggers: [{ trigger: 'link', before: { redAlarms: 1 }, after: { redAlarms: 0 } }] },
  });
  const { stdout } = await plan('--format=markdown', '--backtest=7d');
  expect(stdout).toMatch(/Backtest: \*\*0 red alarms in .* \(of 7d asked\), not 1/);
  expect(stdout).toContain('- Red: `a` `interfaces/link-state` `link` `xe-1`: `xe-1 is down`');
  expect(await plan('--to=HEAD')).toMatchObject({ code: 1, stderr: expect.stringContaining('not in a git') });
});

it.each([
  ['--backtest=7d --from=main', '--backtest and --state go with --server'],
  ['--from=main --server=127.0.0.1:1', 'cannot be used with'],
  ['--server=127.0.0.1:1 --backtest=7', 'Write a duration'],
  ['--format=markdown', '--from REF, or --server URL'],
])('refuses %s', async (flags, message) => {
  const result = await plumbline(['plan', tempFolder(VALID), ...flags.split(' ')]);
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});
