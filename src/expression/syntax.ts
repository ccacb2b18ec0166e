import type { Span } from '../model/duration.js';
import type { Value } from '../model/value.js';

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';
export type ComparisonOperator = '==' | '!=' | '<' | '<=' | '>' | '>=';

/** A parsed expression. `at` is its offset in the source text. */
export type Expression = { at: number } & (
  | { type: 'number'; value: Value }
  /** `text` may hold `{{variables}}`, as may a pattern's `source`. */
  | { type: 'text'; text: string }
  | { type: 'pattern'; source: string; flags: string }
  | { type: 'span'; span: Span }
  | { type: 'name'; name: string }
  | { type: 'variable'; name: string }
  | { type: 'call'; name: string; args: Expression[] }
  | { type: 'negate' | 'not'; operand: Expression }
  | { type: 'arithmetic'; operator: ArithmeticOperator; left: Expression; right: Expression }
  | { type: 'comparison'; operator: ComparisonOperator; left: Expression; right: Expression }
  | { type: 'match'; negated: boolean; left: Expression; right: Expression }
  | { type: 'and' | 'or'; operands: Expression[] }
  | { type: 'for' | 'within'; operand: Expression; window: Expression }
);

export type ExpressionOf<Type extends Expression['type']> = Expression & { type: Type };

/** A fault in an expression. `variable` is set where the value of a variable is to blame. */
export class ExpressionError extends Error {
  constructor(
    message: string,
    readonly at: number,
    readonly variable?: string,
  ) {
    super(message);
  }
}

function childrenOf(node: Expression): Expression[] {
  if ('window' in node) return [node.operand, node.window];
  if ('operand' in node) return [node.operand];
  if ('operands' in node) return node.operands;
  if ('left' in node) return [node.left, node.right];
  return 'args' in node ? node.args : [];
}

/** Every `$name` that an expression reads. */
export function namesIn(node: Expression): ExpressionOf<'name'>[] {
  return node.type === 'name' ? [node] : childrenOf(node).flatMap(namesIn);
}
