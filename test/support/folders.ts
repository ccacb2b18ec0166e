import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { parse } from 'yaml';
import type { Files } from './documents.js';

export function writeFiles(folder: string, files: Files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** A folder that goes when the test ends. */
export function tempFolder(files: Files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'plumbline-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  writeFiles(folder, files);
  return folder;
}

const GIT_ENVIRONMENT = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@localhost',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@localhost',
};

/** A repository as real git keeps it. */
export class Repo {
  constructor(readonly folder: string) {}

  static create(files?: Files) {
    const repo = new Repo(tempFolder());
    repo.git('init', '--quiet', '--initial-branch=main');
    if (files) repo.commit(files);
    return repo;
  }

  git(...args: string[]) {
    return execFileSync('git', args, { cwd: this.folder, env: GIT_ENVIRONMENT, stdio: 'pipe' })
      .toString()
      .trim();
  }

  commit(files: Files, remove: string[] = []) {
    writeFiles(this.folder, files);
    for (const path of remove) rmSync(join(this.folder, path), { recursive: true });
    this.git('add', '--all');
    this.git('commit', '--quiet', '--allow-empty', '--message=Change');
    return this.head;
  }

  get head() {
    return this.git('rev-parse', 'HEAD');
  }

  /** The status commits, newest first. */
  statusLog() {
    if (this.git('branch', '--list', 'plumbline/status') === '') return [];
    const format = '--format=%s%x09%(trailers:key=Plumbline-Revision,valueonly,separator=)';
    const lines = this.git('log', format, 'plumbline/status').split('\n');
    return lines.map((line) => ({ subject: line.split('\t')[0], revision: line.split('\t')[1] }));
  }

  statusFile(path: string) {
    return parse(this.git('show', `plumbline/status:${path}`));
  }
}
