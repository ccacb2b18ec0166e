import { Type, type Static } from '@sinclair/typebox';
import { ACCESS_FILE } from '../access/database.js';
import { ALARMS_FILE } from '../alarms/store.js';
import { closed } from '../model/schema.js';
import { STATE_FILE } from '../store/database.js';

// A backup is lines of JSON under gzip: see docs/backup.md.

export const FORMAT_NAME = 'plumbline-backup';
export const FORMAT_VERSION = 1;
export const DATABASE_NAME = /^\w[\w.-]*\.db$/;

/** The newest format that this release reads of each database that it knows. */
export const NEWEST_FORMATS = new Map(
  [STATE_FILE, ACCESS_FILE, ALARMS_FILE].map(({ name, migrations }) => [name, migrations.length]),
);

export const Header = Type.Object({
  format: Type.Literal(FORMAT_NAME),
  version: Type.Integer({ minimum: 1 }),
  createdAt: Type.String(),
  revision: Type.Union([Type.String(), Type.Null()]),
  history: Type.Boolean(),
});
export type Header = Static<typeof Header>;

/** Every other line but a row, which is a list of cells, and the last. */
export const Part = Type.Union([
  closed({ database: Type.String({ pattern: DATABASE_NAME.source }), format: Type.Integer({ minimum: 0 }) }),
  closed({ sql: Type.String({ pattern: String.raw`^CREATE (?:TABLE|(?:UNIQUE )?INDEX|TRIGGER|VIEW)\b` }) }),
  closed({ table: Type.String(), columns: Type.Array(Type.String(), { minItems: 1 }) }),
  closed({ file: Type.String() }),
  closed({ bytes: Type.String() }),
]);
export type Part = Static<typeof Part>;

/** As SQLite has it. An integer is a bigint, and a number is a real. */
export type Cell = null | string | bigint | number | Buffer;

export function encodeCell(cell: Cell): unknown {
  if (cell === null || typeof cell === 'string') return cell;
  if (typeof cell === 'number') return { real: String(cell) };
  if (typeof cell !== 'bigint') return { blob: cell.toString('base64') };
  return Number.isSafeInteger(Number(cell)) ? Number(cell) : { integer: String(cell) };
}

/** Throws at what `encodeCell` does not give. */
export function decodeCell(data: unknown): Cell {
  if (data === null || typeof data === 'string') return data;
  if (typeof data === 'number') return BigInt(data);
  const { blob, real, integer } = data as Record<string, unknown>;
  if (typeof blob === 'string') return Buffer.from(blob, 'base64');
  if (typeof real === 'string') return Number(real);
  if (typeof integer === 'string') return BigInt(integer);
  throw new Error('a cell is of no known type');
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
