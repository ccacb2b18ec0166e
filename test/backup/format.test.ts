import { hash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import Sqlite from 'better-sqlite3';
import { expect, it, onTestFinished } from 'vitest';
import { restoreBackup } from '../../src/backup/restore.js';
import { backupOf } from '../../src/backup/write.js';
import { lockFolder, openFile, STATE_FILE } from '../../src/store/database.js';
import { tempFolder, writeFiles } from '../support/folders.js';

function opened(folder: string, name: string) {
  const database = name === 'state.db' ? openFile(folder, STATE_FILE) : new Sqlite(join(folder, name));
  onTestFinished(() => void database.close());
  return database;
}

function stateFolder(files = {}) {
  const folder = tempFolder(files);
  openFile(folder, STATE_FILE).close();
  return folder;
}

const take = (folder: string) => buffer(backupOf({ stateFolder: folder, history: true }));
const restore = (backup: Buffer, folder: string, force = false) =>
  restoreBackup(join(tempFolder({ backup }), 'backup'), folder, { force });

/** A backup with other lines, and a checksum that fits them. */
function rewritten(backup: Buffer, change: (text: string) => string) {
  const text = change(gunzipSync(backup).toString().replace(/.*\n$/, ''));
  return gzipSync(`${text}{"sha256":"${hash('sha256', text)}"}\n`);
}

it('brings back any database cell for cell, and reports, but no link or cache', async () => {
  const report = randomBytes(600_000);
  const folder = stateFolder({
    'reports/one/report.html': report,
    'reports/one/empty': '',
    'reports/two.partial/report.html': 'half',
    'host-keys/a': 'key',
    'mirror.git/HEAD': 'x',
    token: 'x',
  });
  symlinkSync(join(folder, 'token'), join(folder, 'reports/link'));
  const later = opened(folder, 'later.db');
  later.exec(`PRAGMA user_version = 7;
    CREATE TABLE "o""dd" (id INTEGER PRIMARY KEY AUTOINCREMENT, cell ANY, twice INTEGER AS (id * 2)) STRICT;
    CREATE TABLE log (id INTEGER REFERENCES "o""dd", PRIMARY KEY (id)) WITHOUT ROWID;
    CREATE UNIQUE INDEX cells ON "o""dd" (cell);
    CREATE TRIGGER logging AFTER INSERT ON "o""dd" BEGIN INSERT INTO log VALUES (new.id); END;`);
  for (const cell of [
    null,
    'a\n\0\u2028\u{1f600}',
    '',
    1n,
    2n ** 63n - 1n,
    2,
    0.1,
    Infinity,
    Buffer.from([0, 255]),
    'last',
  ])
    later.prepare('INSERT INTO "o""dd" (cell) VALUES (?)').run(cell);
  later.exec(`DELETE FROM log WHERE id = 10; DELETE FROM "o""dd" WHERE id = 10`);

  const target = join(tempFolder(), 'new');
  await restore(await take(folder), target);
  expect(readdirSync(target, { recursive: true }).sort().join(' ')).toBe(
    'host-keys host-keys/a later.db lock reports reports/one reports/one/empty reports/one/report.html state.db',
  );
  expect(readFileSync(join(target, 'reports/one/report.html')).equals(report)).toBe(true);
  expect(statSync(join(target, 'later.db')).mode & 0o777).toBe(0o600);
  const all = (database) =>
    [
      '* FROM "o""dd"',
      '* FROM log',
      '* FROM sqlite_sequence',
      'sql FROM sqlite_schema ORDER BY name',
      '* FROM pragma_user_version',
    ].map((what) => database.prepare(`SELECT ${what}`).safeIntegers().all());
  expect(all(opened(target, 'later.db'))).toEqual(all(later));
  expect(opened(target, 'state.db').pragma('auto_vacuum', { simple: true })).toBe(2);
});

it('shows one moment while the folder is written to, and lets the WAL be emptied', async () => {
  const folder = stateFolder();
  const state = opened(folder, 'state.db');
  state.exec(`INSERT INTO series VALUES (1, 'rows', 'a', '{}', 1)`);
  const write = state.transaction((count: number) => {
    for (let each = 0; each < count; each += 1)
      state.exec('INSERT INTO entries VALUES (NULL, 1, 0, randomblob(20000))');
    state.exec(`REPLACE INTO health SELECT 'count', count(*) FROM entries`);
  });
  write(300);
  state.pragma('busy_timeout = 0');
  const chunks = [];
  const wasBlocked = [];
  for await (const chunk of backupOf({ stateFolder: folder, history: true })) {
    chunks.push(chunk);
    write(1);
    wasBlocked.push(state.pragma('wal_checkpoint(TRUNCATE)')[0].busy);
  }
  expect(wasBlocked.length).toBeGreaterThan(10);
  expect(wasBlocked).not.toContain(1);
  const target = tempFolder();
  await restore(Buffer.concat(chunks), target);
  const counts = 'SELECT (SELECT count(*) FROM entries), statuses FROM health';
  expect(opened(target, 'state.db').prepare(counts).raw().get()).toEqual([300, '300']);
});

it('holds no text of the repository, of a canary, or of a deleted row', async () => {
  const folder = stateFolder();
  opened(folder, 'state.db').exec(`INSERT INTO applied_files VALUES ('a.yaml', '1', 'hunter2');
    INSERT INTO applied_resources VALUES ('Device/a', 'hash of hunter2', 'abc');
    INSERT INTO settings VALUES ('candidate', 'hunter2'), ('revision', 'abc'), ('gone', 'hunter2');
    DELETE FROM settings WHERE name = 'gone'`);
  const text = gunzipSync(await take(folder)).toString();
  expect(text).toContain('["Device/a","","abc"]');
  expect(text).not.toContain('hunter2');
});

const withLine = (line: object) => (backup: Buffer) =>
  rewritten(backup, (text) => `${text}${JSON.stringify(line)}\n`);
const replacing = (from: string, to: string) => (backup: Buffer) =>
  rewritten(backup, (text) => text.replace(from, to));

it.each<[string, (backup: Buffer) => Buffer]>([
  ['is cut short', () => Buffer.alloc(0)],
  ['is cut short', (backup) => backup.subarray(0, backup.length / 2)],
  ['is cut short', (backup) => backup.subarray(0, -1)],
  ['is cut short', (backup) => gzipSync(gunzipSync(backup).toString().replace(/.*\n$/, ''))],
  ['is not a backup', () => Buffer.from('SQLite format 3\0')],
  ['is not a backup', () => gzipSync(Buffer.alloc(2 ** 20))],
  ['is damaged', (backup) => Buffer.concat([backup.subarray(0, -8), Buffer.alloc(4), backup.subarray(-4)])],
  ['its checksum is wrong', (backup) => gzipSync(gunzipSync(backup).toString().replace('labels', 'lebals'))],
  ['goes on after its checksum', (backup) => Buffer.concat([backup, backup])],
  ['it has format 2, and this one reads up to 1', replacing('"version":1', '"version":2')],
  ['state.db has format 99', replacing('"state.db","format":1', '"state.db","format":99')],
  ['it has no state.db', replacing('"state.db"', '"other.db"')],
  ['is outside', withLine({ file: 'reports/../../escaped' })],
  ['is outside', withLine({ file: 'reports/..\\..\\escaped' })],
  ['is outside', withLine({ file: 'token' })],
  ['no backup has the line', withLine({ database: '../escaped.db', format: 1 })],
  ['no backup has the line', withLine({ sql: 'DROP TABLE health' })],
])('refuses a file, and creates nothing: %s (%#)', async (message, spoil) => {
  const parent = tempFolder();
  await expect(restore(spoil(await take(stateFolder())), join(parent, 'state'))).rejects.toThrow(message);
  expect(readdirSync(parent)).toEqual([]);
});

it('leaves the old state where the new cannot be built, and puts it aside only when told', async () => {
  const backup = await take(stateFolder({ 'reports/new': 'new' }));
  const target = stateFolder({
    'reports/old': 'old',
    'later.db': '',
    'later.db-wal': '',
    token: 'x',
    lock: '',
  });
  const before = readdirSync(target, { recursive: true });
  await expect(restore(backup, target)).rejects.toThrow('holds state already');
  const twoStatements = replacing('STRICT"', 'STRICT; DROP TABLE settings"')(backup);
  await expect(restore(twoStatements, target, true)).rejects.toThrow('Nothing was replaced');
  expect(readdirSync(target, { recursive: true })).toEqual(before);

  const { replaced } = await restore(backup, target, true);
  expect(readdirSync(replaced).sort()).toEqual(['later.db', 'later.db-wal', 'reports', 'state.db']);
  expect(readdirSync(join(target, 'reports'))).toEqual(['new']);
  expect(existsSync(join(target, 'token'))).toBe(true);
});

it.each([0, 1, 2, 3, 4, 5])('finishes a restore that a crash ended after %i moves', (moves) => {
  const folder = tempFolder({ 'state.db': 'old', 'state.db-wal': 'old' });
  writeFiles(folder, { 'restore.decided/state.db': 'new', 'restore.decided/access.db': 'new' });
  mkdirSync(join(folder, 'restore.leaving'));
  const steps = [
    ['state.db', 'restore.leaving/state.db'],
    ['state.db-wal', 'restore.leaving/state.db-wal'],
    ['restore.decided', 'restore.arriving'],
    ['restore.arriving/state.db', 'state.db'],
    ['restore.arriving/access.db', 'access.db'],
  ];
  for (const [from, to] of steps.slice(0, moves)) renameSync(join(folder, from), join(folder, to));
  lockFolder(folder)();
  const names = readdirSync(folder).sort();
  expect(names).toEqual(['access.db', 'lock', expect.stringMatching(/^replaced-/), 'state.db']);
  const read = (path: string) => readFileSync(join(folder, path), 'utf8');
  expect([read('state.db'), read(`${names[2]}/state.db`)]).toEqual(['new', 'old']);
});
