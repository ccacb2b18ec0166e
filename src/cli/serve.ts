import { ensureToken } from '../access/first-token.js';
import { openAccounts } from '../access/accounts.js';
import type { Controller } from '../controller/controller.js';
import type { Intervals } from '../controller/steering.js';
import { Reports } from '../reports/reports.js';
import { addApi } from '../server/api.js';
import { createServer, listen, type Address, type ServerOptions } from '../server/server.js';
import type { WebhookOptions } from '../server/webhooks.js';

export interface ServeOptions extends ServerOptions, Intervals {
  webhook?: WebhookOptions;
  listen: Address;
  stateFolder: string;
  /** Called once the first reconcile is over. */
  onStarted?: (url: string) => void;
}

/** Resolves when the process is told to end. A second signal ends it at once. */
export function whenEnded(): Promise<void> {
  return new Promise((resolve) => {
    process.once('SIGINT', resolve).once('SIGTERM', resolve);
  });
}

/** Runs a lone controller and its API until the process is told to end. */
export async function serve(controller: Controller, options: ServeOptions): Promise<void> {
  const { stateFolder, log, webhook } = options;
  const { alarms } = controller;
  if (!alarms) throw new Error('a replica is served by its cluster');
  const ended = whenEnded();
  const accounts = openAccounts(stateFolder, ensureToken(stateFolder), log);
  const reports = await Reports.open(controller, log);
  const server = await createServer(options);
  try {
    await addApi(server, controller, { accounts, alarms, reports, webhook });
    const url = await listen(server, options.listen);
    log.info({ url, state: stateFolder }, 'listening');
    reports.start();
    // The first look may hang on a remote, and a signal must not wait for it.
    const started = controller.start(options).then(() => true);
    if (await Promise.race([started, ended])) options.onStarted?.(url);
    await ended;
    log.info('stopping');
  } finally {
    await server.close();
    await reports.stop();
    accounts.close();
  }
}
