import type { Observation } from '../model/conditions.js';
import { formatTime } from '../model/duration.js';
import {
  addColors,
  noColors,
  type Color,
  type ColorCounts,
  type HealthItem,
  type InstanceName,
  type RowStatus,
} from '../model/health.js';
import { getOrCreate } from '../model/objects.js';
import { compareText } from '../model/text.js';
import type { InstanceView } from './instance-view.js';
import type { LiveInstance } from './live-instance.js';

/** The instance, and the status within it, that a page starts at. Statuses may come and go between pages. */
export type HealthCursor = [string, string];

export interface HealthQuery extends Partial<InstanceName> {
  /** All, if undefined. */
  groups?: ReadonlySet<string>;
  trigger?: string;
  color?: Color;
  limit: number;
  cursor?: HealthCursor;
}

export interface HealthPage {
  items: HealthItem[];
  next: HealthCursor | undefined;
}

/** An instance, as far as a list of statuses needs it. */
export type Listed = Pick<LiveInstance, 'unit' | 'tally' | 'warning' | 'statuses'>;

export interface Listing {
  instances: ReadonlyMap<string, Listed>;
  /** Sorted. */
  instanceIds(): readonly string[];
}

const NAME_PARTS = ['group', 'instance', 'device', 'rule'] as const;

/** One page of statuses, by device, group, instance, rule, keys and trigger. */
export function queryHealth(listing: Listing, query: HealthQuery): HealthPage {
  const [firstId, firstPlace] = query.cursor ?? ['', ''];
  const items: HealthItem[] = [];
  for (const id of listing.instanceIds()) {
    const live = id < firstId ? undefined : listing.instances.get(id);
    if (!live || !isWanted(live, query)) continue;
    for (const { place, status } of statusesOf(live, query)) {
      if (id === firstId && place < firstPlace) continue;
      if (items.length === query.limit) return { items, next: [id, place] };
      items.push(itemOf(live, status));
    }
  }
  return { items, next: undefined };
}

export function cursorOf(item: HealthItem): HealthCursor {
  return [`${item.device} ${item.group} ${item.instance} ${item.rule}`, placeOf(item)];
}

export function totalColors(instances: Iterable<InstanceView>): ColorCounts {
  const total = noColors();
  for (const live of instances) addColors(total, live.tally.total);
  return total;
}

/** A condition only while it is true. It names the first instance. */
export function observeLimits(instances: Iterable<InstanceView>): Observation[] {
  let first: InstanceView | undefined;
  for (const live of instances) {
    if (live.passedLimit !== undefined && (!first || live.unit.id < first.unit.id)) first = live;
  }
  if (!first) return [];
  const message = `${first.unit.device || first.unit.group}, ${first.unit.rule}: ${first.passedLimit ?? ''}`;
  return [{ type: 'LimitExceeded', status: 'True', reason: 'DataDropped', message }];
}

export function totalColorsByGroup(instances: Iterable<InstanceView>): Map<string, ColorCounts> {
  const totals = new Map<string, ColorCounts>();
  for (const live of instances) addColors(getOrCreate(totals, live.unit.group, noColors), live.tally.total);
  return totals;
}

function isWanted(live: Listed, query: HealthQuery): boolean {
  const { unit } = live;
  if (query.groups && !query.groups.has(unit.group)) return false;
  if (NAME_PARTS.some((part) => query[part] !== undefined && query[part] !== unit[part])) return false;
  if (query.color !== undefined && live.tally.total[query.color] === 0) return false;
  return !query.trigger || unit.program.triggers.some(({ name }) => name === query.trigger);
}

function statusesOf(live: Listed, { color, trigger }: HealthQuery): { place: string; status: RowStatus }[] {
  return (
    live
      .statuses()
      .filter((status) => color === undefined || status.color === color)
      // A status about the whole instance stands for each of its triggers.
      .filter((status) => trigger === undefined || status.trigger === trigger || status.trigger === '')
      .map((status) => ({ place: placeOf(status), status }))
      .sort((left, right) => compareText(left.place, right.place))
  );
}

function placeOf({ keys, trigger }: Pick<RowStatus, 'keys' | 'trigger'>): string {
  return JSON.stringify([Object.values(keys), trigger]);
}

function itemOf({ unit, warning }: Listed, { trigger, keys, color, message, since }: RowStatus): HealthItem {
  const { group, instance, device, rule } = unit;
  return { group, instance, device, rule, trigger, keys, color, message, since: formatTime(since), warning };
}
