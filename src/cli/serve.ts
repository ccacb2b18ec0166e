import { Accounts } from '../access/accounts.js';
import { ensureToken } from '../access/first-token.js';
import type { Controller } from '../controller/controller.js';
import type { Logger } from '../controller/log.js';
import { messageOf } from '../model/problem.js';
import { Reports } from '../reports/reports.js';
import { startServer, type Address, type ServerOptions } from '../server/server.js';

export interface ServeOptions extends Pick<ServerOptions, 'webhook' | 'tls' | 'trustProxy'> {
  listen: Address;
  stateFolder: string;
  log: Logger;
  lookMs: number;
  statusMs: number;
  /** Called once the first reconcile is over. */
  onStarted?: (url: string) => void;
}

/** Runs a controller and its API until the process is told to end. A second signal ends it at once. */
export async function serve(controller: Controller, options: ServeOptions): Promise<void> {
  const { stateFolder, log, webhook, tls, trustProxy } = options;
  const ended = new Promise<void>((resolve) => {
    process.once('SIGINT', resolve).once('SIGTERM', resolve);
  });
  const accounts = new Accounts(stateFolder, ensureToken(stateFolder), (error) =>
    log.error(`a session cannot be saved: ${messageOf(error)}`),
  );
  const reports = await Reports.open(controller, log);
  const server = await startServer(controller, {
    ...options.listen,
    accounts,
    reports,
    log,
    webhook,
    tls,
    trustProxy,
  });
  try {
    log.info({ url: server.url, state: stateFolder }, 'listening');
    reports.start();
    // The first look may hang on a remote, and a signal must not wait for it.
    const started = controller.start(options).then(() => true);
    if (await Promise.race([started, ended])) options.onStarted?.(server.url);
    await ended;
    log.info('stopping');
  } finally {
    await server.close();
    await reports.stop();
    accounts.close();
  }
}
