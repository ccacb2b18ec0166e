import { lookup } from 'node:dns/promises';
import type { Connection } from '../../model/connection.js';
import { codeOf, messageOf } from '../../model/problem.js';
import type { Batch } from '../../model/rows.js';
import type { SensorType } from '../../model/sensor-specs.js';
import { quote } from '../../model/text.js';
import { parseAddress } from '../address.js';
import { StepFailure } from '../failure.js';
import type { Closable } from '../pool.js';
import { keepConnected } from '../reconnecting.js';
import type { Job, Target } from '../sensor.js';
import { sleep, untilAborted } from '../sleep.js';
import type { Station } from '../station.js';
import { watchKernelDrops } from './kernel-drops.js';
import { Senders, type Claim } from './senders.js';

const LOOK_UP_EVERY_MS = 60_000;
const OVERRUN =
  'datagrams come faster than they are read, and some are lost. Raise net.core.rmem_max, or let the devices send less.';

/** A port that devices send to. The first subscription to need it opens it, and the others share it. */
export interface Port<Subscriber> {
  type: SensorType;
  transport: 'udp' | 'tcp' | 'tls';
  number: number;
  /** Resolves once it listens. It reads what comes, and hands that to the subscribers that `senders` finds. */
  open(senders: Senders<Subscriber>, station: Station): Promise<Closable>;
}

export interface Reception<Subscriber> {
  port: Port<Subscriber>;
  subscriber: Subscriber;
  /** The port is open, and the device is known by its address. A sensor of events now delivers an empty batch. */
  onListening: () => void;
}

class Listener<Subscriber> implements Closable {
  readonly senders: Senders<Subscriber>;
  readonly jobs = new Set<Job>();
  private readonly closer = new AbortController();
  private opening: Promise<Closable> | undefined;

  constructor(
    type: SensorType,
    private readonly door: string,
    private readonly station: Station,
  ) {
    this.senders = new Senders(type, station.strangers, door);
  }

  async open(port: Port<Subscriber>): Promise<void> {
    try {
      await (this.opening ??= this.start(port));
    } catch (error) {
      this.opening = undefined;
      throw error instanceof StepFailure ? error : new StepFailure('subscription', whyNotOpen(port, error));
    }
  }

  close(): void {
    this.closer.abort();
    this.station.doors.delete(this.door);
    void this.opening?.then(
      (socket) => socket.close(),
      () => undefined,
    );
  }

  private async start(port: Port<Subscriber>): Promise<Closable> {
    const socket = await port.open(this.senders, this.station);
    if (port.transport === 'udp')
      void watchKernelDrops(port.number, (count) => this.noteOverrun(count), this.closer.signal);
    return socket;
  }

  /** Nobody knows whose datagrams they were. */
  private noteOverrun(count: number): void {
    this.station.countDrop('over_limit', count);
    for (const job of this.jobs) job.overLimit(OVERRUN);
  }
}

/** For `Target.settingsOf`. Another way to recognise a device does not void what it has sent. */
export function receiverSettings(
  { host, sender }: Connection,
  tuning: unknown,
): ReturnType<Target['settingsOf']> {
  return { identity: host, tuning: [sender, tuning] };
}

/** Takes what the job's device sends to a port, until `signal` aborts. A port that is taken is tried again. */
export async function receive<Subscriber>(
  job: Job,
  { port, subscriber, onListening }: Reception<Subscriber>,
  deliver: (batch: Batch) => void,
  signal: AbortSignal,
): Promise<void> {
  const { station } = job;
  const key = `${port.type} ${port.transport} ${port.number}`;
  const listener = station.pool.hold(key, () => new Listener<Subscriber>(port.type, key, station), signal);
  const listen = async (attempt: AbortSignal): Promise<void> => {
    let withdraw = listener.senders.add(await untilAborted(claimOf(job, subscriber), attempt));
    listener.jobs.add(job);
    try {
      await untilAborted(listener.open(port), attempt);
      onListening();
      while (await sleep(LOOK_UP_EVERY_MS, attempt)) {
        // While DNS fails, the last addresses are the best guess.
        const claim = await untilAborted(claimOf(job, subscriber), attempt).catch(() => undefined);
        if (!claim) continue;
        withdraw();
        withdraw = listener.senders.add(claim);
      }
    } finally {
      listener.jobs.delete(job);
      withdraw();
    }
  };
  // What is sent before the claim stands is lost, so nothing is gained by spacing starts.
  await keepConnected({ startDelayMs: 0 }, listen, deliver, signal);
}

async function claimOf<Subscriber>(
  { device, connection, replica }: Job,
  subscriber: Subscriber,
): Promise<Claim<Subscriber>> {
  const { host, sender: { addresses: others = [], relays = [], names = [] } = {} } = connection;
  const addresses = await addressesOf([host, ...others]);
  return {
    subscriber,
    device,
    replica,
    addresses,
    relays: await addressesOf(relays),
    names: [device, host, ...names, ...addresses],
  };
}

async function addressesOf(hosts: readonly string[]): Promise<string[]> {
  const addresses: string[] = [];
  for (const host of hosts) {
    const literal = parseAddress(host);
    const found = literal ? [literal] : await lookup(host, { all: true }).catch(() => []);
    if (found.length === 0)
      throw new StepFailure('name', `the host name ${quote(host)} does not resolve. Check it, and DNS.`);
    addresses.push(...found.map(({ address }) => address));
  }
  return addresses;
}

function whyNotOpen({ type, transport, number }: Omit<Port<never>, 'open'>, error: unknown): string {
  const port = `${transport === 'udp' ? 'UDP' : 'TCP'} port ${number}`;
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return `${port} is in use, by another controller, program or sensor. Free it, or set ${type}.port.`;
    case 'EACCES':
      return `${port} needs the capability CAP_NET_BIND_SERVICE. Grant it, or set ${type}.port above 1023.`;
    case 'EADDRNOTAVAIL':
      return `${port} cannot be opened: --receive-on names no address of this machine.`;
    default:
      return `${port} cannot be opened: ${messageOf(error)}`;
  }
}
