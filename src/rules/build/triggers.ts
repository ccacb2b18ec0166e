import { slotsProbedIn } from '../../expression/marks.js';
import type { CompiledValue, Scope } from '../../expression/scope.js';
import { OFFSET_WITHOUT_BASE, parseSpan, spanMs } from '../../model/duration.js';
import type { TermSpec, TriggerSpec } from '../../model/kinds/rule.js';
import type { Path } from '../../model/problem.js';
import { quote } from '../../model/text.js';
import type { Term, Trigger } from '../program.js';
import type { BuildContext } from './context.js';
import { buildAction } from './functions.js';
import type { Layout } from './layout.js';
import { warnOfUnreachableTerms } from './reachability.js';
import { buildMessage } from './templates.js';
import { buildWhen } from './where.js';

export const FREQUENCY_WITHOUT_PERIOD_MS = 10_000;
const SHORTEST_FREQUENCY_MS = 50;
const LONGEST_HOLD_MS = 7 * 86_400_000;

export function buildTriggers(context: BuildContext, layout: Layout): Trigger[] {
  // All conditions come first: the columns that they use are no surprise in a message.
  const begun = Object.entries(context.spec.triggers ?? {}).map(([name, trigger]) => {
    const frequencyMs = frequencyOf(context, trigger, ['triggers', name, 'frequency']);
    const scope = layout.scope(frequencyMs);
    const path = ['triggers', name, 'terms'];
    const conditions = trigger.terms.map(({ when }, index) =>
      buildCondition(context, scope, when, [...path, index, 'when']),
    );
    const holdMs = holdOf(context, trigger, frequencyMs, ['triggers', name, 'hold']);
    const clear = buildWhen(context, scope, trigger.clear, ['triggers', name, 'clear']);
    return { name, frequencyMs, holdMs, clear, path, conditions, specs: trigger.terms };
  });
  return begun.map(({ name, frequencyMs, holdMs, clear, path, conditions, specs }) => {
    checkNames(context, specs, path);
    const terms = specs.map((spec, index): Term => {
      const { color, message, actions, next } = buildOutcome(context, layout, spec, [...path, index, 'then']);
      const { when, probed = [], operands = [] } = conditions[index] ?? {};
      // Not spread: V8 then gives each term a shape of its own, which slows every judgement.
      return { name: spec.name, when, probed, operands, color, message, actions, next };
    });
    if (context.faults.length === 0)
      warnOfUnreachableTerms(context, layout, { terms: specs, frequencyMs }, path);
    return { name, frequencyMs, holdMs, clear, terms };
  });
}

function buildCondition(
  context: BuildContext,
  scope: Scope,
  written: TermSpec['when'],
  path: Path,
): Pick<Term, 'when' | 'probed' | 'operands'> {
  const operands: Term['operands'][number][] = [];
  const noteOperand = (label: string, { evaluate }: CompiledValue): void =>
    void operands.push({ label, evaluate });
  const when = buildWhen(context, { ...scope, noteOperand }, written, path);
  const sources = context.faults.length === 0 ? [written ?? []].flat() : [];
  return { when, operands, probed: sources.flatMap((source) => slotsProbedIn(context.parse(source), scope)) };
}

function checkNames(context: BuildContext, terms: readonly TermSpec[], path: Path): void {
  const names = new Set<string>();
  for (const [index, { name }] of terms.entries()) {
    if (names.has(name)) {
      context.faults.push({
        path: [...path, index, 'name'],
        message: `two terms are named ${quote(name)}. Rename one.`,
      });
    }
    names.add(name);
  }
}

function frequencyOf(context: BuildContext, trigger: TriggerSpec, path: Path): number {
  const { periodMs } = context.binding;
  const standard = periodMs ?? FREQUENCY_WITHOUT_PERIOD_MS;
  const span = parseSpan(trigger.frequency ?? '');
  if (!span) return standard;
  const frequencyMs = spanMs(span, periodMs);
  if (frequencyMs === undefined) {
    context.faults.push({ path, message: OFFSET_WITHOUT_BASE });
    return standard;
  }
  if (frequencyMs >= SHORTEST_FREQUENCY_MS) return frequencyMs;
  context.faults.push({ path, message: `a trigger's frequency must be ${SHORTEST_FREQUENCY_MS}ms or more.` });
  return standard;
}

function holdOf(context: BuildContext, { hold }: TriggerSpec, frequencyMs: number, path: Path): number {
  const span = parseSpan(hold ?? '');
  const holdMs = (span && spanMs(span, frequencyMs)) ?? 0;
  if (holdMs > LONGEST_HOLD_MS) context.faults.push({ path, message: '"hold" must be 1w or less.' });
  return Math.max(frequencyMs, holdMs);
}

function buildOutcome(
  context: BuildContext,
  layout: Layout,
  { name, then }: TermSpec,
  path: Path,
): Pick<Term, 'color' | 'message' | 'actions' | 'next'> {
  const { color, message, actions = [], next = false } = then ?? {};
  if (then && color === undefined && (message !== undefined || (!next && actions.length === 0))) {
    context.refuse(path, '"then" needs a color. For no status, leave "then" out.');
  }
  const built =
    message === undefined
      ? undefined
      : context.attempt([...path, 'message'], () => buildMessage(context, layout, message));
  return {
    color,
    message: built ?? (() => name),
    actions: actions.flatMap(
      (action, index) => buildAction(context, layout, action, name, [...path, 'actions', index]) ?? [],
    ),
    next,
  };
}
