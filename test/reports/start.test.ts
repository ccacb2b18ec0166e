import { expect, it, onTestFinished, vi } from 'vitest';
import { Controller } from '../../src/controller/controller.js';
import { WorktreeSource } from '../../src/source/worktree-source.js';
import { eventually } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { HOUR, memoryLog, NETWORK, running } from './harness.js';

it('runs no report that is due until each stream has had its first period', async () => {
  const { reports, feed } = await running();
  const runDue = vi.spyOn(reports['scheduler'], 'runDue');
  for (const device of ['edge1', 'edge2', 'core1']) {
    await reports['runs'].request();
    expect(runDue).not.toHaveBeenCalled();
    feed(device, { a: 1 });
  }
  await reports['runs'].request();
  expect(runDue).toHaveBeenCalledOnce();
});

it('ends the watch of the source when it is stopped while that starts', async () => {
  const source = new WorktreeSource(tempFolder(NETWORK));
  const unwatch = vi.fn(async () => {});
  let finishStarting;
  source.watch = () => new Promise((resolve) => (finishStarting = () => resolve(unwatch)));
  const { log } = memoryLog();
  const options = { allowEmpty: false, allowFunctions: false, once: false, receiveOn: '127.0.0.1' };
  const controller = new Controller({ ...options, source, log, stateFolder: tempFolder(), reveal: vi.fn() });
  const started = controller.start({ lookMs: HOUR, statusMs: HOUR });
  onTestFinished(() => started);
  await eventually(() => expect(finishStarting).toBeDefined());
  const stopped = controller.stop();
  finishStarting();
  await stopped;
  expect(unwatch).toHaveBeenCalledOnce();
});
