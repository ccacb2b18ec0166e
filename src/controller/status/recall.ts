import { Type, type Static } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { ConditionSchema } from '../../model/conditions.js';
import { parseData } from '../../source/yaml/parse.js';
import { YamlFault } from '../../source/yaml/to-data.js';

const Revision = Type.Union([Type.String(), Type.Null()], { default: null });
const Recalled = Type.Object({
  revision: Revision,
  attemptedRevision: Revision,
  conditions: Type.Array(ConditionSchema),
});
export type Recalled = Static<typeof Recalled>;

/** What a file of the status branch said. Anyone may have edited it, so it may say nothing. */
export function recall(text: string | undefined): Recalled | undefined {
  try {
    const data = Value.Default(Recalled, parseData(text ?? ''));
    return Value.Check(Recalled, data) ? data : undefined;
  } catch (error) {
    if (error instanceof YamlFault) return undefined;
    throw error;
  }
}
