import type { Selector } from '../model/kinds/device-group.js';
import { getOrCreate, own } from '../model/objects.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import type { Catalog } from './catalog.js';
import type { Grants } from './grants.js';
import type { Place, Report } from './report.js';

type Device = Resource<'Device'>;
type Group = Resource<'DeviceGroup'>;

/** Finds the members of groups. Labels are indexed, so that many groups do not each scan every device. */
export class Membership {
  private readonly devices: Device[];
  private readonly byLabel = new Map<string, Map<string | undefined, Device[]>>();

  constructor(
    private readonly catalog: Catalog,
    private readonly grants: Grants,
    private readonly report: Report,
  ) {
    this.devices = [...catalog.all('Device').values()];
  }

  /** The union of those named and those selected. */
  membersOf(resource: Group): Set<Device> {
    const { devices = [], selector } = resource.spec;
    const mayHold = (device: Device): boolean => this.grants.mayHold(resource, device);
    const named = devices.flatMap((name, index) => {
      const device = this.catalog.follow('Device', name, { resource, path: ['devices', index] });
      if (!device || mayHold(device)) return device ?? [];
      this.grants.refuse(resource, ['spec', 'devices', index], `the device ${quote(name)}`, 'devices');
      return [];
    });
    if (!selector) return new Set(named);
    checkSelector(selector, { resource, path: ['selector'] }, this.report);
    const labels = Object.entries(selector.matchLabels ?? {});
    const narrowest = labels
      .map(([key, value]) => this.withLabel(key, value))
      .reduce((best, next) => (next.length < best.length ? next : best), this.devices);
    return new Set([...named, ...narrowest.filter(testOf(selector)).filter(mayHold)]);
  }

  private withLabel(key: string, value: string): Device[] {
    const byValue = getOrCreate(this.byLabel, key, () => {
      const index = new Map<string | undefined, Device[]>();
      for (const device of this.devices) getOrCreate(index, own(device.labels, key), () => []).push(device);
      return index;
    });
    return byValue.get(value) ?? [];
  }
}

export function checkSelector(
  { matchExpressions = [] }: Selector,
  { resource, path }: Place,
  report: Report,
): void {
  for (const [index, { operator, values = [] }] of matchExpressions.entries()) {
    const needsValues = operator === 'In' || operator === 'NotIn';
    if (needsValues === values.length > 0) continue;
    const message = needsValues
      ? `${operator} needs "values". Add some.`
      : `${operator} takes no "values". Remove them.`;
    report.error({ resource, path: [...path, 'matchExpressions', index, 'operator'] }, message);
  }
}

export function testOf(selector: Selector): (device: Pick<Resource, 'labels'>) => boolean {
  const labels = Object.entries(selector.matchLabels ?? {});
  return (device) =>
    labels.every(([key, value]) => own(device.labels, key) === value) && meetsExpressions(device, selector);
}

function meetsExpressions(device: Pick<Resource, 'labels'>, { matchExpressions = [] }: Selector): boolean {
  return matchExpressions.every(({ key, operator, values = [] }) => {
    const label = own(device.labels, key);
    if (operator === 'Exists') return label !== undefined;
    if (operator === 'DoesNotExist') return label === undefined;
    const isListed = label !== undefined && values.includes(label);
    return operator === 'In' ? isListed : !isListed;
  });
}
