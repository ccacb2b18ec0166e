import { execFile } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { planLive } from '../../dist/backtest/live-plan.js';
import { Loader } from '../../src/source/loader.js';
import { encodeBatch } from '../../src/store/entries.js';
import { openStore } from '../../src/store/store.js';
import { ROOT } from '../support/cli.js';
import { desiredOf, device, treeOf } from '../support/documents.js';
import { tempFolder } from '../support/folders.js';
import { rule, running } from '../support/world.js';

// The backtest is taken from dist/, where its threads find their code.

export const START = Date.parse('2026-01-05T00:00:00Z');
export const at = (minute: number) => START + minute * 60_000;

export function trigger(when: string, color = 'red') {
  return {
    terms: [
      { name: 'bad', when, then: { color } },
      { name: 'good', then: { color: 'green' } },
    ],
  };
}

/** The rule `t/queue`, with the trigger `long`. */
export function queueRule(when: string, rest: object = {}, name = 'queue') {
  return rule(name, {
    keys: ['name'],
    sensors: { table: { snmp: { table: 'IF-MIB::ifTable' }, frequency: '1m' } },
    fields: { name: { path: 'ifDescr' }, queue: { path: 'ifOutQLen', type: 'integer' } },
    triggers: { long: trigger(when) },
    ...rest,
  });
}

export async function filesOf(files: Record<string, string>) {
  return (await new Loader().load(treeOf(files))).files.map(({ path, id, text }) => ({ path, id, text }));
}

/** A state folder in which `changes` are applied, by default on the device `a` with the rule `t/queue`. */
export async function recording(changes: Record<string, string>) {
  const files = { 'devices.yaml': device('a'), 'groups.yaml': running(['queue']), ...changes };
  const stateFolder = tempFolder();
  const store = openStore(stateFolder, (_count, error) => {
    throw error;
  });
  onTestFinished(() => store.close());
  store.applied.save('applied', await filesOf(files), new Map(), []);
  const desired = await desiredOf(files);

  const record = (name: string, batch, overrides: object = {}) => {
    const unit = [...desired.subscriptions.values()].find(({ device }) => device === name);
    const { id, type, target, endpoint, columns, periodMs } = unit;
    const labels = { device: name, type, target: target.name };
    const data = encodeBatch({ batch, endpoint, asked: columns, periodMs, ...overrides });
    store.history.append({ kind: 'rows', name: id, labels, retentionMs: 1e12 }, batch.time, data);
  };
  return {
    store,
    stateFolder,
    record,
    /** A poll in each minute from `first` to `last`. `queuesAt` gives each row's queue, or the reason of a failure. */
    polls(name: string, [first, last]: number[], queuesAt, overrides: object = {}) {
      for (let minute = first; minute <= last; minute += 1) {
        const [time, given] = [at(minute), queuesAt(minute)];
        const rowOf = ([ifDescr, ifOutQLen]) =>
          new Map(Object.entries({ index: ifDescr, ifDescr, ifOutQLen }));
        const batch =
          typeof given === 'string'
            ? { type: 'failed', time, reason: given }
            : { type: 'rows', time, rows: Object.entries(given).map(rowOf) };
        record(name, batch, overrides);
      }
    },
    /** Says that these rows of `t/queue` on `a` are red now. */
    showRed(...names: string[]) {
      const statuses = names.map((name) => ({
        trigger: 'long',
        keys: { name },
        color: 'red',
        message: '',
        since: START,
      }));
      store.health.save([['a g p t/queue', statuses]]);
    },
    /** Plans at the minute `to`, with a backtest from the minute `from`. */
    async plan(proposed: Record<string, string>, from: number | undefined, to: number, remote?: object) {
      store.history.flush();
      const backtestMs = from === undefined ? undefined : at(to) - at(from);
      const job = {
        type: 'plan',
        stateFolder,
        remote,
        files: await filesOf({ ...files, ...proposed }),
        now: at(to),
        backtestMs,
      };
      const result = await planLive(job, () => undefined);
      if (!result.plan) throw new Error(JSON.stringify(result.problems));
      return result;
    },
  };
}

/** `replay --json` with `rows` on its standard input. */
export function replayPiped(folder: string, rows: string, env: object = {}) {
  const args = [`${ROOT}dist/cli/main.js`, 'replay', folder, '--rows=-', '--json'];
  return new Promise<object[]>((resolve, reject) => {
    execFile(process.execPath, args, { env }, (error, stdout) => {
      if (error) reject(error);
      else resolve(linesOf(stdout));
    }).stdin.end(rows);
  });
}

export function linesOf(text: string) {
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}
