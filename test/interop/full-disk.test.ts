import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { expect, it, onTestFinished } from 'vitest';
import { post, startReceiver } from '../alarms/receiver.js';
import { COMMUNITY, eventually, labDevice, ROOT, TOKEN } from '../support/cli.js';
import { device, group, linkRule } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';

const MIB = 2 ** 20;
const OWN_MOUNTS = ['--map-root-user', '--mount'];

function canMount() {
  if (spawnSync('unshare', [...OWN_MOUNTS, 'true']).status === 0) return true;
  if (process.env.CI === 'true') throw new Error('unshare cannot make a mount namespace');
  console.warn('Skipping the test of a full disk: unshare cannot make a mount namespace.');
  return false;
}

/** A controller whose state folder is on a file system of 32 MiB, which only it has mounted. */
async function startOnSmallDisk(source: string) {
  const disk = tempFolder();
  const run = [process.execPath, `${ROOT}dist/cli/main.js`, 'run', source, `--state=${disk}/state`];
  const flags = ['--listen=127.0.0.1:0', '--receive-on=127.0.0.1'];
  const script = 'mount -t tmpfs -o size=32m none "$0" && exec "$@"';
  const env = { PATH: process.env.PATH, PLUMBLINE_TOKEN: TOKEN, PLUMBLINE_SECRET_LAB: COMMUNITY };
  const child = spawn('unshare', [...OWN_MOUNTS, 'sh', '-c', script, disk, ...run, ...flags], { env });
  const exited = once(child, 'close');
  onTestFinished(async () => void (child.kill('SIGKILL'), await exited));
  const log: string[] = [];
  createInterface(child.stderr).on('line', (line) => log.push(line));
  const url = await eventually(() => /"url":"([^"]+)"/.exec(log.join())[1]);
  const get = async (path: string) =>
    (await fetch(`${url}/api/v1/${path}`, { headers: { authorization: `Bearer ${TOKEN}` } })).json();
  return { url, get, log, disk: `/proc/${child.pid}/root${disk}` };
}

it.runIf(canMount())(
  'stops history first on a full disk, raises an alarm, and keeps alarms working',
  async () => {
    const [lab, hook] = await Promise.all([labDevice([{ name: 'xe-1' }]), startReceiver()]);
    const repo = Repo.create({
      'all.yaml': linkRule('200ms') + device('a', { port: lab.port }) + group('g'),
      'hook.yaml': hook.destination({ alarms: { types: ['status', 'disk'] } }),
    });
    const controller = await startOnSmallDisk(repo.folder);
    const news: string[] = [];
    const hears = (item: string) => {
      news.push(item);
      return eventually(() => expect(hook.news()).toEqual(news));
    };
    const rows = async () => (await controller.get('history/rows')).items.length;
    await eventually(async () => expect(await rows()).toBeGreaterThan(0));

    const filler = `${controller.disk}/filler`;
    const { bavail, bsize } = statfsSync(controller.disk);
    writeFileSync(filler, Buffer.alloc(bavail * bsize - 4 * MIB));
    await hears('raised disk');
    expect(hook.taken[0].notices[0].alarm.message).toContain('history is stopped');
    const kept = await rows();
    lab.setInterface('xe-1', { oper: 'down' });
    await hears('raised xe-1');

    expect(() => appendFileSync(filler, Buffer.alloc(8 * MIB))).toThrow('ENOSPC');
    lab.setInterface('xe-1', { oper: 'up' });
    await hears('cleared xe-1 recovered');
    lab.setInterface('xe-1', { oper: 'down' });
    await hears('raised xe-1');
    const [{ id }] = (await controller.get('alarms?type=status')).items;
    expect(await post(controller, `alarms/${id}/acknowledge`)).toMatchObject({
      state: 'acknowledged',
      count: 2,
    });
    expect(await rows()).toBe(kept);

    rmSync(filler);
    await hears('cleared disk recovered');
    await eventually(async () => expect(await rows()).toBeGreaterThan(kept));
    expect((await controller.get(`alarms/${id}`)).events.map(({ event }) => event)).toEqual([
      'raised',
      'closed',
      'raised',
      'acknowledged',
    ]);
  },
);
