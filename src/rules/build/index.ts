import { ExpressionError } from '../../expression/syntax.js';
import { durationMs } from '../../model/duration.js';
import type { RuleSpec } from '../../model/kinds/rule.js';
import { own } from '../../model/objects.js';
import type { TargetShape } from '../../model/rows.js';
import { quote } from '../../model/text.js';
import type { Key, Program } from '../program.js';
import { BuildContext, type Binding, type RuleFault } from './context.js';
import { buildFields } from './fields.js';
import { Layout } from './layout.js';
import { buildTriggers } from './triggers.js';
import { buildWhere } from './where.js';

const HOUR_MS = 3_600_000;

/** Compiles a rule to closures. The program may be run only if there are no faults. */
export function buildProgram(
  spec: RuleSpec,
  target: TargetShape,
  binding: Binding,
): { program: Program; faults: RuleFault[] } {
  const context = new BuildContext(spec, target, binding);
  const layout = new Layout(context);
  const [sensorName = '', sensor] = Object.entries(spec.sensors)[0] ?? [];

  const rowTests = buildFields(context, layout);
  const sensorTest = buildWhere(context, sensor?.where, ['sensors', sensorName, 'where']);
  if (sensorTest) rowTests.push(sensorTest);
  const keys = (spec.keys ?? []).flatMap(
    (name, index) => context.attempt(['keys', index], () => buildKey(context, layout, name, index)) ?? [],
  );
  const triggers = buildTriggers(context, layout);

  const { memories, longestWindowMs } = layout;
  const program: Program = {
    delivery: target.delivery,
    periodMs: binding.periodMs,
    expireMs: sensor?.expire === undefined ? Math.max(HOUR_MS, longestWindowMs) : durationMs(sensor.expire),
    lookbackMs: longestWindowMs + Math.max(0, ...triggers.map((trigger) => trigger.frequencyMs)),
    takesRates: layout.takesRates,
    columns: [...context.columns].sort(),
    accepts: (row) => rowTests.every((test) => test(row) !== false),
    keys,
    inputs: [...layout.inputs.values()],
    initialValues: layout.initialValues,
    fieldSlots: layout.fieldSlots,
    createMemory: () => memories.map((create) => create()),
    steps: layout.steps,
    triggers,
  };
  return { program, faults: context.faults };
}

function buildKey(context: BuildContext, layout: Layout, name: string, index: number): Key {
  if (context.spec.keys?.indexOf(name) !== index) {
    throw new ExpressionError(`key ${quote(name)} is listed twice. Remove one.`, 0);
  }
  if (own(context.spec.fields, name)?.formula !== undefined) {
    throw new ExpressionError(`key ${quote(name)} is a formula. A key must be a path or a constant.`, 0);
  }
  const slot = layout.slot(name, 0);
  const input = layout.inputs.get(slot);
  if (!input) return { name, read: () => layout.initialValues[slot] };
  return {
    name,
    read(row) {
      const cell = row.get(input.column);
      return cell === undefined ? input.fallback : input.convert(cell);
    },
  };
}
