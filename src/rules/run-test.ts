import { durationMs } from '../model/duration.js';
import { rankOf, type RowStatus } from '../model/health.js';
import type { Expectation, RuleTestSpec, TestSample } from '../model/kinds/rule-test.js';
import { getOrCreate, own } from '../model/objects.js';
import type { Batch, SensorRow } from '../model/rows.js';
import type { Scalar } from '../model/schema.js';
import { fromScalar, toJsonValue, toNumeric, type Value } from '../model/value.js';
import { RuleInstance } from './instance.js';
import type { Program } from './program.js';

export interface Mismatch {
  /** The index in `expect`. */
  expectation: number;
  /** `color`, `message` or `fields.NAME`. */
  subject: string;
  expected: Scalar | null;
  actual: Scalar | null;
  /** What the engine said, where that helps to see why. */
  detail?: string;
}

const FLOAT_TOLERANCE = 1e-9;

/** Runs a test on the production engine. The clock is only the times that the test gives. */
export function runRuleTest(test: RuleTestSpec, program: Program): Mismatch[] {
  const instance = new RuleInstance(program);
  const batches = batchesOf(test.samples).reverse();
  const expectations = test.expect.map((expectation, index) => ({
    expectation,
    index,
    time: durationMs(expectation.at),
  }));
  expectations.sort((left, right) => left.time - right.time);
  return expectations.flatMap(({ expectation, index, time }) => {
    for (let batch = batches.at(-1); batch && batch.time <= time; batch = batches.at(-1)) {
      instance.take(batch);
      batches.pop();
    }
    instance.advance(time);
    const mismatches = [...checkStatus(expectation, instance), ...checkFields(expectation, instance)];
    return mismatches.map((mismatch) => ({ expectation: index, ...mismatch }));
  });
}

function batchesOf(samples: readonly TestSample[]): Batch[] {
  const batches: Batch[] = [];
  const polls = new Map<number, SensorRow[]>();
  for (const { at, event, values = {}, reason = 'the poll failed' } of samples) {
    const time = durationMs(at);
    const cells = Object.entries(values).flatMap(([column, cell]) =>
      cell === null ? [] : [[column, fromScalar(cell)] as const],
    );
    if (event === 'failed') batches.push({ type: 'failed', time, reason });
    else if (event === 'restart') batches.push({ type: 'restart', time });
    else if (event === 'delete') batches.push({ type: 'delete', time, rows: [new Map(cells)] });
    else {
      const rows = getOrCreate(polls, time, () => {
        const poll: SensorRow[] = [];
        batches.push({ type: 'rows', time, rows: poll });
        return poll;
      });
      if (event !== 'empty') rows.push(new Map(cells));
    }
  }
  const isRestart = (batch: Batch): number => Number(batch.type === 'restart');
  return batches.sort((left, right) => left.time - right.time || isRestart(right) - isRestart(left));
}

/** Without `keys` or `trigger`, an expectation is about the worst status of all rows or triggers. */
function checkStatus(
  { keys = {}, trigger, color, message }: Expectation,
  instance: RuleInstance,
): Omit<Mismatch, 'expectation'>[] {
  const isMeant = (status: RowStatus): boolean =>
    (trigger === undefined || status.trigger === trigger || status.trigger === '') &&
    Object.entries(keys).every(([name, value]) => own(status.keys, name) === String(value));
  const meant = instance.statuses().filter(isMeant);
  const [worst] = meant.sort((left, right) => rankOf(left.color) - rankOf(right.color));
  const actualColor = worst?.color ?? 'none';
  if (color !== undefined && color !== actualColor) {
    return [{ subject: 'color', expected: color, actual: actualColor, detail: worst?.message }];
  }
  if (message === undefined || message === worst?.message) return [];
  return [{ subject: 'message', expected: message, actual: worst?.message ?? null }];
}

function checkFields(
  { keys, fields = {} }: Expectation,
  instance: RuleInstance,
): Omit<Mismatch, 'expectation'>[] {
  const row = instance.fieldsOf(instance.program.keys.map(({ name }) => String(own(keys, name))));
  const detail = row ? undefined : 'there is no such row';
  return Object.entries(fields)
    .filter(([name, expected]) => !agrees(expected, row?.get(name)))
    .map(([name, expected]) => ({
      subject: `fields.${name}`,
      expected,
      actual: toJsonValue(row?.get(name)),
      detail,
    }));
}

function agrees(expected: Scalar | null, actual: Value | undefined): boolean {
  if (expected === null || actual === undefined) return expected === null && actual === undefined;
  if (typeof actual === 'string') return actual === String(expected);
  const wanted = toNumeric(fromScalar(expected));
  if (wanted === undefined) return false;
  const isWhole = (number: number | bigint): boolean => Number.isInteger(Number(number));
  if (isWhole(wanted) && isWhole(actual)) return BigInt(wanted) === BigInt(actual);
  return Math.abs(Number(actual) - Number(wanted)) <= FLOAT_TOLERANCE * Math.abs(Number(wanted));
}
