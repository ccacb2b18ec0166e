import type { Expectation, TestSample } from '../model/kinds/rule-test.js';
import type { Resource } from '../model/resource.js';
import { didYouMean, listSome, quote } from '../model/text.js';
import type { Program } from '../rules/program.js';
import { checkVariableNames, type Binder } from './binding.js';
import type { Catalog } from './catalog.js';
import { periodOf, profilesOf } from './frequencies.js';
import type { Report } from './report.js';
import type { CheckedRule } from './rules.js';

export interface CompiledTest {
  resource: Resource<'RuleTest'>;
  /** Undefined where the test or its rule has an error. */
  program: Program | undefined;
}

/** `path` starts at the sample or expectation. */
interface Fault {
  path: string[];
  message: string;
}

export function compileTest(
  resource: Resource<'RuleTest'>,
  context: { catalog: Catalog; rules: ReadonlyMap<string, CheckedRule>; binder: Binder; report: Report },
): CompiledTest {
  const { catalog, rules, binder, report } = context;
  const { spec } = resource;
  const rulePlace = { resource, path: ['rule'] };
  catalog.follow('Rule', spec.rule, rulePlace);
  const profiles = profilesOf(resource, catalog);
  const rule = rules.get(spec.rule);
  if (!rule) return { resource, program: undefined };

  const layer = { values: spec.variables, place: { resource, path: ['variables'] } };
  checkVariableNames(layer, [rule], report);
  const program = binder.bind(rule, periodOf(rule, profiles), [layer], rulePlace)?.program;
  if (!program) return { resource, program };

  const faults = [
    ...spec.samples.flatMap((sample, index) => under(['samples', index], checkSample(sample, rule))),
    ...spec.expect.flatMap((expectation, index) =>
      under(['expect', index], checkExpectation(expectation, program)),
    ),
  ];
  for (const { path, message } of faults) report.error({ resource, path, within: 'key' }, message);
  for (const [index, { values = {} }] of spec.samples.entries()) {
    for (const column of Object.keys(values)) {
      const problem = rule.target.checkColumn(column);
      const path = ['samples', index, 'values', column];
      if (problem !== undefined) report.warn('sample', { resource, path, within: 'key' }, problem);
    }
  }
  return { resource, program: faults.length === 0 ? program : undefined };
}

function under([list, index]: [string, number], faults: Fault[]): Fault[] {
  return faults.map(({ path, message }) => ({ path: [list, String(index), ...path], message }));
}

function unknownNames(
  noun: string,
  names: string[],
  known: string[],
  pathOf: (name: string) => string[],
): Fault[] {
  const fallback = known.length > 0 ? `It has ${listSome(known)}.` : 'It has none.';
  return names
    .filter((name) => !known.includes(name))
    .map((name) => ({
      path: pathOf(name),
      message: `the rule has no ${noun} ${quote(name)}. ${didYouMean(name, known, fallback)}`,
    }));
}

function checkSample({ sensor, values, event }: TestSample, rule: CheckedRule): Fault[] {
  const faults = unknownNames('sensor', sensor === undefined ? [] : [sensor], [rule.sensorName], () => [
    'sensor',
  ]);
  const needsValues = event === undefined || event === 'delete';
  if (needsValues && !values)
    faults.push({ path: [], message: 'this sample needs "values". For none, write "event: empty".' });
  if (!needsValues && values)
    faults.push({ path: ['values'], message: `"event: ${event}" takes no values. Write two samples.` });
  return faults;
}

function checkExpectation(
  { keys, trigger, color, message, fields = {} }: Expectation,
  program: Program,
): Fault[] {
  const keyNames = program.keys.map(({ name }) => name);
  const triggerNames = program.triggers.map(({ name }) => name);
  const [givenKeys, givenFields] = [Object.keys(keys ?? {}), Object.keys(fields)];
  const faults = [
    ...unknownNames('key', givenKeys, keyNames, (name) => ['keys', name]),
    ...unknownNames('field', givenFields, [...program.fieldSlots.keys()], (name) => ['fields', name]),
    ...unknownNames('trigger', trigger ? [trigger] : [], triggerNames, () => ['trigger']),
  ];
  const namesARow = givenKeys.length > 0 || givenFields.length > 0;
  if (namesARow && givenKeys.length < keyNames.length) {
    faults.push({ path: ['keys'], message: `name the row by all of its keys: ${keyNames.join(', ')}.` });
  }
  if (color === undefined && message === undefined && givenFields.length === 0) {
    faults.push({ path: [], message: 'this expects nothing. Add "color", "message" or "fields".' });
  }
  return faults;
}
