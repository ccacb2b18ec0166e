import {
  connectionSettings,
  type Connection,
  type ConnectionSettings,
  type SnmpSettings,
} from '../model/connection.js';
import { canonicalJson } from '../model/objects.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import type { Report } from './report.js';

type Group = Resource<'DeviceGroup'>;
type Section = keyof ConnectionSettings;

const SECTIONS = Object.keys(connectionSettings) as Section[];

/** A device's own settings, with each that it lacks taken from its groups' defaults. */
export function connectionOf(
  device: Resource<'Device'>,
  groups: readonly Group[],
  report: Report,
): Connection {
  const connection: Connection & Partial<Record<Section, object>> = { host: device.spec.host };
  for (const section of SECTIONS) {
    const settings = mergeSection(section, device, groups, report);
    if (settings) connection[section] = settings;
  }
  return connection;
}

function mergeSection(
  section: Section,
  device: Resource<'Device'>,
  groups: readonly Group[],
  report: Report,
): object | undefined {
  const given = device.spec[section];
  const givers = groups.filter((group) => group.spec.defaults?.[section]);
  if (givers.length === 0) return given;

  const merged: Record<string, unknown> = { ...given };
  const origins = new Map<string, Group>();
  for (const group of givers) {
    for (const [key, value] of Object.entries(group.spec.defaults?.[section] ?? {})) {
      if (given && key in given) continue;
      if (section === 'snmp' && isOtherVersion(key, value, device.spec.snmp ?? {})) continue;
      const origin = origins.get(key);
      if (!origin) {
        merged[key] = value;
        origins.set(key, group);
      } else if (canonicalJson(merged[key]) !== canonicalJson(value)) {
        const message = `group ${quote(origin.name)} shares devices with this one, and gives them another ${section}.${key}. Make the two agree, or set it on those devices.`;
        report.error({ resource: group, path: ['defaults', section, key], within: 'key' }, message);
      }
    }
  }
  return merged;
}

/** A device that has chosen between a community and v3 takes nothing that belongs to the other. */
function isOtherVersion(key: string, value: unknown, given: SnmpSettings): boolean {
  const isForV3 = key === 'v3' || (key === 'version' && value === 'v3');
  const isForCommunity = key === 'community' || (key === 'version' && value !== 'v3');
  if (given.v3 ?? given.version === 'v3') return isForCommunity;
  return isForV3 && (given.community ?? given.version) !== undefined;
}
