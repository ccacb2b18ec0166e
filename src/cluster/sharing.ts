import type { Desired, InstanceUnit, SubscriptionUnit } from '../compile/desired.js';
import { isSentToUs, lotOf, type Share } from '../controller/share.js';
import type { Batch } from '../model/rows.js';
import type { Target } from '../sensors/sensor.js';
import type { Assignment, Member } from './assignment.js';

/** Delivers the batches that `owner` collects, until `signal` aborts. */
export type Borrow = (
  owner: Member,
  unit: SubscriptionUnit,
  deliver: (batch: Batch) => void,
  signal: AbortSignal,
) => Promise<void>;

/** One replica's devices and network groups, what their rules read of others, and the ports that any device may send to. */
export function shareOf(desired: Desired, assignment: Assignment, replica: string, borrow: Borrow): Share {
  const instances = new Map<string, InstanceUnit>();
  for (const [id, unit] of desired.instances)
    if (assignment.runs(replica, lotOf(unit))) instances.set(id, unit);
  const shadows = new Set<string>();
  const links = new Map<string, readonly (readonly string[])[]>();
  const borrowed = new Set<string>();
  // It grows while it is walked, since a shadow may read others in turn.
  for (const id of instances.keys()) {
    const sources = desired.links.get(id);
    if (sources) links.set(id, sources);
    for (const source of sources?.flat() ?? []) {
      const unit = desired.instances.get(source);
      if (!unit || instances.has(source)) continue;
      instances.set(source, unit);
      shadows.add(source);
      for (const subscription of unit.subscriptions) borrowed.add(subscription.id);
    }
  }

  const subscriptions = new Map<string, SubscriptionUnit>();
  const away = new Map<string, string>();
  for (const [id, unit] of desired.subscriptions) {
    const owner = assignment.ownerOf(unit.device);
    if (owner?.name === replica && !owner.isJoining) {
      subscriptions.set(id, unit);
    } else if (owner && (borrowed.has(id) || isSentToUs(unit))) {
      subscriptions.set(id, standIn(unit, owner, borrowed.has(id) ? borrow : undefined));
      away.set(id, owner.name);
    }
  }
  return {
    desired: { ...desired, instances, subscriptions, links },
    shadows,
    away,
    isDealt: assignment.members.length > 0,
  };
}

/** For a subscription of another replica. It never contacts the device. */
function standIn(unit: SubscriptionUnit, owner: Member, borrow: Borrow | undefined): SubscriptionUnit {
  const collect: Target['collect'] = async (job, deliver, signal) => {
    await Promise.all([
      isSentToUs(unit) && unit.target.collect({ ...job, replica: owner.name }, () => undefined, signal),
      borrow?.(owner, unit, deliver, signal),
    ]);
  };
  const hash = `${unit.hash} ${owner.name} ${owner.address} ${borrow ? 'borrowed' : 'passed on'}`;
  // A target may be an instance of a class, whose methods a spread would lose.
  return { ...unit, hash, target: Object.assign(Object.create(unit.target) as Target, { collect }) };
}
