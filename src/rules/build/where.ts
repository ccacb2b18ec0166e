import { compileCondition } from '../../expression/conditions.js';
import { createFrame, type Scope, type Truth } from '../../expression/scope.js';
import { ExpressionError } from '../../expression/syntax.js';
import { own } from '../../model/objects.js';
import type { Path } from '../../model/problem.js';
import type { SensorRow } from '../../model/rows.js';
import type { BuildContext } from './context.js';

export type RowTest = (row: SensorRow) => Truth;

/** A `where` tests one sensor row: its names are columns, and it has no past. */
export function buildWhere(
  context: BuildContext,
  source: string | undefined,
  path: Path,
): RowTest | undefined {
  if (source === undefined) return undefined;
  const columns: string[] = [];
  const scope: Scope = {
    slot(name, at) {
      const column = own(context.spec.fields, name)?.path;
      if (column !== undefined && context.target.checkColumn(name) !== undefined) {
        throw new ExpressionError(`in "where", names are columns, not fields. Write $${column}.`, at);
      }
      context.useColumn(name, at);
      return columns.push(name) - 1;
    },
    isNumeric: (name) => context.target.isNumeric(name),
    counter: () => undefined,
    variable: context.variable,
    offsetBaseMs: context.binding.periodMs,
    events: false,
    remember(_tracker, at) {
      throw new ExpressionError(
        '"where" sees one row, and no earlier ones. Move this to a formula or a term.',
        at,
      );
    },
  };
  const condition = context.attempt(path, () => compileCondition(context.parse(source), scope));
  if (!condition) return undefined;
  const frame = createFrame(0, [], []);
  return (row) => {
    frame.values = columns.map((column) => row.get(column));
    return condition.evaluate(frame);
  };
}
