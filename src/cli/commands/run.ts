import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { Controller } from '../../controller/controller.js';
import { queryHealth } from '../../controller/health-query.js';
import { createLogger } from '../../controller/log.js';
import { conditionOf } from '../../controller/status/status.js';
import { COLORS, type Color } from '../../model/health.js';
import type { LogLevel } from '../../model/log-level.js';
import { UserError } from '../../model/problem.js';
import type { Address } from '../../server/server.js';
import type { Source } from '../../source/source.js';
import { OwnSecrets } from '../own-secrets.js';
import { openSource, type SourceOptions } from '../open-source.js';
import { tlsFilesOf } from '../options.js';
import { printHealth } from '../output.js';
import { checkClusterFlags, type ClusterFlags } from '../usage/cluster.js';
import type { HistoryFlags } from '../usage/history.js';

interface RunOptions extends SourceOptions, HistoryFlags, ClusterFlags {
  secrets?: string;
  listen: Address;
  tlsCert?: string;
  tlsKey?: string;
  trustProxy?: string[];
  receiveOn?: string;
  interval: number;
  statusInterval: number;
  allowEmpty?: boolean;
  allowFunctions?: boolean;
  logLevel: LogLevel;
  once?: boolean;
  json?: boolean;
  failOn?: Color;
}

export async function run(given: string | undefined, options: RunOptions, command: Command): Promise<number> {
  const { once = false, allowEmpty = false, allowFunctions = false, secrets } = options;
  if (!once && (options.json ?? options.failOn)) command.error('error: --json and --fail-on go with --once');
  const cluster = checkClusterFlags(options, command);
  const tls = tlsFilesOf(options, command);
  if (secrets !== undefined && !statSync(secrets, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UserError(`--secrets ${secrets} is not a folder. Give one with a file for each secret.`);
  }
  const log = await createLogger(options.logLevel);
  const ownSecrets = new OwnSecrets(secrets, process.env);
  const { source, stateFolder } = await openSource(given, options, ownSecrets, log, command);
  const settings = {
    source,
    stateFolder,
    log,
    reveal: ownSecrets.revealToRepository,
    receiveOn: options.receiveOn,
    allowEmpty,
    allowFunctions,
    once,
    history: { flags: options, readSecret: (name: 'history-login') => ownSecrets.read(name) },
  };
  const replica =
    cluster && (await (await import('../../cluster/replica.js')).Replica.open(cluster, settings, ownSecrets));
  const controller = replica?.controller ?? new Controller(settings);
  try {
    if (once) return await runOnce(controller, source, options);
    const { serve, whenEnded } = await import('../serve.js');
    const serving = {
      listen: options.listen,
      tls,
      trustProxy: options.trustProxy,
      stateFolder,
      log,
      lookMs: options.interval,
      statusMs: options.statusInterval,
      webhook: {
        readSecret: () => ownSecrets.read('git-webhook'),
        onPush: () => {
          source.wake?.();
          controller.lookAgain();
        },
      },
    };
    await (replica ? replica.serve(serving, whenEnded()) : serve(controller, serving));
    return 0;
  } finally {
    await controller.stop();
  }
}

async function runOnce(
  controller: Controller,
  source: Source,
  { json, failOn }: RunOptions,
): Promise<number> {
  await controller.runOnce();
  await source.statusRemote?.idle();
  const status = controller.status();
  printHealth(queryHealth(controller.monitor, { limit: Infinity }).items, json);
  if (conditionOf(status, 'Ready')?.status !== 'True') return 1;
  // With no status at all, nothing is known either.
  if (failOn === 'gray') return conditionOf(status, 'Healthy')?.status === 'True' ? 0 : 1;
  const failing = failOn === undefined ? [] : COLORS.slice(0, COLORS.indexOf(failOn) + 1);
  return failing.some((color) => status.health[color] > 0) ? 1 : 0;
}
