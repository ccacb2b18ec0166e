import type { CompiledTest } from '../../compile/rule-tests.js';
import { formatProblem, isError, type Position } from '../../model/problem.js';
import { printable } from '../../model/text.js';
import { runRuleTest, type Mismatch } from '../../rules/run-test.js';
import { compileFolder } from '../load.js';
import { paint, print, printJson, reportProblems } from '../output.js';

type Failure = Position & { message: string } & Partial<Pick<Mismatch, 'expected' | 'actual'>>;

/** Tests whose rules are sound are run even where other documents have errors. Those still fail the command. */
export async function test(folder: string, options: { json?: boolean }): Promise<number> {
  const { tests: compiled, problems } = await compileFolder(folder);
  const tests = compiled.map((each) => {
    const failures = failuresOf(each);
    return { name: each.resource.name, ok: failures.length === 0, failures };
  });
  const failed = tests.filter(({ ok }) => !ok).length;
  const passed = tests.length - failed;
  const hasErrors = problems.some(isError);

  reportProblems(problems);
  if (options.json) {
    printJson({ passed, failed, tests, problems });
  } else {
    const lines = tests.flatMap(({ name, ok, failures }) => [
      `${ok ? paint('green', 'ok  ') : paint('red', 'FAIL')} ${name}`,
      ...failures.map((failure) => `     ${formatProblem({ severity: 'error', ...failure })}`),
    ]);
    print([...lines, `${passed} passed, ${failed} failed${hasErrors ? '; the repository has errors' : ''}`]);
  }
  return failed === 0 && !hasErrors ? 0 : 1;
}

function failuresOf({ resource, program }: CompiledTest): Failure[] {
  if (!program)
    return [{ ...resource.locate(['spec', 'rule']), message: 'not run: the test or its rule has an error.' }];
  return runRuleTest(resource.spec, program).map(({ expectation, subject, expected, actual, detail }) => {
    const { at = '', keys = {}, trigger } = resource.spec.expect[expectation] ?? {};
    const row = Object.entries(keys).map(([name, value]) => `${name}=${String(value)}`);
    const about = [`at ${at}`, ...row, ...(trigger === undefined ? [] : [`trigger ${trigger}`])].join(', ');
    const comparison = `expected ${subject} ${JSON.stringify(expected)}, actual ${JSON.stringify(actual)}`;
    const message = printable(`${about}: ${comparison}${detail === undefined ? '' : ` (${detail})`}`);
    return { ...resource.locate(['spec', 'expect', expectation]), message, expected, actual };
  });
}
