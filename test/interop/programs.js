// Where the peers' programs are. Plain JavaScript, like the servers' files, so that bench/ can import it.
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

/** Where test/interop/setup puts the peers that are not Debian's packages. */
const PEER_FOLDER = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'plumbline-peers');
/** Debian keeps PostgreSQL's server off the PATH, in a folder for each version. */
const POSTGRES_FOLDER = '/usr/lib/postgresql';

export const PROGRAMS = {
  snmpsim: ['snmpsimd', 'snmpsim-command-responder'],
  snmpd: ['snmpd'],
  python3: ['python3'],
  sshd: ['sshd'],
  gpg: ['gpg'],
  netconfd: ['netconfd'],
  rsyslogd: ['rsyslogd'],
  softflowd: ['softflowd'],
  snmptrap: ['snmptrap'],
  nodeExporter: ['prometheus-node-exporter', 'node_exporter'],
  alertmanager: ['prometheus-alertmanager', 'alertmanager'],
  // A Java with Kafka on its class path.
  kafka: ['peer-kafka'],
  // A Python with pygnmi, PyEZ, TextFSM, aiosmtpd and Slack's SDK.
  peerPython: ['peer-python'],
  kubeApiserver: ['kube-apiserver'],
  etcd: ['etcd'],
  kubectl: ['kubectl'],
  helm: ['helm'],
  victoria: ['victoria-metrics'],
  postgres: ['postgres'],
  systemdAnalyze: ['systemd-analyze'],
};

export function findProgram(peer) {
  const postgresVersions = existsSync(POSTGRES_FOLDER) ? readdirSync(POSTGRES_FOLDER) : [];
  const folders = [
    // First, so that the pinned versions win.
    join(PEER_FOLDER, 'kubernetes', 'bin'),
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
    join(PEER_FOLDER, 'bin'),
    ...postgresVersions.map((version) => join(POSTGRES_FOLDER, version, 'bin')),
  ];
  const paths = PROGRAMS[peer].flatMap((program) => folders.map((folder) => join(folder, program)));
  return paths.find((path) => existsSync(path));
}

/** What to tell the user when the peer is not installed. */
export function missingProgram(peer) {
  return findProgram(peer) ? undefined : `${peer} is not installed: run test/interop/setup`;
}

export function requireProgram(peer) {
  const path = findProgram(peer);
  if (!path) throw new Error(missingProgram(peer));
  return path;
}
