import type { SensorRow } from '../model/rows.js';
import { quote } from '../model/text.js';
import type { Value } from '../model/value.js';
import type { Input, Program } from './program.js';

/** An input that was given, but cannot be used. */
export interface Unusable {
  cause: string;
}

/** What the sensor rows with one set of keys give, in the order of `Program.inputs`. */
export interface Reading {
  id: string;
  keys: string[];
  cells: (Value | Unusable | undefined)[];
  /** The SNMP index. When it moves, the row's counters belong to something else. */
  index: Value | undefined;
}

export interface Merged {
  readings: Map<string, Reading>;
  /** About the first row of a poll that lacks a key, or the first two that share keys and disagree. */
  warning: string | undefined;
  notNumbers: number;
}

const NO_CELLS: SensorRow = new Map();

/** The row's keys, or undefined if it lacks one. */
export function keysOf(program: Program, row: SensorRow): string[] | undefined {
  const keys: string[] = [];
  for (const key of program.keys) {
    const value = key.read(row);
    if (value === undefined) return undefined;
    keys.push(String(value));
  }
  return keys;
}

export function rowId(keys: readonly string[]): string {
  return keys.length === 1 ? (keys[0] ?? '') : JSON.stringify(keys);
}

/** Filters sensor rows, and merges those that agree on the rule's keys. */
export function mergeRows(program: Program, rows: readonly SensorRow[]): Merged {
  const merged: Merged = { readings: new Map(), warning: undefined, notNumbers: 0 };
  for (const row of rows) {
    if (program.accepts(row)) mergeRow(program, row, merged);
  }
  // Where every key has a default, an empty table gives one row of defaults.
  if (merged.readings.size === 0 && program.delivery === 'polled') mergeRow(program, NO_CELLS, merged);
  return merged;
}

function mergeRow(program: Program, row: SensorRow, merged: Merged): void {
  const keys = keysOf(program, row);
  if (!keys) {
    if (program.delivery === 'polled' && row !== NO_CELLS) merged.warning ??= describeKeyless(program, row);
    return;
  }
  const id = rowId(keys);
  let reading = merged.readings.get(id);
  if (!reading) {
    reading = { id, keys, cells: [], index: row.get('index') };
    merged.readings.set(id, reading);
  }
  for (const [position, input] of program.inputs.entries()) {
    const cell = readCell(input, row, merged);
    if (cell === undefined) continue;
    const earlier = reading.cells[position];
    if (earlier === undefined || earlier === cell || program.delivery !== 'polled') {
      reading.cells[position] = cell;
    } else {
      // Taking either value could hide a fault in the other row.
      reading.cells[position] = { cause: `rows with the same keys disagree on $${input.name}` };
      merged.warning ??= describeConflict(program, keys, input);
    }
  }
}

function readCell(input: Input, row: SensorRow, merged: Merged): Value | Unusable | undefined {
  const given = row.get(input.column);
  if (given === undefined || input.feeds?.(row) === false) return undefined;
  const value = input.convert(given);
  if (value !== undefined) return value;
  if (String(given).trim() === '') return undefined;
  merged.notNumbers += 1;
  return { cause: `$${input.name} is not a number` };
}

function describeKeyless(program: Program, row: SensorRow): string {
  const lacking = program.keys.find((key) => key.read(row) === undefined)?.name ?? '';
  return `a row has no value for the key ${quote(lacking)}, and is not judged. Give it a default, or use another key.`;
}

function describeConflict(program: Program, keys: readonly string[], input: Input): string {
  const named = program.keys.map((key, position) => `${key.name}=${quote(keys[position] ?? '')}`);
  const shared = named.length > 0 ? `share the keys ${named.join(', ')}` : 'merge, as the rule has no keys,';
  return `rows of one poll ${shared} and disagree on $${input.name}. Add a key that tells them apart, such as index.`;
}
