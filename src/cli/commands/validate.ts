import { unmonitoredDevices } from '../../compile/desired.js';
import { formatProblem, isError } from '../../model/problem.js';
import { KINDS } from '../../model/resource.js';
import { listSome, plural } from '../../model/text.js';
import { compileFolder } from '../load.js';
import { print, printJson } from '../output.js';

export async function validate(folder: string, options: { json?: boolean }): Promise<number> {
  const { repository, problems, desired } = await compileFolder(folder);
  const errors = problems.filter(isError).length;
  const counts = KINDS.map(
    (kind) => [kind, repository.resources.filter((each) => each.kind === kind).length] as const,
  );
  const present = counts.filter(([, count]) => count > 0);
  const unmonitored = desired ? unmonitoredDevices(desired) : [];
  if (options.json) {
    printJson({ ok: errors === 0, resources: Object.fromEntries(present), problems, unmonitored });
  } else {
    const resources =
      present.map(([kind, count]) => plural(count, kind)).join(', ') || `no resources in ${folder}`;
    const verdict = errors === 0 ? `Valid: ${resources}` : `Not valid: ${plural(errors, 'error')}`;
    const warnings = problems.length - errors;
    print([
      ...problems.map(formatProblem),
      `${verdict}${warnings > 0 ? `; ${plural(warnings, 'warning')}` : ''}.`,
    ]);
    if (unmonitored.length > 0)
      print(`No rule runs on ${listSome(unmonitored)}. Check labels, selectors and playbooks.`);
  }
  return errors === 0 ? 0 : 1;
}
