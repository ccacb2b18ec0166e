import { maySee, type Caller } from '../access/caller.js';
import type { Controller } from '../controller/controller.js';
import { observeLimits, totalColors } from '../controller/health-query.js';
import type { Status } from '../controller/status/status.js';
import { observeHealth, stampConditions, type Condition } from '../model/conditions.js';

const OF_THE_REVISION: readonly Condition['type'][] = ['Ready', 'Reconciling', 'Stalled', 'Suspended'];

/** The status for a caller who is limited to groups. Messages and problems may name anything, so they are left out. */
export function statusOfGroups(controller: Controller, caller: Caller): Status {
  const { revision, attemptedRevision, conditions } = controller.status();
  const instances = [...controller.monitor.views.values()].filter(({ unit }) => maySee(caller, [unit.group]));
  const health = totalColors(instances);
  const ofRevision = conditions.filter(({ type }) => OF_THE_REVISION.includes(type));
  // No time of transition is kept for a set of groups.
  const ofGroups = stampConditions([observeHealth(health), ...observeLimits(instances)], [], Date.now());
  return {
    revision,
    attemptedRevision,
    conditions: [...ofRevision.map((condition) => ({ ...condition, message: '' })), ...ofGroups],
    problems: [],
    health,
  };
}
