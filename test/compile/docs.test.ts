import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { runRuleTest } from '../../src/rules/testing/run.js';
import { compile } from '../support/documents.js';
import { compileRule } from '../support/engine.js';

function examplesOf(page: string) {
  const text = readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), 'utf8');
  const examples = [...text.matchAll(/^```yaml\n(.*?)^```/gms)].map(([, example]) => example);
  expect(examples).not.toEqual([]);
  return examples;
}

it("takes the manual's examples as one sound repository", async () => {
  const pages = ['repository', 'rules', 'references', 'tagging', 'testing', 'reports', 'kubernetes'];
  const { messages, desired, tests } = await compile(
    Object.fromEntries(pages.map((page) => [`${page}.yaml`, examplesOf(page).join('---\n')])),
  );
  expect(messages.filter((message) => !message.includes('is in no playbook'))).toEqual([]);
  expect([...desired.links.values()]).toEqual([[['edge1 edge links interfaces/link-state']]]);
  expect(await Promise.all(tests.map(({ plan }) => runRuleTest(plan)))).toEqual([[], []]);
});

it("takes the SNMP page's sensors", async () => {
  for (const example of examplesOf('snmp')) expect((await compileRule(parse(example))).messages).toEqual([]);
});
