import { describeColors } from '../../model/health.js';
import { plural } from '../../model/text.js';
import type { Health, OpenAlarm } from '../document.js';

// Wording that the formats share. It holds devices' text, unescaped.

interface RowName {
  group: string;
  device: string;
  keys: Record<string, string>;
}

export function titleOf({ report }: { report: string | null }): string {
  return report === null ? 'Plumbline report' : `Plumbline report: ${report}`;
}

/** "2 red, 40 green; 1 device has no status". */
export function describeHealth({ statuses, devicesWithoutStatus: silent }: Health): string {
  const colors = describeColors(statuses);
  return silent === 0 ? colors : `${colors}; ${plural(silent, 'device')} without status`;
}

/** "edge1 interfaces/link-state link xe-0/0/0 (edge)". */
export function rowName({ group, device, keys }: RowName, ...middle: string[]): string {
  const name = [device || group, ...middle, ...Object.values(keys)].filter((part) => part !== '').join(' ');
  return device && group ? `${name} (${group})` : name;
}

export function alarmName(alarm: OpenAlarm): string {
  return alarm.type === 'status' ? rowName(alarm, alarm.rule, alarm.trigger) : rowName(alarm, alarm.type);
}

export function countName(name: string): string {
  return name || '(none)';
}

export function describeKeys(keys: Record<string, string>): string {
  return Object.entries(keys)
    .map(([name, value]) => `${name}=${value}`)
    .join(', ');
}

/** "2026-01-05 10:00:00", in UTC. */
export function shortTime(time: string): string {
  return time.slice(0, 19).replace('T', ' ');
}

/** Integers stay whole, and other numbers keep six digits. */
export function describeValue(value: string | number | boolean | null | undefined): string {
  if (typeof value !== 'number' || Number.isInteger(value)) return String(value ?? '-');
  return String(Math.abs(value) >= 1e6 ? Math.round(value) : Number(value.toPrecision(6)));
}
