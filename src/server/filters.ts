import { Type, type TOptional, type TString } from '@sinclair/typebox';
import { UserError } from '../model/problem.js';

export function filter(what: string): TOptional<TString> {
  return Type.Optional(Type.String({ description: `Only this ${what}.` }));
}

export const rowFilters = {
  device: filter('device'),
  type: filter('type of sensor'),
  target: filter('table, path or topic'),
};

export const spanQuery = {
  from: Type.Optional(Type.String({ format: 'date-time', description: 'The earliest time.' })),
  to: Type.Optional(Type.String({ format: 'date-time', description: 'The latest time.' })),
};

export function spanOf({ from, to }: { from?: string; to?: string }): { from: number; to: number } {
  return { from: timeOf(from) ?? 0, to: timeOf(to) ?? Number.MAX_SAFE_INTEGER };
}

function timeOf(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const time = Date.parse(text);
  if (Number.isNaN(time)) throw new UserError('a time must be written like 2026-01-05T10:00:00Z.');
  return time;
}

export const instanceFilters = {
  device: filter('device'),
  group: filter('group'),
  instance: filter('playbook instance'),
  rule: filter('rule, as topic/name'),
};
