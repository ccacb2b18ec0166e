import { durationMs } from '../model/duration.js';
import type { Selector } from '../model/kinds/device-group.js';
import { quote } from '../model/text.js';
import type { Catalog } from './catalog.js';
import { checkSelector } from './members.js';
import type { Report } from './report.js';
import type { CheckedSchedule, Schedules } from './schedules.js';

const STANDARD_PERCENT = 10;
const LONGEST_CANARY = '30d';

export interface CanaryPolicy {
  percent: number;
  selector: Selector | undefined;
  durationMs: number;
  maxNewRed: number;
  maxNewFailures: number;
}

export interface RolloutPolicy {
  canary: CanaryPolicy | undefined;
  freezes: readonly CheckedSchedule[];
}

export function checkRollout(
  catalog: Catalog,
  schedules: Schedules,
  report: Report,
): RolloutPolicy | undefined {
  const [resource, ...others] = catalog.all('Rollout').values();
  if (!resource) return undefined;
  for (const other of others) {
    const message = `the repository already has the Rollout ${quote(resource.name)}. Keep one.`;
    report.error({ resource: other, path: [], within: 'key' }, message, [resource]);
  }
  const { canary, freeze = [] } = resource.spec;
  const freezes = freeze.flatMap(
    (name, index) => schedules.follow(name, { resource, path: ['freeze', index] }) ?? [],
  );
  if (!canary) {
    if (freeze.length === 0)
      report.warn(
        'rollout',
        { resource, path: [], within: 'key' },
        'this guards nothing. Add "canary" or "freeze".',
      );
    return { canary: undefined, freezes };
  }

  const { percent = STANDARD_PERCENT, selector, maxNewRed = 0, maxNewFailures = 0 } = canary;
  const length = durationMs(canary.duration);
  if (length === 0 || length > durationMs(LONGEST_CANARY))
    report.error(
      { resource, path: ['canary', 'duration'] },
      `"duration" must be from 1ms to ${LONGEST_CANARY}.`,
    );
  if (selector) checkSelector(selector, { resource, path: ['canary', 'selector'] }, report);
  return { canary: { percent, selector, durationMs: length, maxNewRed, maxNewFailures }, freezes };
}
