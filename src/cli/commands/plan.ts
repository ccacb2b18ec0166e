import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { Compiler, type Compiled } from '../../compile/compiler.js';
import { NOTHING_DESIRED, type Desired } from '../../compile/desired.js';
import { plan as planChange } from '../../compile/plan.js';
import type { CompiledTest } from '../../compile/rule-tests.js';
import { isObjectPath } from '../../model/custom-resources.js';
import { isError, UserError, type Problem } from '../../model/problem.js';
import { quote } from '../../model/text.js';
import { readFolder } from '../../source/folder.js';
import { readCommitTree } from '../../source/git/commit-tree.js';
import { discoverRepository } from '../../source/git/discover.js';
import { GitObjects } from '../../source/git/objects.js';
import { resolveRevision } from '../../source/git/revision.js';
import { Loader } from '../../source/loader.js';
import { progressOnStderr } from '../load.js';
import { errorComment, planComment } from '../markdown/comment.js';
import type { TestReport } from '../markdown/sections.js';
import { print, printJson, reportProblems } from '../output.js';
import { askForPlan } from '../plan-client.js';
import type { Review } from '../plan-phrases.js';
import { planText } from '../plan-text.js';
import { runTests } from '../run-tests.js';

const FURTHEST_GOOD_COMMIT = 50;

interface PlanOptions {
  from?: string;
  to?: string;
  server?: string;
  state?: string;
  /** In milliseconds. */
  backtest?: number;
  format: 'text' | 'markdown' | 'json';
  allowFunctions?: boolean;
}

export async function plan(folder: string, options: PlanOptions, command: Command): Promise<number> {
  const { server, state, format } = options;
  checkCall(options, command);
  const { objects, from, to } = await findCommits(folder, options);
  const [loader, compiler] = [new Loader(progressOnStderr()), new Compiler()];
  const repository = await loader.load(
    objects && to ? await readCommitTree(objects, to) : readFolder(folder),
  );
  const proposal = await compiler.compile(repository);
  if (!proposal.desired) return refuse(proposal.problems, options);
  reportProblems(proposal.problems);

  let review: Review;
  let remark: string | undefined;
  let warnings = proposal.problems;
  if (server === undefined) {
    const before = await lastGood(objects, from, async (git, commit) => {
      const compiled = await compiler.compile(await loader.load(await readCommitTree(git, commit)));
      if (commit === from && !compiled.desired) {
        const errors = compiled.problems.filter(isError).length;
        remark = `has errors (${errors}), so this compares with the last good commit before it`;
        console.error(`${quote(options.from ?? '')} ${remark}.`);
      }
      return compiled.desired;
    });
    review = planChange(before, proposal.desired);
  } else {
    const live = await askForPlan({ server, state }, repository.files, options.backtest);
    // A controller of another version may refuse what this one takes.
    if (!live.plan) return refuse(live.problems, options);
    // Only the controller knows what runs beside the files.
    const ofObjects = live.problems.filter(({ file }) => isObjectPath(file));
    reportProblems(ofObjects);
    warnings = [...ofObjects, ...warnings];
    review = { ...live.plan, revision: live.revision, closing: live.closing, backtest: live.backtest };
  }

  if (format === 'json') printJson(review);
  else if (format === 'text') print(planText(review));
  else {
    const tests = await testReport(proposal, options);
    print(planComment(review, { tests, warnings, remark: remark && `The base ${remark}` }));
  }
  return 0;
}

function checkCall(
  { from, server, backtest, state, allowFunctions, format }: PlanOptions,
  command: Command,
): void {
  if (server === undefined && (backtest ?? state) !== undefined)
    command.error('error: --backtest and --state go with --server');
  if (server === undefined && from === undefined)
    command.error('error: name what to compare with: --from REF, or --server URL');
  if (allowFunctions && format !== 'markdown')
    command.error('error: --allow-functions is for the rule tests of --format markdown');
}

async function findCommits(
  folder: string,
  { from, to }: PlanOptions,
): Promise<{ objects?: GitObjects; from?: string; to?: string }> {
  const needsGit = from !== undefined || to !== undefined;
  // Even without a need, a bare repository is looked for: its files would read as the removal of everything.
  const location = needsGit || existsSync(join(folder, 'HEAD')) ? discoverRepository(folder) : undefined;
  if (location?.isBare && to === undefined)
    throw new UserError(`${folder} is bare, so it has no work tree. Add --to.`);
  if (!needsGit) return {};
  if (!location)
    throw new UserError(`${folder} is not in a git repository, so there is no commit to compare with.`);
  const objects = new GitObjects(location);
  const resolve = (ref: string | undefined): Promise<string> | undefined =>
    ref === undefined ? undefined : resolveRevision(objects, ref);
  return { objects, from: await resolve(from), to: await resolve(to) };
}

function refuse(problems: readonly Problem[], { format }: PlanOptions): number {
  reportProblems(problems);
  if (format === 'markdown') print(errorComment(problems));
  return 1;
}

async function testReport({ tests, python }: Compiled, { allowFunctions }: PlanOptions): Promise<TestReport> {
  const canRun = ({ plan: script }: CompiledTest): boolean =>
    allowFunctions === true || !script?.cast.some(({ program }) => program.callsFunctions);
  return {
    results: await runTests(tests.filter(canRun), { python: allowFunctions ? python : undefined }),
    notRun: tests.filter((test) => !canRun(test)).map(({ resource }) => resource.name),
  };
}

/** A controller that met an invalid commit is still running an earlier one, so the fix is planned against that. */
async function lastGood(
  objects: GitObjects | undefined,
  from: string | undefined,
  compile: (objects: GitObjects, commit: string) => Promise<Desired | undefined>,
): Promise<Desired> {
  let commit = from;
  for (let depth = 0; depth < FURTHEST_GOOD_COMMIT; depth += 1) {
    if (!objects || commit === undefined) return NOTHING_DESIRED;
    const desired = await compile(objects, commit);
    if (desired) return desired;
    commit = await objects.firstParent(commit);
  }
  throw new UserError(
    `none of the last ${FURTHEST_GOOD_COMMIT} commits is valid. Give one that is to --from.`,
  );
}
