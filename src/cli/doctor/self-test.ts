import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../model/problem.js';
import { STATUS_BRANCH } from '../../source/source.js';
import { packagePath } from '../package-files.js';
import { failed, ok, REINSTALL, type Finding } from './finding.js';

const DEADLINE_MS = 60_000;
const KEPT_LOG = 64 * 1024;

const RESOURCES = `apiVersion: plumbline.dev/v1
kind: Device
metadata: {name: doctor}
spec: {host: 127.0.0.1}
---
apiVersion: plumbline.dev/v1
kind: DeviceGroup
metadata: {name: doctor}
spec: {devices: [doctor], playbooks: [{name: doctor}]}
---
apiVersion: plumbline.dev/v1
kind: Playbook
metadata: {name: doctor}
spec: {rules: [doctor/level]}
---
apiVersion: plumbline.dev/v1
kind: Rule
metadata: {name: level}
spec:
  topic: doctor
  sensors: {posted: {ingest: {topic: doctor}}}
  fields: {level: {path: level, type: integer}}
  triggers:
    level:
      terms:
        - {name: high, when: $level > 5, then: {color: red, message: high}}
        - {name: low, then: {color: green, message: low}}
`;

/** Runs a controller of its own on loopback, and follows one row from a commit's rule to the status branch. */
export async function selfTest(): Promise<Finding> {
  const scratch = fs.mkdtempSync(join(tmpdir(), 'plumbline-doctor-'));
  try {
    const repository = join(scratch, 'repo');
    await createRepository(repository);
    const controller = new TrialController(repository, join(scratch, 'state'));
    try {
      await exercise(controller, repository);
      return ok(
        'a committed rule turned a row red, raised an alarm, wrote status to git, and turned green again',
      );
    } catch (error) {
      const remedy = `Check that ${tmpdir()} can be written, and that loopback is up. If so: ${REINSTALL}`;
      return failed(messageOf(error), `Mend what failed above. ${remedy}`);
    } finally {
      await controller.stop();
    }
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

async function createRepository(dir: string): Promise<void> {
  const { default: git } = await import('isomorphic-git');
  await git.init({ fs, dir, defaultBranch: 'main' });
  fs.writeFileSync(join(dir, 'doctor.yaml'), RESOURCES);
  await git.add({ fs, dir, filepath: 'doctor.yaml' });
  await git.commit({ fs, dir, author: { name: 'Plumbline', email: 'doctor@localhost' }, message: 'Test' });
}

async function exercise(controller: TrialController, dir: string): Promise<void> {
  const { default: git } = await import('isomorphic-git');
  const answers = (step: string, path: string, wanted: string, body?: string): Promise<void> =>
    controller.until(step, async () => (await controller.call(path, body)).includes(wanted));
  await answers('apply the commit', '/readyz', '"ok":true');
  await answers('take a row', '/api/v1/ingest', '"accepted":1', 'doctor,device=doctor level=9i');
  await answers('turn red', '/api/v1/health', '"color":"red"');
  await answers('raise an alarm', '/api/v1/alarms', '"state":"open"');
  await controller.until('write its status to git', async () => {
    const [latest] = await git.log({ fs, dir, ref: STATUS_BRANCH, depth: 1 }).catch(() => []);
    return latest?.commit.message.includes('1 red') ?? false;
  });
  await answers('take a row', '/api/v1/ingest', '"accepted":1', 'doctor,device=doctor level=1i');
  await answers('turn green', '/api/v1/health', '"color":"green"');
}

class TrialController {
  private readonly token = randomUUID();
  private readonly deadline = AbortSignal.timeout(DEADLINE_MS);
  private readonly ended: Promise<unknown>;
  private readonly kill: () => void;
  private hasEnded = false;
  private log = '';

  constructor(repository: string, state: string) {
    const flags = [
      `--state=${state}`,
      '--listen=127.0.0.1:0',
      '--receive-on=127.0.0.1',
      '--status-interval=100ms',
    ];
    const child = spawn(process.execPath, [packagePath('dist/cli/main.js'), 'run', repository, ...flags], {
      env: { ...process.env, PLUMBLINE_TOKEN: this.token },
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    child.stderr
      .setEncoding('utf8')
      .on('data', (text: string) => (this.log = (this.log + text).slice(0, KEPT_LOG)));
    this.ended = once(child, 'close')
      .catch((error: unknown) => (this.log += messageOf(error)))
      .finally(() => (this.hasEnded = true));
    this.kill = () => child.kill('SIGKILL');
  }

  /** The answer's text, which is empty while there is none. */
  async call(path: string, body?: string): Promise<string> {
    const url = /"url":"([^"]+)"/.exec(this.log)?.[1];
    if (url === undefined) return '';
    const headers = { authorization: `Bearer ${this.token}` };
    return fetch(url + path, { method: body ? 'POST' : 'GET', headers, body, signal: this.deadline })
      .then((response) => response.text())
      .catch(() => '');
  }

  async until(step: string, holds: () => Promise<boolean>): Promise<void> {
    while (!(await holds())) {
      if (this.hasEnded || this.deadline.aborted) {
        const said = /^.*(?:\b(?:\w*Error|error)\b[^:\n]*:|"level":"error").*$/m.exec(this.log)?.[0];
        throw new Error(`the controller did not ${step}${said === undefined ? '' : `. It said: ${said}`}`);
      }
      await sleep(50);
    }
  }

  async stop(): Promise<void> {
    this.kill();
    await this.ended;
  }
}
