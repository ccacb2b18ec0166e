import { expect, it } from 'vitest';
import { isRecord } from '../../src/model/objects.js';
import { Compiler } from '../../src/compile/compiler.js';
import { render } from '../../src/compile/render.js';
import { runRuleTest } from '../../src/rules/testing/run.js';
import { readFolder } from '../../src/source/folder.js';
import { Loader } from '../../src/source/loader.js';
import { ROOT } from '../support/cli.js';
import { compile, doc, linkRule } from '../support/documents.js';

// The API server sorts the keys of each mapping, so their order must mean nothing.

function reversed(data: unknown) {
  if (Array.isArray(data)) return data.map(reversed);
  if (!isRecord(data)) return data;
  return Object.fromEntries(
    Object.entries(data)
      .reverse()
      .map(([key, value]) => [key, reversed(value)]),
  );
}

it.each(['test/cases', 'examples/repo', 'library'])(
  'passes the tests of %s with all keys reversed',
  async (folder) => {
    const git = await new Loader().load(readFolder(ROOT + folder));
    const resources = git.resources.map((resource) => ({ ...resource, spec: reversed(resource.spec) }));
    const { desired, tests } = await new Compiler().compile({ ...git, resources });
    expect(render(desired)).toEqual(render((await new Compiler().compile(git)).desired));
    expect(tests.length).toBeGreaterThan(5);
    for (const { plan } of tests) expect(await runRuleTest(plan)).toEqual([]);
  },
);

it('lets a capture read one that stands after it', async () => {
  const captures = {
    card: { from: '$port-1', pattern: '^(\\d+)' },
    port: { from: '$name', pattern: '-(.*)' },
  };
  const dependsOn = [{ rule: 'interfaces/link-state', captures, keys: { name: '$card-1' } }];
  const rule = doc('Rule', 'r', { topic: 't', fields: { name: { constant: 'xe-3/0' } }, dependsOn });
  const { problems } = await compile({ 'a.yaml': linkRule() + rule });
  expect(problems.filter(({ severity }) => severity === 'error')).toEqual([]);
});
