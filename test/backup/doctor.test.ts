import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { checkIntegrity, checkSecrets, checkStateFolder, checkTls } from '../../src/cli/doctor/folders.js';
import { checkNode } from '../../src/cli/doctor/machine.js';
import { openFile, STATE_FILE } from '../../src/store/database.js';
import { selfSigned } from '../sensors/syslog/certificate.js';
import { plumbline, ROOT } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';

const outcomesOf = ({ checks }) => Object.fromEntries(checks.map(({ check, outcome }) => [check, outcome]));

it('passes this installation, and leaves nothing behind', async () => {
  const [state, TMPDIR] = [tempFolder(), tempFolder()];
  openFile(state, STATE_FILE).close();
  const result = await plumbline(['doctor', `--state=${state}`, '--json'], { TMPDIR, PATH: '' });
  expect(outcomesOf(result.json())).toMatchObject({
    node: 'ok',
    package: 'ok',
    sqlite: 'ok',
    state: 'ok',
    integrity: 'ok',
    python: 'warning',
    'self-test': 'ok',
  });
  expect([result.code, readdirSync(TMPDIR)]).toEqual([0, []]);
});

it('names what a broken installation lacks, each with a remedy', () => {
  const copy = tempFolder();
  for (const part of ['dist', 'package.json']) cpSync(ROOT + part, join(copy, part), { recursive: true });
  mkdirSync(join(copy, 'node_modules'));
  for (const name of readdirSync(`${ROOT}node_modules`).filter((each) => each !== 'better-sqlite3'))
    symlinkSync(`${ROOT}node_modules/${name}`, join(copy, 'node_modules', name));
  const args = [
    join(copy, 'dist/cli/main.js'),
    'doctor',
    `--state=${copy}/state`,
    '--allow-functions',
    '--json',
  ];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8', env: {} });
  const failures = JSON.parse(stdout).checks.filter(({ outcome }) => outcome === 'failed');
  expect([status, failures]).toMatchObject([
    1,
    [
      { check: 'package', message: expect.stringMatching(/python\/worker.py.*better-sqlite3/) },
      { check: 'sqlite', remedy: expect.stringContaining('npm rebuild') },
      { check: 'python', remedy: expect.stringContaining('python3') },
      {
        check: 'self-test',
        message: expect.stringMatching(/did not apply the commit. It said: .*better-sqlite3/),
      },
    ],
  ]);
});

it('finds a damaged, a newer and an exposed state folder', async () => {
  const folder = tempFolder();
  const path = join(folder, 'state.db');
  const database = openFile(folder, STATE_FILE);
  database.pragma('user_version = 99');
  expect((await checkIntegrity(folder)).message).toContain('state.db has format 99');
  database.pragma('user_version = 1');
  database.close();
  writeFileSync(path, readFileSync(path).fill(0xff, 4 * 4096));
  expect(await checkIntegrity(folder)).toMatchObject({
    outcome: 'failed',
    remedy: expect.stringContaining('restore'),
  });
  chmodSync(folder, 0o755);
  expect(checkStateFolder(folder).outcome).toBe('ok');
  chmodSync(path, 0o644);
  expect(checkStateFolder(folder)).toMatchObject({
    outcome: 'failed',
    remedy: expect.stringContaining('chmod'),
  });
  expect(checkStateFolder(join(path, 'state')).message).toContain('is not a folder');
});

it('finds secrets that cannot be used, and shows none', async () => {
  const folder = tempFolder({ good: 'hunter2', empty: '\n', '..data/x': '' });
  expect(await checkSecrets(folder)).toMatchObject({ outcome: 'failed', message: 'secret "empty" is empty' });
  expect((await checkSecrets(join(folder, 'absent'))).message).toContain('ENOENT');
  expect(await checkSecrets(tempFolder({ good: 'hunter2' }))).toEqual({
    outcome: 'ok',
    message: '1 secret can be read',
  });
});

it('judges a certificate by the date, and Node by its version', async () => {
  const folder = tempFolder(selfSigned('localhost'));
  const files = { cert: join(folder, 'certificate'), key: join(folder, 'key') };
  const findings = await Promise.all(
    ['2019', '2030', '2049-12-25', '2050'].map((day) => checkTls(files, Date.parse(day))),
  );
  expect(findings.map(({ outcome }) => outcome)).toEqual(['failed', 'ok', 'warning', 'failed']);
  expect(['20.9.0', '20.19.0', '100.0.0'].map((version) => checkNode(version).outcome)).toEqual([
    'failed',
    'ok',
    'ok',
  ]);
});
