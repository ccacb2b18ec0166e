import { getOrCreate } from '../../model/objects.js';
import type { Varbind } from './agent.js';
import { Tag } from './ber.js';
import { compareOids } from './oid.js';
import { suffixOfNext, type Reader } from './reader.js';

export const MOST_ROWS = 200_000;

/** A row's cells, by the OID of their column. */
export type Cells = Map<string, Varbind>;

/** What one reply shows of one column. */
interface Stretch {
  column: string;
  cells: { index: string; varbind: Varbind }[];
  reachesEnd: boolean;
}

/**
 * Walks columns that share an index, and hands over each row. Resolves only once every column has ended.
 *
 * Each request starts all columns at the same index, and rows count only as far as every column has come. So
 * a row's cells come from one reply, and a row that appears or vanishes during the walk is whole or absent.
 */
export async function walkColumns(
  reader: Reader,
  columns: readonly string[],
  onRow: (index: string, cells: Cells) => void,
): Promise<void> {
  let open = columns;
  let lastIndex: string | undefined;
  let rowCount = 0;
  while (open.length > 0) {
    const runs = await reader.following(open.map((column) => startOf(column, lastIndex)));
    const stretches = open.map((column, position) => {
      return readStretch(column, startOf(column, lastIndex), runs[position] ?? []);
    });
    lastIndex = reachOfAll(stretches);

    const rows = new Map<string, Cells>();
    open = stretches.filter((stretch) => takeCells(stretch, lastIndex, rows)).map(({ column }) => column);
    rowCount += rows.size;
    if (rowCount > MOST_ROWS) {
      const limit = MOST_ROWS.toLocaleString('en-US');
      throw new Error(`the table has over ${limit} rows, or the agent never ends it`);
    }
    const inOrder = [...rows].sort(([left], [right]) => compareOids(left, right));
    for (const [index, cells] of inOrder) {
      if (cells.size > 0) onRow(index, cells);
    }
  }
}

function startOf(column: string, index: string | undefined): string {
  return index === undefined ? column : `${column}.${index}`;
}

function readStretch(column: string, start: string, run: readonly Varbind[]): Stretch {
  const cells: Stretch['cells'] = [];
  let previous = start;
  for (const varbind of run) {
    const index = suffixOfNext(varbind, previous, column);
    if (index === undefined) return { column, cells, reachesEnd: true };
    cells.push({ index, varbind });
    previous = varbind.oid;
  }
  return { column, cells, reachesEnd: false };
}

/** The last index that every column has reached, or undefined if all have ended. */
function reachOfAll(stretches: readonly Stretch[]): string | undefined {
  const lastIndexes = stretches.flatMap(({ cells, reachesEnd }) => {
    return reachesEnd ? [] : (cells.at(-1)?.index ?? []);
  });
  return lastIndexes.sort(compareOids)[0];
}

/** Adds the cells up to `reach` to `rows`, and tells whether the column has more. */
function takeCells(stretch: Stretch, reach: string | undefined, rows: Map<string, Cells>): boolean {
  for (const { index, varbind } of stretch.cells) {
    if (reach !== undefined && compareOids(index, reach) > 0) return true;
    const cells = getOrCreate(rows, index, () => new Map<string, Varbind>());
    if (varbind.type < Tag.noSuchObject) cells.set(stretch.column, varbind);
  }
  return !stretch.reachesEnd;
}
