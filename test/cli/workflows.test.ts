import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { plumbline, ROOT, startController } from '../support/cli.js';
import { device, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder, writeFiles } from '../support/folders.js';

// The workflows' own scripts, run by a shell as a forge's runner would.

const read = (...path: string[]) => readFileSync(join(...path), 'utf8');
const github = parse(read(ROOT, 'examples/starter/.github/workflows/plumbline.yml'));
const gitlab = parse(read(ROOT, 'examples/starter/.gitlab/plumbline.yml'));
const VALID = { 'rule.yaml': linkRule(), 'a.yaml': device('a', { port: 9 }), 'group.yaml': group('g') };

async function shell(script: string, cwd: string, environment: object) {
  const bin = tempFolder({
    plumbline: `#!/bin/sh\nexec "${process.execPath}" "${ROOT}dist/cli/main.js" "$@"\n`,
  });
  chmodSync(join(bin, 'plumbline'), 0o755);
  const env = { PATH: `${bin}:${process.env.PATH}`, BACKTEST: '7d', ...environment };
  const [code] = await once(spawn('sh', ['-ec', script], { cwd, env, stdio: 'ignore' }), 'close');
  return code;
}

it('init writes both, and keeps a pipeline that is there', async () => {
  const folder = tempFolder({ '.gitlab-ci.yml': 'mine: {script: [make]}\n' });
  expect((await plumbline(['init', folder])).stdout).toContain('include .gitlab/plumbline.yml');
  expect(read(folder, '.gitlab-ci.yml')).toContain('mine');
  const fresh = tempFolder();
  await plumbline(['init', fresh]);
  const [{ local }] = parse(read(fresh, '.gitlab-ci.yml')).include;
  expect(parse(read(fresh, local))).toEqual(gitlab);
  expect(parse(read(fresh, '.github/workflows/plumbline.yml'))).toEqual(github);
});

describe('GitHub', () => {
  const { check, comment } = github.jobs;
  const isOwnBranch = 'github.event.pull_request.head.repo.id == github.event.repository.id';

  it('gives a fork nothing, and no text of an event to a shell', () => {
    expect(Object.keys(github.on)).toEqual(['pull_request', 'push']);
    expect(check.permissions).toEqual({ contents: 'read' });
    expect(comment.if).toContain(isOwnBranch);
    expect(JSON.stringify(comment)).not.toMatch(/checkout|secrets\./);
    expect(JSON.stringify(check).match(/[^{]*secrets\.\w+/g)).toEqual([
      ` ${isOwnBranch} && secrets.PLUMBLINE_BACKTEST_TOKEN`,
    ]);
    for (const { run = '' } of [...check.steps, ...comment.steps])
      expect(run).not.toMatch(/\$\{\{|allow-functions/);
  });

  it('plans without a controller, when it refuses, and for a change with errors', async () => {
    const repo = Repo.create(VALID);
    const { url } = await startController(repo.folder);
    const run = async (SERVER: string) => {
      const RUNNER_TEMP = tempFolder();
      const GITHUB_STEP_SUMMARY = join(RUNNER_TEMP, 'summary');
      const environment = { RUNNER_TEMP, GITHUB_STEP_SUMMARY, SERVER, PLUMBLINE_TOKEN: 'outdated' };
      const code = await shell(check.steps.find(({ id }) => id === 'plan').run, repo.folder, environment);
      expect(read(GITHUB_STEP_SUMMARY)).toBe(read(RUNNER_TEMP, 'plan.md'));
      return `${code} ${read(GITHUB_STEP_SUMMARY)}`;
    };
    repo.commit({ 'rule.yaml': linkRule('10s') });
    expect(await run('')).toMatch(/^0 ## Plumbline plan[^]*1 to update/);
    expect(await run(url)).toMatch(/^0 \*\*No backtest[^]*1 to update/);
    repo.commit({ 'rule.yaml': 'a: [' });
    expect(await run(url)).toMatch(/^1 ## Plumbline plan[^]*This change has/);
  });
});

describe('GitLab', () => {
  it("asks the controller about the merged branch, and never about a fork's", async () => {
    const origin = Repo.create(VALID);
    const base = origin.head;
    const clone = new Repo(tempFolder());
    clone.git('clone', '--quiet', origin.folder, '.');
    clone.commit({ 'rule.yaml': linkRule('10s') });
    origin.commit({ 'b.yaml': device('b', { port: 9 }) });
    const controller = await startController(origin.folder);
    const token = await controller.token('backtest');
    await expect
      .poll(async () => (await controller.get('status')).revision, { timeout: 45_000 })
      .toBe(origin.head);
    const planFrom = async (project: string) => {
      const script = gitlab.plumbline.script.find((line: string) => line.includes('plumbline plan'));
      const code = await shell(script, clone.folder, {
        ...{ PLUMBLINE_SERVER: controller.url, PLUMBLINE_BACKTEST_TOKEN: token },
        ...{ CI_MERGE_REQUEST_IID: '7', CI_MERGE_REQUEST_DIFF_BASE_SHA: base },
        ...{ CI_MERGE_REQUEST_PROJECT_ID: '1', CI_MERGE_REQUEST_SOURCE_PROJECT_ID: project },
        CI_MERGE_REQUEST_TARGET_BRANCH_NAME: 'main',
      });
      expect(code).toBe(0);
      return read(clone.folder, 'plumbline-plan.md');
    };
    expect(await planFrom('1')).toMatch(/0 to delete. 2 devices affected[^]*the live revision/);
    const forks = await planFrom('2');
    expect(forks).toContain('1 device affected');
    expect(forks).not.toMatch(/live revision|No backtest/);
  });

  it("posts one comment and then updates it, and leaves another's alone", async () => {
    const notes = [{ id: 1, author: { id: 9 }, body: '<!-- plumbline plan --> by a person' }];
    const server = createServer(async (request, response) => {
      const { pathname, searchParams } = new URL(request.url, 'http://localhost');
      const [, isNotes, id] = /^(\/projects\/1\/merge_requests\/7\/notes)(?:\/(\d+))?$/.exec(pathname) ?? [];
      if (request.headers['private-token'] !== 'commenter') return response.writeHead(401).end();
      if (!isNotes) return response.end('{"id": 5}');
      if (request.method === 'GET')
        return response.end(JSON.stringify(notes.slice(Number(searchParams.get('page')) - 1).slice(0, 1)));
      const { body } = await json(request);
      if (request.method === 'PUT') notes[Number(id) - 1].body = body;
      else notes.push({ id: notes.length + 1, author: { id: 5 }, body });
      response.end('{}');
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const folder = tempFolder();
    for (const plan of ['first', '"second" $(false)']) {
      writeFiles(folder, { 'plumbline-plan.md': plan });
      const code = await shell(gitlab['plumbline-comment'].script[0], folder, {
        ...{
          CI_API_V4_URL: `http://127.0.0.1:${server.address().port}`,
          PLUMBLINE_COMMENT_TOKEN: 'commenter',
        },
        ...{ CI_MERGE_REQUEST_PROJECT_ID: '1', CI_MERGE_REQUEST_IID: '7' },
      });
      expect(code).toBe(0);
    }
    expect(notes.map(({ body }) => body)).toEqual([
      '<!-- plumbline plan --> by a person',
      '<!-- plumbline plan -->\n\n"second" $(false)',
    ]);
  });
});
