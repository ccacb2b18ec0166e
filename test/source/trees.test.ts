import { mkdirSync, symlinkSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readFolder } from '../../src/source/folder.js';
import { BranchWriter } from '../../src/source/git/branch-writer.js';
import { readCommitTree } from '../../src/source/git/commit-tree.js';
import { discoverRepository } from '../../src/source/git/discover.js';
import { findLastChanges } from '../../src/source/git/last-changes.js';
import { gitObject } from '../../src/source/git/object-id.js';
import { GitObjects } from '../../src/source/git/objects.js';
import { swapRef } from '../../src/source/git/refs.js';
import { resolveRevision } from '../../src/source/git/revision.js';
import { Loader } from '../../src/source/loader.js';
import { device } from '../support/documents.js';
import { Repo, tempFolder, writeFiles } from '../support/folders.js';

const objectsOf = (folder: string) => new GitObjects(discoverRepository(folder));
const listing = ({ files }) => files.map(({ path, id }) => `${path} ${id}`).sort();

describe('which files are read', () => {
  it('is the same in a folder and in its commit', async () => {
    const read = [
      'B.YML',
      'a/b/c.yaml',
      'mibs/VENDOR-MIB',
      'mibs/acme/v2.1.TXT',
      'vendor/keep.yaml',
      'x.mib',
    ];
    const skipped = [
      '.github/ci.yaml',
      'README.md',
      'mibs/README',
      'mibs/all.zip',
      'vendor/x.yaml',
      'a/._c.yaml',
      'charts/t.yaml',
    ];
    const repo = Repo.create(Object.fromEntries([...read, ...skipped].map((path) => [path, path])));
    symlinkSync('B.YML', join(repo.folder, 'link.yaml'));
    repo.commit({ '.plumblineignore': '\ufeffcharts/\r\nvendor/*\r\n!vendor/keep.yaml\r\n' });

    const [saved, committed] = [
      readFolder(repo.folder),
      await readCommitTree(objectsOf(repo.folder), repo.head),
    ];
    expect(saved.files.map(({ path }) => path).sort()).toEqual(read);
    expect(listing(committed)).toEqual(listing(saved));
    expect(saved.problems).toMatchObject([{ severity: 'error', file: 'link.yaml' }]);
    expect(committed.problems).toEqual(saved.problems);
  });

  it('reads a mounted ConfigMap once', () => {
    const folder = tempFolder({ '..2026/a.yaml': 'x' });
    symlinkSync('..2026', join(folder, '..data'));
    symlinkSync('..data/a.yaml', join(folder, 'a.yaml'));
    expect(readFolder(folder)).toMatchObject({ files: [{ path: 'a.yaml' }], problems: [] });
  });

  it('tells a missing folder from an empty one', () => {
    expect(readFolder(tempFolder()).files).toEqual([]);
    expect(() => readFolder(join(tempFolder(), 'gone'))).toThrow('does not exist');
  });

  it('refuses a file past the limit', async () => {
    const folder = tempFolder({ 'a.yaml': '' });
    truncateSync(join(folder, 'a.yaml'), 33 * 2 ** 20);
    const { problems } = await new Loader().load(readFolder(folder));
    expect(problems).toMatchObject([{ file: 'a.yaml', message: expect.stringContaining('32 MiB') }]);
  });
});

describe('revisions', () => {
  it('resolves names as git does, also when packed and in a linked work tree', async () => {
    const repo = Repo.create({ a: '1' });
    repo.git('tag', '--annotate', '--message=First', 'v1');
    repo.git('checkout', '-b', 'side');
    repo.commit({ b: '1' });
    repo.git('checkout', 'main');
    repo.commit({ a: '2' });
    repo.git('merge', '--no-edit', 'side');
    repo.git('gc', '--quiet');
    const linked = new Repo(join(tempFolder(), 'linked'));
    repo.git('worktree', 'add', linked.folder, 'side');

    for (const each of [repo, linked]) {
      for (const name of [
        'HEAD',
        'HEAD^',
        'main~2',
        'main^2',
        'v1',
        'side^0',
        repo.head,
        repo.head.slice(0, 8),
      ]) {
        expect(await resolveRevision(objectsOf(each.folder), name)).toBe(
          each.git('rev-parse', `${name}^{commit}`),
        );
      }
    }
    for (const name of ['nope', 'HEAD~9', 'deadbeef', '', '../../HEAD']) {
      await expect(resolveRevision(objectsOf(repo.folder), name)).rejects.toThrow('is no commit');
    }
  });

  it('finds the commit that last changed each resource, not its file', async () => {
    const repo = Repo.create({ 'all.yaml': device('a') + device('b') });
    const first = repo.head;
    const second = repo.commit({ 'all.yaml': device('a') + device('b', { port: 2 }) });
    const head = repo.commit({ 'moved.yaml': `# moved\n${device('b', { port: 2 })}${device('a')}` }, [
      'all.yaml',
    ]);
    const { resources } = await new Loader().load(readFolder(repo.folder));
    const found = await findLastChanges(objectsOf(repo.folder), head, undefined, resources);
    expect(Object.fromEntries(found)).toEqual({ 'Device/a': first, 'Device/b': second });
  });
});

describe('writing a branch', () => {
  const blobs = (files: object) =>
    new Map(Object.entries(files).map(([path, text]) => [path, gitObject('blob', Buffer.from(text))]));
  const writerOf = (repo: Repo) =>
    new BranchWriter(discoverRepository(repo.folder), 'out/status', (name) => name !== 'NOTES');

  it('commits only a difference, even one of the same size, and git accepts the result', async () => {
    const repo = Repo.create({ a: '1' });
    const writer = writerOf(repo);
    const files = { 'Rule/a/x': '3', 'Rule/a.b/x': '3', 'Rule/a-b': '3', 'Rule/a0': '3' };
    expect(await writer.write(blobs(files), 'One\n')).toBeDefined();
    repo.git('gc', '--quiet');
    expect(await writer.write(blobs(files), 'Same\n')).toBeUndefined();
    await writer.write(blobs({ ...files, 'Rule/a/x': '4' }), 'Two\n');

    expect(repo.git('log', '--format=%s', 'out/status')).toBe('Two\nOne');
    expect(repo.git('show', 'out/status:Rule/a/x')).toBe('4');
    expect(repo.git('fsck', '--strict')).toBe('');
    expect(repo.git('status', '--porcelain')).toBe('');
  });

  it('keeps the commits and files that people added', async () => {
    const repo = Repo.create({ a: '1' });
    const writer = writerOf(repo);
    await writer.write(blobs({ 'Device/old': '1' }), 'One\n');
    repo.git('checkout', 'out/status');
    repo.commit({ NOTES: 'mine' });
    await expect(writer.write(blobs({ a: '1' }), 'Held\n')).rejects.toThrow('is checked out');
    repo.git('checkout', 'main');
    await writer.write(blobs({ 'Device/new': '1' }), 'Two\n');
    expect(repo.git('log', '--format=%s', 'out/status')).toBe('Two\nChange\nOne');
    expect(repo.git('ls-tree', '-r', '--name-only', 'out/status')).toBe('Device/new\nNOTES');
  });

  it('does not move a ref that has moved meanwhile', async () => {
    const repo = Repo.create({ a: '1' });
    const [first, second] = [repo.head, repo.commit({ a: '2' })];
    expect(await swapRef(discoverRepository(repo.folder), 'refs/heads/main', first, first)).toBe(false);
    expect(repo.head).toBe(second);
  });

  it('gets past a lock that a killed process left', async () => {
    const repo = Repo.create({ a: '1' });
    mkdirSync(join(repo.folder, '.git/refs/heads/out'));
    writeFiles(repo.folder, { '.git/refs/heads/out/status.lock': '' });
    utimesSync(join(repo.folder, '.git/refs/heads/out/status.lock'), 0, 0);
    expect(await writerOf(repo).write(blobs({ a: '1' }), 'One\n')).toBe(repo.git('rev-parse', 'out/status'));
  });

  it('names a branch that is in its way', async () => {
    const repo = Repo.create({ a: '1' });
    repo.git('branch', 'out');
    await expect(writerOf(repo).write(blobs({ a: '1' }), 'One\n')).rejects.toThrow('Rename that branch');
  });
});
