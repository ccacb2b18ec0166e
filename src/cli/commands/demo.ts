import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { findToken } from '../../access/first-token.js';
import { Controller } from '../../controller/controller.js';
import { queryHealth } from '../../controller/health-query.js';
import { createLogger } from '../../controller/log.js';
import { secretReader, variableOf } from '../../controller/secrets.js';
import type { StatusCommit } from '../../controller/status/publisher.js';
import { conditionOf, type Status } from '../../controller/status/status.js';
import { startDemoNetwork } from '../../lab/demo-network.js';
import { createDemoRepository } from '../../lab/demo-repository.js';
import { startPowerStrip } from '../../lab/ingest/sender.js';
import { printable } from '../../model/text.js';
import type { Address } from '../../server/server.js';
import { GitSource } from '../../source/git-source.js';
import { STATUS_BRANCH } from '../../source/source.js';
import { paint, print } from '../output.js';
import { packagePath } from '../package-files.js';
import { serve } from '../serve.js';

const FAULT_AFTER_MS = 4000;
const MOST_FAULTS_SHOWN = 5;

export async function demo(options: { listen: Address; state?: string }): Promise<number> {
  const scratch = mkdtempSync(join(tmpdir(), 'plumbline-demo-'));
  const repository = join(scratch, 'repo');
  const stateFolder = resolve(options.state ?? join(scratch, 'state'));
  const network = await startDemoNetwork();
  let fault: NodeJS.Timeout | undefined;
  let stopPowerStrip: (() => void) | undefined;
  let controller: Controller | undefined;
  try {
    await createDemoRepository(packagePath('examples/repo'), repository, network.ports);
    const secrets = Object.entries(network.secrets).map(
      ([name, value]) => [variableOf(name), value] as const,
    );
    const log = await createLogger('error');
    const started: Controller = new Controller({
      source: new GitSource(repository, undefined),
      stateFolder,
      log,
      reveal: secretReader(undefined, Object.fromEntries(secrets)),
      receiveOn: '127.0.0.1',
      allowEmpty: false,
      allowFunctions: false,
      once: false,
      onStatusCommit: (commit, status) => printCommit(started, commit, status),
    });
    controller = started;
    const onStarted = (url: string): void => {
      printWelcome(repository, stateFolder, url);
      stopPowerStrip = startPowerStrip(url, findToken(stateFolder) ?? '');
      fault = setTimeout(network.pullCable, FAULT_AFTER_MS);
    };
    await serve(started, {
      listen: options.listen,
      stateFolder,
      log,
      lookMs: 5000,
      statusMs: 1000,
      onStarted,
    });
    return 0;
  } finally {
    clearTimeout(fault);
    stopPowerStrip?.();
    await controller?.stop();
    await network.close();
    rmSync(scratch, { recursive: true, force: true });
  }
}

function shellWord(text: string): string {
  return /^[\w./:-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

function printWelcome(repository: string, stateFolder: string, url: string): void {
  const git = `git -C ${shellWord(repository)}`;
  const plumbline = `node ${shellWord(packagePath('dist/cli/main.js'))}`;
  print([
    'Plumbline is monitoring simulated devices, by every type of sensor. In a few seconds a link goes down.',
    '',
    `Repository: ${repository}`,
    `API:        ${url}`,
    '',
    'In another terminal, read the status commits, and ask for health:',
    `  ${git} log -p ${STATUS_BRANCH}`,
    `  ${plumbline} health --server ${url} --state ${shellWord(stateFolder)}`,
    '',
    'One edit to try: in groups/edge.yaml change "^(xe|et)-" to "^et-", so that only uplinks are watched. Then:',
    `  ${git} commit -am "Watch only the uplinks"`,
    '',
    'Ctrl-C stops the demo and removes that repository.',
    '',
  ]);
}

function printCommit(controller: Controller, { commit, subject }: StatusCommit, status: Status): void {
  const ready = conditionOf(status, 'Ready');
  const faults = (['red', 'yellow'] as const).flatMap((color) => {
    // A fault that came while the commit was written is not in it.
    const limit = Math.min(MOST_FAULTS_SHOWN, status.health[color]);
    return queryHealth(controller.monitor, { color, limit }).items;
  });
  print([
    `${STATUS_BRANCH} ${commit.slice(0, 7)}  ${subject}`,
    ...(ready?.status === 'False' ? [`    ${printable(ready.message)}`] : []),
    ...faults.map(
      ({ color, device, message }) => `    ${paint(color, color)}  ${device}  ${printable(message)}`,
    ),
  ]);
}
