import { durationMs } from '../model/duration.js';
import type { DestinationSpec } from '../model/kinds/destination.js';
import type { Resource } from '../model/resource.js';
import type { Schedule } from '../rules/schedule.js';
import { compileFilter, type AlarmTest } from './alarm-filter.js';
import type { Catalog } from './catalog.js';
import { compileDependencies } from './dependencies/index.js';
import { NO_DEPENDENCIES, type Dependencies } from './dependencies/way.js';
import type { Report } from './report.js';
import type { CheckedRule } from './rules.js';
import type { Schedules } from './schedules.js';

const LONGEST_GROUP_WAIT = '1h';
const LONGEST_RATE_SPAN = '1d';

export interface Destination {
  name: string;
  spec: DestinationSpec;
  hash: string;
  takes: AlarmTest;
  groupWaitMs: number;
  rateLimit: { messages: number; perMs: number };
}

export interface Blackout {
  name: string;
  schedule: Schedule;
  covers: AlarmTest;
}

/** Who is told of which alarms, and when. */
export interface AlarmPolicy {
  destinations: ReadonlyMap<string, Destination>;
  blackouts: readonly Blackout[];
  dependencies: Dependencies;
}

export const NO_ALARM_POLICY: AlarmPolicy = {
  destinations: new Map(),
  blackouts: [],
  dependencies: NO_DEPENDENCIES,
};

interface Library {
  catalog: Catalog;
  schedules: Schedules;
  rules: ReadonlyMap<string, CheckedRule>;
  report: Report;
}

export function compileAlarmPolicy(library: Library): AlarmPolicy {
  const { catalog, schedules, rules, report } = library;
  const destinations = [...catalog.all('Destination').values()].map(
    (resource) => [resource.name, compileDestination(resource, library)] as const,
  );
  const blackouts = [...catalog.all('Blackout').values()].flatMap((resource) => {
    const { name, spec } = resource;
    const covers = compileFilter(spec.alarms ?? {}, { resource, path: ['alarms'] }, catalog, report);
    const schedule = schedules.follow(spec.schedule, { resource, path: ['schedule'] })?.schedule;
    const times = catalog.all('Schedule').get(spec.schedule)?.spec;
    if (times && (times.duration ?? times.end) === undefined)
      report.warn(
        'blackout',
        { resource, path: ['schedule'] },
        'this blackout never ends. Give its Schedule a "duration" or an "end".',
      );
    return schedule ? { name, schedule, covers } : [];
  });
  return {
    destinations: new Map(destinations),
    blackouts,
    dependencies: compileDependencies(catalog, rules, report),
  };
}

function compileDestination(resource: Resource<'Destination'>, { catalog, report }: Library): Destination {
  const { name, spec, hash } = resource;
  const { alarms = {}, groupWait = '5s', rateLimit = { messages: 30, per: '1m' } } = spec;
  const groupWaitMs = durationMs(groupWait);
  const perMs = durationMs(rateLimit.per);
  if (groupWaitMs > durationMs(LONGEST_GROUP_WAIT))
    report.error({ resource, path: ['groupWait'] }, `"groupWait" must be ${LONGEST_GROUP_WAIT} or less.`);
  if (perMs === 0 || perMs > durationMs(LONGEST_RATE_SPAN))
    report.error({ resource, path: ['rateLimit', 'per'] }, `"per" must be from 1ms to ${LONGEST_RATE_SPAN}.`);
  const takes: AlarmTest =
    typeof alarms === 'boolean'
      ? () => alarms
      : compileFilter(alarms, { resource, path: ['alarms'] }, catalog, report);
  return { name, spec, hash, takes, groupWaitMs, rateLimit: { messages: rateLimit.messages, perMs } };
}
