import { parseExpression } from '../../expression/parse.js';
import { ExpressionError, type Expression } from '../../expression/syntax.js';
import type { RuleSpec } from '../../model/kinds/rule.js';
import { getOrCreate, own } from '../../model/objects.js';
import type { Path } from '../../model/problem.js';
import type { TargetShape } from '../../model/rows.js';
import { didYouMean, quote } from '../../model/text.js';
import type { Value } from '../../model/value.js';

export interface RuleFault {
  /** From the rule's `spec`. */
  path: Path;
  /** An offset into the value's text, or its key. */
  within?: number | 'key';
  message: string;
  /** The variable whose value is to blame. */
  variable?: string;
}

/** What a group, or a test, decides about a rule. */
export interface Binding {
  variables: ReadonlyMap<string, Value>;
  periodMs: number | undefined;
}

const parsedByRule = new WeakMap<RuleSpec, Map<string, Expression>>();

/** What the parts of one build share. It gathers faults, so that all are reported at once. */
export class BuildContext {
  readonly faults: RuleFault[] = [];
  readonly columns = new Set<string>();

  constructor(
    readonly spec: RuleSpec,
    readonly target: TargetShape,
    readonly binding: Binding,
  ) {}

  /** Runs `build`, and records its `ExpressionError` as a fault at `path`. */
  attempt<Result>(path: Path, build: () => Result): Result | undefined {
    try {
      return build();
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      this.faults.push({ path, within: error.at, message: error.message, variable: error.variable });
      return undefined;
    }
  }

  /** A rule is built again for each set of variables, but parsed once. */
  parse(source: string): Expression {
    const parsed = getOrCreate(parsedByRule, this.spec, () => new Map<string, Expression>());
    return getOrCreate(parsed, source, () => parseExpression(source));
  }

  readonly variable = (name: string, at: number): Value | undefined => {
    if (own(this.spec.variables, name)) return this.binding.variables.get(name);
    const hint = didYouMean(name, Object.keys(this.spec.variables ?? {}), 'Add it under "variables".');
    throw new ExpressionError(`the rule declares no variable ${quote(name)}. ${hint}`, at);
  };

  useColumn(column: string, at: number): void {
    const problem = this.target.checkColumn(column);
    if (problem !== undefined) throw new ExpressionError(problem, at);
    this.columns.add(column);
  }
}
