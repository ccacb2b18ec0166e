import type { FieldSpec } from '../../model/kinds/rule.js';
import { narrowInteger, toNumeric, type Value } from '../../model/value.js';

/** Gives undefined for text that is no number. */
export type Convert = (value: Value) => Value | undefined;

function toInteger(value: Value): Value | undefined {
  const number = toNumeric(value);
  if (typeof number !== 'number') return number;
  // Adding zero turns -0 into 0.
  const whole = Math.trunc(number) + 0;
  return Number.isSafeInteger(whole) ? whole : narrowInteger(BigInt(whole));
}

function toFloat(value: Value): Value | undefined {
  const number = toNumeric(value);
  return number === undefined ? undefined : Number(number);
}

const converters: Record<NonNullable<FieldSpec['type']>, Convert> = {
  string: String,
  integer: toInteger,
  float: toFloat,
};

export function converterOf(field: FieldSpec): Convert {
  if (field.type) return converters[field.type];
  return field.path === undefined ? (value) => value : String;
}
