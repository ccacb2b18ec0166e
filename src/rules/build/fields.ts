import { compileIsUpdated } from '../../expression/functions.js';
import { ExpressionError, namesIn, type Expression } from '../../expression/syntax.js';
import { variablesIn, VARIABLE_SOURCE } from '../../expression/template.js';
import { boundText, compileValue } from '../../expression/values.js';
import type { FieldSpec } from '../../model/kinds/rule.js';
import { getOrCreate } from '../../model/objects.js';
import type { Scalar } from '../../model/schema.js';
import { didYouMean, listSome, quote } from '../../model/text.js';
import { fromScalar, type Value } from '../../model/value.js';
import type { BuildContext } from './context.js';
import { converterOf } from './field-types.js';
import type { Layout } from './layout.js';
import { buildWhere, type RowTest } from './where.js';

interface Field {
  name: string;
  slot: number;
  spec: FieldSpec;
}

interface Formula extends Field {
  expression: Expression;
}

const ONLY_A_VARIABLE = new RegExp(`^${VARIABLE_SOURCE}$`);

/** Fills `layout` with the rule's fields. Gives the `where` of each key, which drops whole rows. */
export function buildFields(context: BuildContext, layout: Layout): RowTest[] {
  const rowTests: RowTest[] = [];
  const formulas: Formula[] = [];
  for (const [name, spec] of Object.entries(context.spec.fields ?? {})) {
    const field = { name, spec, slot: layout.slot(name, 0) };
    const { path, formula } = spec;
    if (!checkShape(context, field)) continue;
    if (path !== undefined) {
      context.attempt(['fields', name, 'path'], () => context.useColumn(path, 0));
      let where = buildWhere(context, spec.where, ['fields', name, 'where']);
      if (where && context.spec.keys?.includes(name)) {
        rowTests.push(where);
        where = undefined;
      }
      layout.inputs.set(field.slot, {
        name,
        slot: field.slot,
        column: path,
        feeds: where && ((row) => where(row) === true),
        convert: converterOf(spec),
        fallback: fixedValue(context, field, 'default'),
      });
    } else if (formula !== undefined) {
      const expression = context.attempt(['fields', name, 'formula'], () => context.parse(formula));
      if (expression) formulas.push({ ...field, expression });
    } else {
      layout.initialValues[field.slot] = fixedValue(context, field, 'constant');
    }
  }
  for (const formula of inDependencyOrder(context, formulas)) {
    context.attempt(['fields', formula.name, 'formula'], () => buildFormula(context, layout, formula));
  }
  return rowTests;
}

function checkShape(context: BuildContext, { name, spec }: Field): boolean {
  const fault = (message: string, ...path: string[]): false => {
    context.faults.push({ path: ['fields', name, ...path], within: 'key', message });
    return false;
  };
  const sources = (['path', 'constant', 'formula'] as const).filter((source) => spec[source] !== undefined);
  if (sources.length !== 1)
    return fault(`field ${quote(name)} must have exactly one of path, constant and formula.`);
  if (spec.where !== undefined && spec.path === undefined) {
    return fault('"where" goes with "path". To drop rows, put it on the sensor.', 'where');
  }
  const sensors = Object.keys(context.spec.sensors);
  if (spec.sensor === undefined || sensors.includes(spec.sensor)) return true;
  const hint = didYouMean(spec.sensor, sensors, `It has ${listSome(sensors)}.`);
  return fault(`the rule has no sensor ${quote(spec.sensor)}. ${hint}`, 'sensor');
}

function fixedValue(
  context: BuildContext,
  { name, spec }: Field,
  key: 'constant' | 'default',
): Value | undefined {
  const written = spec[key];
  if (written === undefined) return undefined;
  return context.attempt(['fields', name, key], () => {
    const value = bindScalar(context, written);
    const converted = value === undefined ? undefined : converterOf(spec)(value);
    if (value === undefined || converted !== undefined) return converted;
    const message = `${quote(String(value))} is no number, but field ${quote(name)} has the type ${spec.type ?? ''}.`;
    throw new ExpressionError(`${message} Write digits only.`, 0, variablesIn(String(written))[0]);
  });
}

function bindScalar(context: BuildContext, written: Scalar): Value | undefined {
  if (typeof written !== 'string') return fromScalar(written);
  const variable = ONLY_A_VARIABLE.exec(written)?.[1];
  return variable === undefined ? boundText(written, 0, context) : context.variable(variable, 0);
}

function buildFormula(context: BuildContext, layout: Layout, formula: Formula): void {
  const { name, slot, expression } = formula;
  const scope = layout.scope(context.binding.periodMs);
  const compiled = compileValue(expression, scope);
  const isUpdated = compileIsUpdated(expression, scope);
  const convert = converterOf(formula.spec);
  const fallback = fixedValue(context, formula, 'default');
  layout.steps.push((frame) => {
    const result = compiled.evaluate(frame);
    const value = result === undefined ? fallback : convert(result);
    frame.values[slot] = value;
    if (frame.updated) frame.updated[slot] = isUpdated(frame);
    if (value !== undefined) return;
    frame.causes ??= [];
    frame.causes[slot] = result === undefined ? compiled.explain(frame) : `$${name} is not a number`;
  });
}

function inDependencyOrder(context: BuildContext, formulas: readonly Formula[]): Formula[] {
  const names = new Set(formulas.map(({ name }) => name));
  const waitingFor = new Map<Formula, Set<string>>();
  const readers = new Map<string, Formula[]>();
  for (const formula of formulas) {
    const read = namesIn(formula.expression).map(({ name }) => name);
    const needed = new Set(read.filter((name) => names.has(name)));
    waitingFor.set(formula, needed);
    for (const name of needed) getOrCreate(readers, name, () => []).push(formula);
  }

  const ordered = formulas.filter((formula) => waitingFor.get(formula)?.size === 0);
  for (const done of ordered) {
    waitingFor.delete(done);
    for (const reader of readers.get(done.name) ?? []) {
      const needed = waitingFor.get(reader);
      if (needed?.delete(done.name) && needed.size === 0) ordered.push(reader);
    }
  }
  if (waitingFor.size > 0) reportCycle(context, waitingFor);
  return ordered;
}

function reportCycle(context: BuildContext, waitingFor: ReadonlyMap<Formula, Set<string>>): void {
  const nextOf = new Map([...waitingFor].map(([formula, needed]) => [formula.name, [...needed][0] ?? '']));
  const visited = new Set<string>();
  let name = [...nextOf.keys()][0] ?? '';
  for (; !visited.has(name); name = nextOf.get(name) ?? '') visited.add(name);
  const trail = [...visited];
  const cycle = [...trail.slice(trail.indexOf(name)), name].join(' -> ');
  const message = `formulas depend on each other in a cycle: ${cycle}. Change one of them.`;
  context.faults.push({ path: ['fields', name, 'formula'], message });
}
