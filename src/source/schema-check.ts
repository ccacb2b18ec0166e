import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { getOrCreate, isRecord } from '../model/objects.js';
import type { Path } from '../model/problem.js';
import { documentSchema, type Kind } from '../model/resource.js';
import { closestName, didYouMean, listSome, quote } from '../model/text.js';

export interface SchemaFault {
  path: Path;
  within?: 'key';
  message: string;
}

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  object: 'a mapping',
  array: 'a list',
  null: 'null',
};

// No `coerceTypes`: it would turn `1.10` into "1.1".
const ajv = new Ajv({
  allErrors: true,
  verbose: true,
  strict: false,
  validateSchema: false,
  meta: false,
  code: { optimize: false },
});
const validators = new Map<Kind, ValidateFunction>();

/**
 * Checks a document against its kind's schema. Where text is wanted and YAML read a number or a boolean,
 * `data` is given what the user wrote, if `mayRetype` allows.
 */
export function checkSchema(
  kind: Kind,
  data: unknown,
  sourceOf: (path: Path) => string | undefined,
  mayRetype: (value: unknown) => boolean = () => true,
): SchemaFault[] {
  const validate = getOrCreate(validators, kind, () => ajv.compile(documentSchema(kind)));
  if (validate(data)) return [];
  const retyped = (validate.errors ?? []).filter(
    (error) => wantsTextForScalar(error) && mayRetype(error.data),
  );
  for (const error of retyped) {
    const path = pathOf(error);
    const written = typeof error.data === 'number' ? undefined : sourceOf(path);
    setAt(data, path, written ?? String(error.data));
  }
  if (retyped.length > 0 && validate(data)) return [];
  return describeAll(validate.errors ?? []);
}

/** A check of data that is no document, such as the body of a request. */
export function checkerOf(schema: object): (data: unknown) => SchemaFault[] {
  let validate: ValidateFunction | undefined;
  return (data) => {
    validate ??= ajv.compile(schema);
    return validate(data) ? [] : describeAll(validate.errors ?? []);
  };
}

function typesOf(error: ErrorObject): string[] {
  return String(error.params.type).split(',');
}

function wantsTextForScalar(error: ErrorObject): boolean {
  const isRetyped = typeof error.data === 'number' || typeof error.data === 'boolean';
  return error.keyword === 'type' && isRetyped && typesOf(error).includes('string');
}

function pathOf(error: ErrorObject): string[] {
  const steps = error.instancePath.split('/').slice(1);
  return steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}

function setAt(data: unknown, path: readonly string[], value: string): void {
  const parent = path.slice(0, -1).reduce((node, step) => (node as Record<string, unknown>)[step], data);
  (parent as Record<string, unknown>)[path.at(-1) ?? ''] = value;
}

function describeAll(errors: readonly ErrorObject[]): SchemaFault[] {
  const faults = new Map<string, SchemaFault>();
  for (const error of errors) {
    if (error.keyword === 'propertyNames' || isExplainedByMisspelling(error)) continue;
    const fault = describe(error);
    const place = JSON.stringify([fault.path, error.params.missingProperty]);
    if (!faults.has(place)) faults.set(place, fault);
  }
  return [...faults.values()];
}

function knownKeys(error: ErrorObject): string[] {
  const properties: unknown = error.parentSchema?.properties;
  return isRecord(properties) ? Object.keys(properties) : [];
}

/** `hots:` is one mistake, though it is both an unknown key and a missing one. */
function isExplainedByMisspelling(error: ErrorObject): boolean {
  if (error.keyword !== 'required' || !isRecord(error.data)) return false;
  const known = knownKeys(error);
  return Object.keys(error.data).some((key) => closestName(key, known) === error.params.missingProperty);
}

function describe(error: ErrorObject): SchemaFault {
  const path = pathOf(error);
  const subject = subjectOf(path);
  if (error.keyword === 'additionalProperties') {
    const key = String(error.params.additionalProperty);
    return { path: [...path, key], within: 'key', message: describeUnknownKey(key, subject, error) };
  }
  if (error.keyword === 'required') {
    return {
      path,
      within: 'key',
      message: `${subject} lacks ${quote(String(error.params.missingProperty))}. Add it.`,
    };
  }
  if (error.propertyName !== undefined) {
    const message = `${quote(error.propertyName)} ${requirement(error)}`;
    return { path: [...path, error.propertyName], within: 'key', message };
  }
  return { path, message: `${subject} ${requirement(error)}` };
}

function subjectOf(path: readonly string[]): string {
  const [last, parent] = [path.at(-1), path.at(-2)];
  if (last === undefined) return 'the document';
  return parent !== undefined && /^\d+$/.test(last) ? `this item of ${quote(parent)}` : quote(last);
}

function describeUnknownKey(key: string, subject: string, error: ErrorObject): string {
  const known = knownKeys(error);
  const closest = closestName(key, known);
  if (closest) return `unknown key ${quote(key)} in ${subject}. Did you mean ${quote(closest)}?`;
  const keys = `It takes ${listSome(known, 12)}.`;
  // A comma cuts unquoted text in two, and the second half may be part of a secret.
  if (isRecord(error.data) && error.data[key] === null) {
    return `a key without a value in ${subject}. Inside { }, text with a comma takes quotes. ${keys}`;
  }
  return `unknown key ${quote(key)} in ${subject}. ${keys}`;
}

/** Never repeats a value of the wrong type, which may be a secret in the wrong place. */
function requirement(error: ErrorObject): string {
  const { keyword, data } = error;
  const limit = String(error.params.limit);
  const expected: unknown = error.parentSchema?.expected;
  if (data === null) return 'is empty. Give it a value, or remove it.';
  if (keyword === 'type') return typeRequirement(error);
  if (keyword === 'pattern' && typeof expected === 'string') return `must be ${expected}.`;
  if (keyword === 'enum' && Array.isArray(error.schema)) {
    const choices = error.schema.map(String);
    return `must be one of ${choices.join(', ')}. ${typeof data === 'string' ? didYouMean(data, choices, '') : ''}`.trimEnd();
  }
  if (keyword === 'minLength' || keyword === 'minItems') return 'must not be empty.';
  if (keyword === 'maxLength') return `may be ${limit} characters at most.`;
  if (keyword === 'maxItems') return `may have ${limit} items at most.`;
  if (keyword === 'minimum') return `must be ${limit} or more.`;
  if (keyword === 'maximum') return `must be ${limit} or less.`;
  return `${error.message ?? 'is not valid'}.`;
}

function typeRequirement(error: ErrorObject): string {
  const types = typesOf(error);
  const wanted = `must be ${types.map((type) => TYPE_NAMES[type] ?? type).join(' or ')}.`;
  if (wantsTextForScalar(error)) return `${wanted} Put it in quotes.`;
  if (typeof error.data !== 'string') {
    return types.includes('string')
      ? `${wanted} Text that starts with [ or { or holds ": " takes quotes.`
      : wanted;
  }
  if (!types.includes('integer') && !types.includes('number')) return wanted;
  if (/^0\d+$/.test(error.data)) return `${wanted} Remove the leading zero: YAML 1.1 would read it as octal.`;
  return `${wanted} Write it in plain digits, without quotes or extra zeros.`;
}
