import type { Controller } from '../controller/controller.js';
import type { GitLocation } from '../source/git/discover.js';

export interface AuditedBranch {
  location: GitLocation;
  head: string;
  statusBranch?: string;
}

/** Undefined where the controller follows no git branch, or has not read it yet. */
export function auditedBranchOf(controller: Controller): AuditedBranch | undefined {
  const { statusLocation: location, statusBranch, isLiveFiles } = controller.source;
  const { revision, attemptedRevision } = controller.status();
  const head = attemptedRevision ?? revision;
  return location && head !== null && !isLiveFiles ? { location, head, statusBranch } : undefined;
}
