import type { Socket } from 'node:net';
import type { SyslogSettings } from '../../model/sensors/syslog.js';
import type { Port } from '../receiving/receive.js';
import type { Senders } from '../receiving/senders.js';
import { CONNECTION_LIMIT, listenTcp, type Caller } from '../receiving/tcp.js';
import type { TlsGate } from '../receiving/tls-gate.js';
import { listenUdp, type Datagram } from '../receiving/udp.js';
import { readText } from '../receiving/wire.js';
import type { Job } from '../sensor.js';
import type { Station } from '../station.js';
import type { Arrival } from './event.js';
import { Framer, LINE_LIMIT } from './framing.js';
import { parseLine, type Line } from './line.js';

const STANDARD_PORTS = { udp: 514, tcp: 514, tls: 6514 };
const TLS_HANDSHAKE = Buffer.from([0x16, 0x03]);
const CUT_SHORT = 'a line was dropped, since its connection ended before it did.';
const SPEAKS_TLS = 'it speaks TLS to a port for plain TCP. Set syslog.transport to tls.';
const NO_HANDSHAKE =
  'a TLS handshake failed. Check that it uses TLS, trusts syslog.tls.certificate, and has a certificate that syslog.tls.ca signed, if that is set.';
const OTHER_GATE =
  'its lines are dropped, since a device at the same address has another syslog.tls. Make them equal.';

export interface Subscriber {
  job: Job;
  /** Its lines count only if they came through this. */
  gate: TlsGate | undefined;
  take(line: Line, arrival: Arrival): void;
}

export function transportOf({ transport, tls }: SyslogSettings): Port<Subscriber>['transport'] {
  return transport ?? (tls ? 'tls' : 'udp');
}

export function syslogPort(settings: SyslogSettings): Port<Subscriber> {
  const transport = transportOf(settings);
  const number = settings.port ?? STANDARD_PORTS[transport];
  const open: Port<Subscriber>['open'] = (senders, station) => {
    const take = ({ bytes, address }: Pick<Datagram, 'bytes' | 'address'>): void => {
      const line = parseLine(readText(bytes, 0, bytes.length));
      if (!line) {
        station.countDrop('bad_packet', 1);
        return;
      }
      const arrival = { address, timeMs: Date.now() };
      for (const subscriber of senders.find(address, line.host)) subscriber.take(line, arrival);
    };
    if (transport === 'udp') return listenUdp(number, senders, station, take);
    station.doors.set(senders.door, take);
    return listenTcp(number, senders, station, (caller) => void serve(caller, senders, station));
  };
  return { type: 'syslog', transport, number, open };
}

async function serve(caller: Caller, senders: Senders<Subscriber>, station: Station): Promise<void> {
  const { socket, address } = caller;
  const subscribers = senders.at(address);
  if (caller.hasDisplaced) for (const { job } of subscribers) job.overLimit(CONNECTION_LIMIT);
  const gate = subscribers[0]?.gate;
  const stream = gate ? await gate.secure(socket) : socket;
  if (stream) {
    new Session(stream, address, gate, senders, station).read();
    return;
  }
  station.countDrop('bad_login', 1);
  for (const { job } of subscribers) job.warn(NO_HANDSHAKE);
}

/** The lines of one connection. */
class Session {
  private readonly framer = new Framer((text, isCut) => this.distribute(text, isCut));
  private arrival: Arrival;

  constructor(
    private readonly stream: Socket,
    private readonly address: string,
    private readonly gate: TlsGate | undefined,
    private readonly senders: Senders<Subscriber>,
    private readonly station: Station,
  ) {
    this.arrival = { address, timeMs: Date.now() };
  }

  read(): void {
    const { stream, address, framer } = this;
    let isFirst = true;
    stream.on('data', (chunk: Buffer) => {
      if (isFirst && chunk.subarray(0, TLS_HANDSHAKE.length).equals(TLS_HANDSHAKE)) {
        stream.destroy();
        this.drop(SPEAKS_TLS);
        return;
      }
      isFirst = false;
      this.arrival = { address, timeMs: Date.now() };
      framer.push(chunk);
    });
    stream.on('close', () => {
      if (!framer.end()) this.drop(CUT_SHORT);
    });
  }

  private drop(warning: string): void {
    this.station.countDrop('bad_packet', 1);
    for (const { job } of this.senders.at(this.address)) job.warn(warning);
  }

  private distribute(text: string, isCut: boolean): void {
    const line = parseLine(text);
    if (!line) return;
    if (isCut) this.station.countDrop('over_limit', 1);
    const { address, senders } = this;
    let replicas: Set<string> | undefined;
    for (const subscriber of senders.findAnywhere(address, line.host)) {
      const { job, gate } = subscriber;
      if (isCut) job.overLimit(LINE_LIMIT);
      if (gate !== this.gate) this.refuse(subscriber);
      else if (job.replica === undefined) subscriber.take(line, this.arrival);
      else (replicas ??= new Set()).add(job.replica);
    }
    for (const replica of replicas ?? [])
      this.station.relay?.pass(replica, { door: senders.door, address, port: 0, bytes: Buffer.from(text) });
  }

  /** After a commit has changed the settings, the device must connect again, and meet the new ones. */
  private refuse({ job }: Subscriber): void {
    job.countDrop('bad_login', 1);
    if (this.senders.at(this.address).some(({ gate }) => gate === this.gate)) job.warn(OTHER_GATE);
    else this.stream.destroy();
  }
}
