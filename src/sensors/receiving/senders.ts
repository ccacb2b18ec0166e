import { getOrCreate } from '../../model/objects.js';
import { parseAddress } from '../address.js';
import type { Strangers } from './strangers.js';

/** How one subscription's device is recognised. */
export interface Claim<Subscriber> {
  subscriber: Subscriber;
  device: string;
  /** Its own. */
  addresses: readonly string[];
  relays: readonly string[];
  names: readonly string[];
  /** The replica that runs the device, if that is another. */
  replica?: string | undefined;
}

/** Who may send from one address. */
class Claimants<Subscriber> {
  /** Those whose own address it is. */
  readonly owners: Subscriber[] = [];
  readonly byName = new Map<string, Subscriber[]>();
  readonly owningDevices = new Set<string>();
  /** The subscribers of other replicas. */
  readonly away = new Map<Subscriber, string>();
  /** Undefined stands for this one. */
  readonly replicas = new Set<string | undefined>();
  isRelay = false;

  constructor(address: string, claims: Iterable<Claim<Subscriber>>) {
    for (const { subscriber, device, addresses, names, replica } of claims) {
      this.replicas.add(replica);
      if (replica !== undefined) this.away.set(subscriber, replica);
      if (addresses.includes(address)) {
        this.owners.push(subscriber);
        this.owningDevices.add(device);
      } else {
        this.isRelay = true;
      }
      for (const name of new Set(names.map((each) => each.toLowerCase())))
        getOrCreate(this.byName, name, () => []).push(subscriber);
    }
  }

  find(name: string | undefined): readonly Subscriber[] {
    const isShared = this.owningDevices.size > 1;
    if (name === undefined || (!isShared && !this.isRelay)) return this.owners;
    const lower = name.toLowerCase();
    const named = this.byName.get(lower) ?? this.byName.get(lower.replace(/\..*/, ''));
    // What a relay passes on from a stranger is not the relay's own.
    return named ?? [];
  }
}

/** Finds the subscriptions that a sender's data is for. Whoever has none is counted as a stranger. */
export class Senders<Subscriber> {
  /** Where `find` has come upon devices of other replicas. Whoever passes the message on empties it. */
  readonly foundAway = new Set<string>();
  private readonly claims = new Map<string, Set<Claim<Subscriber>>>();
  private readonly claimants = new Map<string, Claimants<Subscriber>>();

  constructor(
    private readonly type: string,
    private readonly strangers: Strangers,
    readonly door = type,
  ) {}

  /** Gives the way to withdraw it. */
  add(claim: Claim<Subscriber>): () => void {
    const addresses = [...claim.addresses, ...claim.relays];
    for (const address of addresses) {
      getOrCreate(this.claims, address, () => new Set()).add(claim);
      this.claimants.delete(address);
    }
    return () => {
      for (const address of addresses) {
        const claims = this.claims.get(address);
        claims?.delete(claim);
        if (claims?.size === 0) this.claims.delete(address);
        this.claimants.delete(address);
      }
    };
  }

  /** Whether anything from this address is worth parsing. */
  admits(address: string): boolean {
    if (this.claims.has(address)) return true;
    this.strangers.note(this.type, address);
    return false;
  }

  /** `name` is what the message calls its origin. It counts only where an address is shared, or is a relay's. */
  find(address: string, name?: string): readonly Subscriber[] {
    const found = this.findAnywhere(address, name);
    const away = this.claimantsOf(address)?.away;
    if (!away?.size) return found;
    return found.filter((subscriber) => {
      const replica = away.get(subscriber);
      if (replica !== undefined) this.foundAway.add(replica);
      return replica === undefined;
    });
  }

  /** With those of other replicas. */
  findAnywhere(address: string, name?: string): readonly Subscriber[] {
    const found = this.claimantsOf(address)?.find(name) ?? [];
    if (found.length === 0) this.strangers.note(this.type, address, name);
    return found;
  }

  /** The other replica that runs every device at this address, if there is one. */
  soleReplicaAt(address: string): string | undefined {
    const replicas = this.claimantsOf(address)?.replicas;
    return replicas?.size === 1 ? replicas.values().next().value : undefined;
  }

  /** All that may send from this address, as for a warning about a packet that cannot be read. */
  at(address: string): Subscriber[] {
    return [...(this.claims.get(address) ?? [])].map(({ subscriber }) => subscriber);
  }

  private claimantsOf(address: string): Claimants<Subscriber> | undefined {
    const claims = this.claims.get(address);
    return claims && getOrCreate(this.claimants, address, () => new Claimants(address, claims));
  }
}

/** A socket that takes both families reports an IPv4 sender as `::ffff:192.0.2.1`. */
export function senderAddress(reported: string): string {
  if (!reported.startsWith('::ffff:')) return reported;
  return parseAddress(reported.slice('::ffff:'.length))?.address ?? reported;
}
