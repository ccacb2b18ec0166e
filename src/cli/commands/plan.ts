import { Compiler } from '../../compile/compiler.js';
import { NOTHING_DESIRED, type Desired } from '../../compile/desired.js';
import { plan as planChange } from '../../compile/plan.js';
import { isError, UserError } from '../../model/problem.js';
import { quote } from '../../model/text.js';
import { readFolder } from '../../source/folder.js';
import { readCommitTree } from '../../source/git/commit-tree.js';
import { discoverRepository } from '../../source/git/discover.js';
import { GitObjects } from '../../source/git/objects.js';
import { resolveRevision } from '../../source/git/revision.js';
import { Loader } from '../../source/loader.js';
import { progressOnStderr } from '../load.js';
import { print, printJson, reportProblems } from '../output.js';
import { planText } from '../plan-text.js';

const FURTHEST_GOOD_COMMIT = 50;

interface PlanOptions {
  from: string;
  to?: string;
  format: 'text' | 'json';
}

export async function plan(folder: string, options: PlanOptions): Promise<number> {
  const location = discoverRepository(folder);
  if (!location)
    throw new UserError(`${folder} is not in a git repository, so there is no commit to compare with.`);
  if (location.isBare && options.to === undefined)
    throw new UserError(`${folder} is bare, so it has no work tree. Add --to.`);
  const objects = new GitObjects(location);
  const from = await resolveRevision(objects, options.from);
  const to = options.to === undefined ? undefined : await resolveRevision(objects, options.to);

  const [loader, compiler] = [new Loader(progressOnStderr()), new Compiler()];
  const tree = to === undefined ? readFolder(folder) : await readCommitTree(objects, to);
  const { desired: after, problems } = await compiler.compile(await loader.load(tree));
  reportProblems(problems);
  if (!after) return 1;

  const before = await lastGood(objects, from, async (commit) => {
    const compiled = await compiler.compile(await loader.load(await readCommitTree(objects, commit)));
    if (commit === from && !compiled.desired) {
      const errors = compiled.problems.filter(isError).length;
      console.error(
        `${quote(options.from)} has errors (${errors}), so this compares with the last good commit before it.`,
      );
    }
    return compiled.desired;
  });
  const result = planChange(before, after);
  if (options.format === 'json') printJson(result);
  else print(planText(result));
  return 0;
}

/** A controller that met an invalid commit is still running an earlier one, so the fix is planned against that. */
async function lastGood(
  objects: GitObjects,
  from: string,
  compile: (commit: string) => Promise<Desired | undefined>,
): Promise<Desired> {
  let commit: string | undefined = from;
  for (let depth = 0; depth < FURTHEST_GOOD_COMMIT; depth += 1) {
    if (commit === undefined) return NOTHING_DESIRED;
    const desired = await compile(commit);
    if (desired) return desired;
    commit = await objects.firstParent(commit);
  }
  throw new UserError(
    `none of the last ${FURTHEST_GOOD_COMMIT} commits is valid. Give one that is to --from.`,
  );
}
