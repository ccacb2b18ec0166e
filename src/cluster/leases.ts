import { Type, type Static } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { messageOf } from '../model/problem.js';
import { KubeError, type KubeApi } from '../source/kube/api.js';

const CLUSTER_LABEL = 'plumbline.dev/cluster';
const CONFLICT = 409;
const NOT_FOUND = 404;
/** The leader stops writing with this share of the duration to spare, for clocks that run at other rates. */
const TRUSTED_SHARE = 2 / 3;
/** A replica that was scaled away without notice leaves its Lease behind. */
const DURATIONS_UNTIL_REMOVED = 40;

const Lease = Type.Object({
  metadata: Type.Object({ name: Type.String(), resourceVersion: Type.String() }),
  spec: Type.Optional(
    Type.Object({
      holderIdentity: Type.Optional(Type.String()),
      leaseDurationSeconds: Type.Optional(Type.Integer()),
      leaseTransitions: Type.Optional(Type.Integer()),
      acquireTime: Type.Optional(Type.String()),
    }),
  ),
});
type Lease = Static<typeof Lease>;
const LeaseList = Type.Object({ items: Type.Array(Lease) });

export interface LeaseOptions {
  cluster: string;
  replica: string;
  /** Tells this process from an earlier one of the same name. */
  boot: string;
  durationMs: number;
}

/** Kubernetes takes exactly six decimals. */
function microTime(): string {
  return new Date().toISOString().replace('Z', '000Z');
}

/** This replica's Lease and the leader's. One runs out when it has not changed for its duration, by our own clock. */
export class Leases {
  /** Why the last round failed. */
  failure: string | undefined;
  private seen = new Map<string, { lease: Lease; changedAt: number }>();
  private listedAt: number | undefined;
  /** By both clocks, since the steady one stands still while a machine is suspended. */
  private renewed: { steady: number; wall: number } | undefined;
  private hasWrittenOwn = false;
  private hasFailed = false;
  private readonly path: string;
  private readonly identity: string;
  private readonly replicaPrefix: string;
  private readonly leaderName: string;

  constructor(
    private readonly api: Pick<KubeApi, 'namespace' | 'request'>,
    private readonly options: LeaseOptions,
  ) {
    this.path = `/apis/coordination.k8s.io/v1/namespaces/${encodeURIComponent(api.namespace)}/leases`;
    this.identity = `${options.replica}_${options.boot}`;
    this.replicaPrefix = `${options.cluster}-replica-`;
    this.leaderName = `${options.cluster}-leader`;
  }

  get isLeader(): boolean {
    if (!this.renewed) return false;
    const ageMs = Math.max(performance.now() - this.renewed.steady, Date.now() - this.renewed.wall);
    return ageMs < TRUSTED_SHARE * this.options.durationMs;
  }

  /** The replicas whose Leases had not run out at the last list. Undefined before the first. */
  get live(): Set<string> | undefined {
    if (this.listedAt === undefined) return undefined;
    const names = [...this.seen.keys()].filter(
      (name) => name.startsWith(this.replicaPrefix) && this.isHeld(name),
    );
    return new Set(names.map((name) => name.slice(this.replicaPrefix.length)));
  }

  /** Renews, and takes the leader's Lease if that is free. Never rejects. */
  async round(mayLead: boolean): Promise<void> {
    try {
      await this.list();
      const hasTwin = await this.renewOwn();
      await this.contend(mayLead);
      await this.removeAbandoned();
      this.failure = hasTwin
        ? 'another process renews the Lease of this name. Give each its own --replica.'
        : undefined;
    } catch (error) {
      this.failure = `the Leases cannot be renewed: ${messageOf(error)}`;
      this.hasFailed = true;
    }
  }

  /** So that the others need not wait for them to run out. */
  async release(): Promise<void> {
    this.renewed = undefined;
    const ours = [...this.seen.values()].filter(({ lease }) => lease.spec?.holderIdentity === this.identity);
    await Promise.allSettled(ours.map(({ lease }) => this.remove(lease)));
  }

  private async list(): Promise<void> {
    const selector = encodeURIComponent(`${CLUSTER_LABEL}=${this.options.cluster}`);
    const answer = await this.call('GET', `?labelSelector=${selector}`);
    if (!Value.Check(LeaseList, answer)) throw new Error('the answer is no list of Leases.');
    const now = performance.now();
    // While the API server was away, nobody could renew.
    const earlier = this.hasFailed ? undefined : this.seen;
    this.seen = new Map(
      answer.items.map((lease) => {
        const known = earlier?.get(lease.metadata.name);
        const isSame = known?.lease.metadata.resourceVersion === lease.metadata.resourceVersion;
        return [lease.metadata.name, { lease, changedAt: isSame ? known.changedAt : now }];
      }),
    );
    this.listedAt = now;
    this.hasFailed = false;
  }

  /** Says whether another process has written it meanwhile. */
  private async renewOwn(): Promise<boolean> {
    const name = this.replicaPrefix + this.options.replica;
    const holder = this.seen.get(name)?.lease.spec?.holderIdentity ?? this.identity;
    const hasTwin = this.hasWrittenOwn && holder !== this.identity;
    if (await this.take(name)) this.hasWrittenOwn = true;
    return hasTwin;
  }

  private async contend(mayLead: boolean): Promise<void> {
    const isOurs = this.seen.get(this.leaderName)?.lease.spec?.holderIdentity === this.identity;
    if (!isOurs) this.renewed = undefined;
    if (!mayLead || (!isOurs && this.isHeld(this.leaderName))) return;
    // From before the write, since the others count from no earlier.
    const started = { steady: performance.now(), wall: Date.now() };
    if (await this.take(this.leaderName)) this.renewed = started;
  }

  private async removeAbandoned(): Promise<void> {
    for (const [name, { lease }] of this.seen) {
      if (this.isLeader && !this.isHeld(name, DURATIONS_UNTIL_REMOVED)) await this.remove(lease);
    }
  }

  /** The duration is the Lease's own, since its holder may have other flags. */
  private isHeld(name: string, durations = 1): boolean {
    const { lease, changedAt = 0 } = this.seen.get(name) ?? {};
    if (!lease?.spec?.holderIdentity) return false;
    return (this.listedAt ?? 0) - changedAt < durations * 1000 * (lease.spec.leaseDurationSeconds ?? 0);
  }

  /** Says whether it could. It cannot if another has written the Lease since it was listed. */
  private async take(name: string): Promise<boolean> {
    const earlier = this.seen.get(name)?.lease;
    const { holderIdentity, acquireTime, leaseTransitions = 0 } = earlier?.spec ?? {};
    const isRenewal = holderIdentity === this.identity;
    const body = {
      apiVersion: 'coordination.k8s.io/v1',
      kind: 'Lease',
      metadata: earlier?.metadata ?? { name, labels: { [CLUSTER_LABEL]: this.options.cluster } },
      spec: {
        holderIdentity: this.identity,
        leaseDurationSeconds: Math.ceil(this.options.durationMs / 1000),
        acquireTime: isRenewal ? acquireTime : microTime(),
        renewTime: microTime(),
        leaseTransitions: leaseTransitions + Number(earlier !== undefined && !isRenewal),
      },
    };
    const lease = await unlessRaced(
      earlier ? this.call('PUT', `/${name}`, body) : this.call('POST', '', body),
    );
    if (!Value.Check(Lease, lease)) return false;
    this.seen.set(name, { lease, changedAt: performance.now() });
    return true;
  }

  private remove({ metadata: { name, resourceVersion } }: Lease): Promise<unknown> {
    return unlessRaced(this.call('DELETE', `/${name}`, { preconditions: { resourceVersion } }));
  }

  private call(method: string, rest: string, body?: object): Promise<unknown> {
    return this.api.request(method, this.path + rest, { body, timeoutMs: this.options.durationMs / 3 });
  }
}

function unlessRaced(call: Promise<unknown>): Promise<unknown> {
  return call.catch((error: unknown) => {
    if (error instanceof KubeError && (error.status === CONFLICT || error.status === NOT_FOUND))
      return undefined;
    throw error;
  });
}
