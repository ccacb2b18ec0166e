import { randomUUID } from 'node:crypto';
import type { Alarms } from '../alarms/alarms.js';
import type { Alarming } from '../controller/alarms/alarming.js';
import { Controller, type ControllerOptions } from '../controller/controller.js';
import type { Logger } from '../controller/log.js';
import type { RowStatus } from '../model/health.js';
import { messageOf, UserError } from '../model/problem.js';
import { sleep } from '../sensors/sleep.js';
import { identifierOf } from '../server/guard.js';
import { listen, type Address, type ServerOptions } from '../server/server.js';
import { openKube } from '../source/kube/api.js';
import { SerialTask } from '../source/serial-task.js';
import { borrowing } from './borrowing.js';
import { createFront } from './front.js';
import type { Leadership, LeadershipContext } from './leader/leadership.js';
import { answerForOwn } from './leader/network.js';
import { Leases } from './leases.js';
import { lendBatches } from './lending.js';
import { answer, call } from './messages.js';
import { PeerError, Peers } from './peers.js';
import { PeerRelay } from './relay.js';
import { Role } from './role.js';
import { DatabaseError, SharedDatabase } from './shared/database.js';
import { Trouble } from './trouble.js';
import { Worker } from './worker.js';

const ROUNDS_IN_A_LEASE = 8;
const ROLE_EVERY_MS = 500;

export interface ClusterOptions {
  cluster: string;
  replica: string;
  peerListen: Address;
  durationMs: number;
}

type Serving = ServerOptions & LeadershipContext['serving'] & { listen: Address };

/** A controller that is one of several. It runs its share of the devices, and leads while it has the leader's Lease. */
export class Replica implements Alarming {
  readonly controller: Controller;
  private readonly stopper = new AbortController();
  private readonly loops: Promise<void>[] = [];
  private joined: { worker: Worker; role: Role; peers: Peers; exchanges: SerialTask } | undefined;

  private constructor(
    private readonly options: ClusterOptions & { firstToken: string },
    settings: ControllerOptions,
    private readonly database: SharedDatabase,
    private readonly leases: Leases,
  ) {
    this.controller = new Controller({ ...settings, alarming: this });
    settings.source.mayWrite = () => leases.isLeader && this.joined?.role.leadership !== undefined;
  }

  /** Touches no network. */
  static async open(
    options: ClusterOptions,
    settings: ControllerOptions,
    secrets: { read: (name: 'postgres-url') => Promise<string | undefined> },
  ): Promise<Replica> {
    const firstToken = process.env.PLUMBLINE_TOKEN?.trim();
    if (!firstToken) throw new UserError('--cluster needs PLUMBLINE_TOKEN. Set the same for every replica.');
    const url = await secrets.read('postgres-url');
    if (url === undefined)
      throw new UserError('--cluster needs the secret "postgres-url". Put it in the --secrets folder.');
    const leases = new Leases(await openKube(), { ...options, boot: randomUUID() });
    return new Replica(
      { ...options, firstToken },
      settings,
      new SharedDatabase(url, options.cluster),
      leases,
    );
  }

  get alarms(): Alarms | undefined {
    return this.joined?.role.leadership?.parts.alarms;
  }

  async look(): Promise<void> {
    this.joined?.role.leadership?.tick();
    await this.joined?.exchanges.request();
  }

  staleFaultsOf(instance: string): RowStatus[] {
    return this.joined?.worker.staleFaultsOf(instance) ?? [];
  }

  /** Runs until `ended` resolves. The controller's `stop` then hands over. */
  async serve(serving: Serving, ended: Promise<void>): Promise<void> {
    const { controller, options } = this;
    const { log, stateFolder } = controller;
    const ending = new AbortController();
    void ended.then(() => ending.abort());
    const key = await waitForKey(this.database, log, ending.signal);
    if (!key) return;
    const peers = new Peers(key);
    const role = this.join(peers, await peers.listen(options.peerListen), serving);
    const front = await createFront(
      {
        ...options,
        controller,
        peers,
        leaderAddress: () => role.leaderAddress,
        leaderSignal: () => role.signal,
      },
      serving,
    );
    try {
      log.info({ url: await listen(front, serving.listen), state: stateFolder }, 'listening');
      this.startLoops(role);
      await ended;
      log.info('stopping');
    } finally {
      await front.close();
    }
  }

  /** The collectors have stopped by now, so no device is polled twice. */
  async stop(): Promise<void> {
    const { joined } = this;
    this.stopper.abort();
    await Promise.all([...this.loops, joined?.exchanges.idle(), joined?.worker.stop()]);
    await joined?.role.stop();
    await this.leases.release();
    joined?.peers.close();
    await this.database.close();
  }

  private join(peers: Peers, address: string, serving: Serving): Role {
    const { controller, database, leases, options } = this;
    const { monitor, store, metrics, log } = controller;
    const worker = new Worker(
      controller,
      { replica: options.replica, address },
      borrowing(peers, store.history),
    );
    const role = new Role({ ...options, controller, database, leases, peers, serving, address });
    const leadership = (): Leadership => {
      if (!role.leadership) throw new PeerError('it does not lead');
      return role.leadership;
    };
    answer(peers, 'report', (report) => leadership().take(report));
    answer(peers, 'identify', (credentials) => identifierOf(leadership().parts.accounts)(credentials));
    answerForOwn(peers, controller);
    peers.onOther = (request, response) => {
      if (role.leadership) role.leadership.parts.api.routing(request, response);
      else request.destroy();
    };
    lendBatches(peers, controller);
    monitor.station.shareHostKey = (name, fingerprint) => database.shareHostKey(name, fingerprint);
    monitor.station.relay = new PeerRelay(
      peers,
      monitor.station,
      (replica) => worker.assignment.member(replica)?.address,
      (count) => metrics.dropped.inc({ cause: 'relay' }, count),
    );

    const trouble = new Trouble(log, 'the leader is reached again', options.durationMs / 3);
    const exchange = async (): Promise<void> => {
      await worker.look();
      const { term, generation, leaderAddress, signal } = role;
      if (leaderAddress === undefined) throw new PeerError('no replica leads');
      await worker.report(term, generation, (report) => call(peers, leaderAddress, 'report', report, signal));
      trouble.clear();
    };
    const exchanges = new SerialTask(exchange, (error) =>
      trouble.note(`alarms wait, since the leader takes no report: ${messageOf(error)}`),
    );
    this.joined = { worker, role, peers, exchanges };
    return role;
  }

  private startLoops(role: Role): void {
    const { controller, leases, options } = this;
    const { signal } = this.stopper;
    const repeat = async (periodMs: number, task: () => Promise<void>): Promise<void> => {
      do await task();
      while (await sleep(periodMs, signal));
    };
    const trouble = new Trouble(controller.log, 'the Leases are renewed again');
    const renew = async (): Promise<void> => {
      await leases.round(role.mayLead);
      if (leases.failure === undefined) trouble.clear();
      else trouble.note(leases.failure);
    };
    this.loops.push(
      repeat(options.durationMs / ROUNDS_IN_A_LEASE, renew),
      repeat(ROLE_EVERY_MS, () => role.review()),
    );
    controller.startTicking();
  }
}

/** Undefined if the process is told to end first. */
async function waitForKey(
  database: SharedDatabase,
  log: Logger,
  signal: AbortSignal,
): Promise<Buffer | undefined> {
  const trouble = new Trouble(log, 'PostgreSQL is reached');
  do {
    try {
      const key = await database.open();
      trouble.clear();
      return key;
    } catch (error) {
      if (!(error instanceof DatabaseError)) throw error;
      trouble.note(`${error.message}, and this replica waits for it. Check the secret "postgres-url".`);
    }
  } while (await sleep(1000, signal));
  return undefined;
}
