import type { Condition } from '../../model/conditions.js';
import type { ColorCounts } from '../../model/health.js';
import type { Problem } from '../../model/problem.js';

/** `status.yaml`, and the body of `GET /api/v1/status`. Nothing in it ticks. */
export interface Status {
  /** The revision that is running. */
  revision: string | null;
  attemptedRevision: string | null;
  conditions: Condition[];
  /** Of a rejected revision. */
  problems: Problem[];
  health: ColorCounts;
}

/** Commits and the hashes of work trees, as short as people write them. */
export function shortRevision(revision: string | null): string {
  return revision?.replace(/^([0-9a-f]{7})[0-9a-f]{33}$/, '$1') ?? 'none';
}

export function conditionOf(
  status: Pick<Status, 'conditions'>,
  type: Condition['type'],
): Condition | undefined {
  return status.conditions.find((condition) => condition.type === type);
}
