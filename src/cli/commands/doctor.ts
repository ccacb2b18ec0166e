import { resolve } from 'node:path';
import type { Command } from 'commander';
import type { Color } from '../../model/health.js';
import { messageOf } from '../../model/problem.js';
import { plural, printable } from '../../model/text.js';
import { failed, REINSTALL, type Finding } from '../doctor/finding.js';
import { checkIntegrity, checkSecrets, checkSpace, checkStateFolder, checkTls } from '../doctor/folders.js';
import {
  checkNode,
  checkOpenFiles,
  checkPackage,
  checkPython,
  checkSqlite,
  checkUdp,
} from '../doctor/machine.js';
import { selfTest } from '../doctor/self-test.js';
import { tlsFilesOf } from '../options.js';
import { paint, print, printJson } from '../output.js';
import { defaultStateFolder } from '../state-folder.js';

const COLORS: Record<Finding['outcome'], Color> = {
  ok: 'green',
  skipped: 'gray',
  warning: 'yellow',
  failed: 'red',
};

interface DoctorOptions {
  state?: string;
  secrets?: string;
  tlsCert?: string;
  tlsKey?: string;
  allowFunctions?: boolean;
  json?: boolean;
}

/** Each check loads what it needs itself, so that a broken part is a finding, and not the end of the command. */
export async function doctor(options: DoctorOptions, command: Command): Promise<number> {
  const tls = tlsFilesOf(options, command);
  const state = resolve(options.state ?? defaultStateFolder('.', {}));
  const all: Record<string, () => Finding | Promise<Finding>> = {
    node: () => checkNode(process.versions.node),
    package: checkPackage,
    sqlite: checkSqlite,
    state: () => checkStateFolder(state),
    space: () => checkSpace(state),
    integrity: () => checkIntegrity(state),
    secrets: () => checkSecrets(options.secrets),
    tls: () => checkTls(tls),
    python: () => checkPython(options.allowFunctions ?? false),
    'open-files': checkOpenFiles,
    'udp-buffer': checkUdp,
    'self-test': selfTest,
  };
  const checks: ({ check: string } & Finding)[] = [];
  for (const [check, run] of Object.entries(all)) {
    const finding = await attempt(run);
    checks.push({ check, ...finding });
    if (!options.json) print(describe(check, finding));
  }
  const count = (outcome: Finding['outcome']): number =>
    checks.filter((each) => each.outcome === outcome).length;
  const ok = count('failed') === 0;
  if (options.json) printJson({ ok, checks });
  else
    print([
      '',
      `${plural(checks.length, 'check')}: ${count('failed')} failed, ${plural(count('warning'), 'warning')}`,
    ]);
  return ok ? 0 : 1;
}

async function attempt(run: () => Finding | Promise<Finding>): Promise<Finding> {
  try {
    return await run();
  } catch (error) {
    const [message = ''] = messageOf(error).split('\n');
    return failed(
      `it could not be checked: ${message}`,
      `Mend what failed above. If nothing did: ${REINSTALL}`,
    );
  }
}

function describe(check: string, { outcome, message, remedy }: Finding): string[] {
  const line = `${paint(COLORS[outcome], outcome.padEnd(7))}  ${check.padEnd(10)}  ${printable(message)}`;
  return remedy === undefined ? [line] : [line, `${' '.repeat(21)}${printable(remedy)}`];
}
