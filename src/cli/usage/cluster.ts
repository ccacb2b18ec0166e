import { hostname } from 'node:os';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { ClusterOptions } from '../../cluster/replica.js';
import type { Address } from '../../server/server.js';
import { intervalOption, parseAddress } from '../options.js';

/** Both go into the names of Leases, and the cluster's into that of a schema. */
const CLUSTER_NAME = /^[a-z\d](?:[a-z\d-]{0,51}[a-z\d])?$/;
const REPLICA_NAME = /^(?=.{1,150}$)[a-z\d](?:[a-z\d-]*[a-z\d])?(?:\.[a-z\d](?:[a-z\d-]*[a-z\d])?)*$/;
const SHORTEST_LEASE_MS = 2000;

export interface ClusterFlags {
  cluster?: string;
  replica?: string;
  peerListen?: Address;
  leaseDuration: number;
}

function parseCluster(text: string): string {
  if (CLUSTER_NAME.test(text)) return text;
  throw new InvalidArgumentError('Write up to 53 small letters, digits and "-", such as plumbline.');
}

function parsePeerAddress(text: string): Address {
  const address = parseAddress(text);
  if (!/^[0.:]+$/.test(address.host)) return address;
  throw new InvalidArgumentError("The other replicas call this address, so write the pod's own.");
}

export function addClusterFlags(run: Command): void {
  run
    .addOption(
      new Option(
        '--cluster <name>',
        'share the devices with the other replicas of this name, under Kubernetes',
      )
        .argParser(parseCluster)
        .conflicts(['once', 'worktree']),
    )
    .option('--replica <name>', "with --cluster: this replica's name (default: the host name)")
    .option(
      '--peer-listen <host:port>',
      'with --cluster: where the other replicas reach this one',
      parsePeerAddress,
    )
    .addOption(
      intervalOption(
        '--lease-duration <duration>',
        'with --cluster: how long a replica may be silent',
        '15s',
      ),
    );
}

/** Undefined for a controller that runs alone. */
export function checkClusterFlags(
  flags: ClusterFlags & { history?: string },
  command: Command,
): ClusterOptions | undefined {
  const { cluster, peerListen, leaseDuration, replica = hostname().toLowerCase() } = flags;
  if (cluster === undefined) {
    if (flags.replica ?? peerListen) command.error('error: --replica and --peer-listen go with --cluster');
    return undefined;
  }
  if (!peerListen) command.error('error: --cluster needs --peer-listen, such as 10.0.0.7:8471');
  if (flags.history === undefined)
    command.error('error: --cluster needs --history, since replicas share their history');
  if (leaseDuration < SHORTEST_LEASE_MS) command.error('error: --lease-duration must be 2s or more');
  if (!REPLICA_NAME.test(replica))
    command.error('error: give --replica a name of small letters, digits, "-" and ".", such as plumbline-0');
  return { cluster, replica, peerListen, durationMs: leaseDuration };
}
