import { compareText } from '../model/text.js';
import { toJsonValue } from '../model/value.js';
import type { Desired, InstanceUnit, SubscriptionUnit, Unit } from './desired.js';

export interface RenderedSubscription {
  device: string;
  type: string;
  target: string;
  frequencySeconds: number | null;
  columns: readonly string[];
}

export interface RenderedInstance {
  group: string;
  instance: string;
  device: string;
  rule: string;
  frequencySeconds: number | null;
  variables: Record<string, unknown>;
  triggers: Record<string, { frequencySeconds: number }>;
}

export interface Rendered {
  groups: { name: string; devices: readonly string[]; retentionSeconds: number }[];
  subscriptions: RenderedSubscription[];
  instances: RenderedInstance[];
}

export function seconds(ms: number | undefined): number | null {
  return ms === undefined ? null : ms / 1000;
}

export function byId(left: Pick<Unit, 'id'>, right: Pick<Unit, 'id'>): number {
  return compareText(left.id, right.id);
}

export function renderSubscription({
  device,
  type,
  target,
  periodMs,
  columns,
}: SubscriptionUnit): RenderedSubscription {
  return { device, type, target: target.name, frequencySeconds: seconds(periodMs), columns };
}

function renderInstance({
  group,
  instance,
  device,
  rule,
  program,
  variables,
}: InstanceUnit): RenderedInstance {
  const triggers = program.triggers.map(
    ({ name, frequencyMs }) => [name, { frequencySeconds: frequencyMs / 1000 }] as const,
  );
  return {
    group,
    instance,
    device,
    rule,
    frequencySeconds: seconds(program.periodMs),
    variables: Object.fromEntries([...variables].map(([name, value]) => [name, toJsonValue(value)])),
    triggers: Object.fromEntries(triggers),
  };
}

/** The effective state as plain data, in an order that the layout of files does not change. */
export function render({ groups, subscriptions, instances }: Desired): Rendered {
  return {
    groups: [...groups]
      .map(([name, group]) => ({
        name,
        devices: group.members.toSorted(),
        retentionSeconds: group.retentionMs / 1000,
      }))
      .sort((left, right) => compareText(left.name, right.name)),
    subscriptions: [...subscriptions.values()].sort(byId).map(renderSubscription),
    instances: [...instances.values()].sort(byId).map(renderInstance),
  };
}
