/** What a column or field holds. An integer is a bigint only beyond 2^53, so equal values are `===`. */
export type Value = string | number | bigint;
export type Numeric = number | bigint;

const INTEGER = /^[+-]?\d{1,40}$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const LARGEST_EXACT = BigInt(Number.MAX_SAFE_INTEGER);

export function narrowInteger(integer: bigint): Numeric {
  return integer >= -LARGEST_EXACT && integer <= LARGEST_EXACT ? Number(integer) : integer;
}

/** The number that a value reads as, if any. */
export function toNumeric(value: Value | undefined): Numeric | undefined {
  if (typeof value !== 'string') return value;
  const text = value.trim();
  if (INTEGER.test(text)) return text.length <= 15 ? Number(text) : narrowInteger(BigInt(text));
  if (!DECIMAL.test(text)) return undefined;
  const number = Number(text);
  return Number.isFinite(number) ? number : undefined;
}

/** Integers beyond 2^53 are written as strings. */
export function toJsonValue(value: Value | undefined): string | number | null {
  return typeof value === 'bigint' ? value.toString() : (value ?? null);
}

/** A scalar as YAML gives it. The rule language has no booleans, so they are the texts `true` and `false`. */
export function fromScalar(scalar: string | number | boolean): Value {
  return typeof scalar === 'boolean' ? String(scalar) : scalar;
}
