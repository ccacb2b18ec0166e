import { compileCondition, join } from '../../expression/conditions.js';
import type { CompiledCondition, Scope } from '../../expression/scope.js';
import { OFFSET_WITHOUT_BASE, parseSpan, spanMs } from '../../model/duration.js';
import type { TermSpec, TriggerSpec } from '../../model/kinds/rule.js';
import type { Path } from '../../model/problem.js';
import { quote } from '../../model/text.js';
import { judge, type Term } from '../judge.js';
import type { Trigger } from '../program.js';
import type { BuildContext } from './context.js';
import type { Layout } from './layout.js';
import { buildMessage } from './messages.js';

const FREQUENCY_WITHOUT_PERIOD_MS = 10_000;
const SHORTEST_FREQUENCY_MS = 50;

export function buildTriggers(context: BuildContext, layout: Layout): Trigger[] {
  return Object.entries(context.spec.triggers ?? {}).map(([name, trigger]) => {
    const frequencyMs = frequencyOf(context, trigger, ['triggers', name, 'frequency']);
    const scope = layout.scope(frequencyMs);
    const names = new Set<string>();
    const terms = trigger.terms.map((term, index) => {
      const path = ['triggers', name, 'terms', index];
      if (names.has(term.name)) {
        context.faults.push({
          path: [...path, 'name'],
          message: `two terms are named ${quote(term.name)}. Rename one.`,
        });
      }
      names.add(term.name);
      return buildTerm(context, layout, scope, term, path);
    });
    return { name, frequencyMs, judge: (frame) => judge(terms, frame) };
  });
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

function buildTerm(context: BuildContext, layout: Layout, scope: Scope, term: TermSpec, path: Path): Term {
  const { color, message, next = false } = term.then ?? {};
  if (term.then && color === undefined && (message !== undefined || !next)) {
    const text = '"then" needs a color. For no status, leave "then" out.';
    context.faults.push({ path: [...path, 'then'], within: 'key', message: text });
  }
  const built =
    message === undefined
      ? undefined
      : context.attempt([...path, 'then', 'message'], () => buildMessage(context, layout, message));
  return {
    name: term.name,
    when: buildWhen(context, scope, term.when, [...path, 'when']),
    color,
    message: built ?? (() => term.name),
    next,
  };
}

function buildWhen(
  context: BuildContext,
  scope: Scope,
  when: TermSpec['when'],
  path: Path,
): CompiledCondition | undefined {
  const build = (source: string, sourcePath: Path): CompiledCondition | undefined =>
    context.attempt(sourcePath, () => compileCondition(context.parse(source), scope));
  if (when === undefined) return undefined;
  if (typeof when === 'string') return build(when, path);
  return join(
    'and',
    when.flatMap((source, index) => build(source, [...path, index]) ?? []),
  );
}
