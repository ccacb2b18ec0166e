import type { Status } from '../../controller/status/status.js';
import { formatProblem } from '../../model/problem.js';
import { printable } from '../../model/text.js';
import { ask, type ClientOptions } from '../client.js';
import { print, printJson, table } from '../output.js';

export async function status(options: ClientOptions): Promise<number> {
  const body = await ask<Status & { statusBranchError?: string }>(options, '/api/v1/status', 'conditions');
  if (options.json) {
    printJson(body);
    return 0;
  }
  const { revision, attemptedRevision, conditions, problems, statusBranchError } = body;
  const facts = [['Revision:', revision ?? 'none']];
  if (attemptedRevision !== revision) facts.push(['Attempted:', attemptedRevision ?? 'none']);
  if (statusBranchError !== undefined) facts.push(['No status branch:', statusBranchError]);
  const rows = conditions.map((each) => [
    each.type,
    each.status,
    each.reason,
    each.lastTransitionTime,
    each.message,
  ]);
  print([
    ...table(facts),
    '',
    ...table([['CONDITION', 'STATUS', 'REASON', 'SINCE', 'MESSAGE'], ...rows]),
    ...(problems.length > 0 ? ['', ...problems.map(formatProblem).map(printable)] : []),
  ]);
  return 0;
}
