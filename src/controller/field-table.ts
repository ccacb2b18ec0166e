import type { Value } from '../model/value.js';
import type { LiveInstance } from './live-instance.js';

export interface FieldRow {
  id: string;
  keys: Record<string, string>;
  sampledAt: number;
  /** In the order of `FieldTable.names`. */
  values: (Value | undefined)[];
  grayReason: string | undefined;
}

/** An instance's fields at one moment, as plain data. */
export interface FieldTable {
  names: string[];
  rows: FieldRow[];
  /** Why there may be rows that it knows nothing of. */
  blindSpot: string | undefined;
}

export function unknownTable(reason: string): FieldTable {
  return { names: [], rows: [], blindSpot: reason };
}

export function tableOf(live: LiveInstance | undefined): FieldTable {
  if (!live) return unknownTable('it is not running');
  const { table, blindSpot, program } = live.engine;
  const rows = [...table.rows.values()].map(({ id, namedKeys, sampledAt, fields, grayReason }) => ({
    id,
    keys: namedKeys,
    sampledAt,
    values: fields,
    grayReason,
  }));
  return { names: [...program.fieldSlots.keys()], rows, blindSpot: blindSpot?.reason };
}
