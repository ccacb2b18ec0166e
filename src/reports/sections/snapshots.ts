import type { InstanceUnit } from '../../compile/desired.js';
import type { FieldRow, FieldTable } from '../../controller/field-table.js';
import { formatTime } from '../../model/duration.js';
import type { SnapshotSpec } from '../../model/kinds/report.js';
import { compareText } from '../../model/text.js';
import { toJsonValue, type Value } from '../../model/value.js';
import type { Snapshot, SnapshotRow } from '../document.js';
import { clip, firstOf, MOST_ITEMS } from '../limits.js';
import { choosesInstance, choosesRow, type Scope } from '../scope.js';

/** Shared evenly by the snapshots of one report. */
const MOST_VALUES = 200_000;
const TABLES_AT_ONCE = 50;

export async function snapshotsOf(scope: Scope, specs: readonly SnapshotSpec[]): Promise<Snapshot[]> {
  const snapshots: Snapshot[] = [];
  for (const spec of specs) snapshots.push(await snapshotOf(scope, spec, MOST_VALUES / specs.length));
  return snapshots;
}

async function snapshotOf(scope: Scope, spec: SnapshotSpec, mostValues: number): Promise<Snapshot> {
  const units = scope.instances.map(({ unit }) => unit).filter((unit) => choosesInstance(spec, unit));
  const programs = [...new Set(units.map(({ program }) => program))];
  const declared = programs.flatMap(({ fieldSlots, keyNames }) =>
    [...fieldSlots.keys()].filter((name) => !keyNames.includes(name)),
  );
  const fields = [...new Set(spec.fields ?? declared)];
  const most = Math.min(MOST_ITEMS, Math.floor(mostValues / Math.max(1, fields.length)));
  const rows: SnapshotRow[] = [];
  let total = 0;
  for await (const [unit, table] of tablesOf(scope, units)) {
    const { blindSpot, names } = table;
    const chosen = table.rows.filter((row) => choosesRow(spec, row.keys));
    total += chosen.length + Number(blindSpot !== undefined);
    // A device that gives nothing would otherwise just be absent.
    if (blindSpot !== undefined && rows.length < most) rows.push(unknownRow(unit, fields, blindSpot));
    if (rows.length < most) chosen.sort((left, right) => compareText(left.id, right.id));
    for (const row of chosen.slice(0, most - rows.length)) rows.push(rowOf(unit, names, row, fields));
    await scope.pause();
  }
  return { title: spec.title ?? spec.rule, rule: spec.rule, fields, rows: firstOf(rows, most, total) };
}

async function* tablesOf(
  scope: Scope,
  units: readonly InstanceUnit[],
): AsyncGenerator<[InstanceUnit, FieldTable]> {
  for (let start = 0; start < units.length; start += TABLES_AT_ONCE) {
    const some = units.slice(start, start + TABLES_AT_ONCE);
    for (const [position, table] of (await scope.tablesOf(some)).entries()) {
      const unit = some[position];
      if (unit) yield [unit, table];
    }
  }
}

function unknownRow(unit: InstanceUnit, fields: readonly string[], reason: string): SnapshotRow {
  const { group, instance, device } = unit;
  const empty = Object.fromEntries(fields.map((name) => [name, null]));
  return { group, instance, device, keys: {}, time: null, fields: empty, unknown: clip(reason) };
}

function rowOf(
  unit: InstanceUnit,
  names: readonly string[],
  row: FieldRow,
  fields: readonly string[],
): SnapshotRow {
  const { group, instance, device } = unit;
  const byName = new Map(names.map((name, position) => [name, row.values[position]]));
  const cellOf = (value: Value | undefined): string | number | null =>
    typeof value === 'string' ? clip(value) : toJsonValue(value);
  return {
    group,
    instance,
    device,
    keys: row.keys,
    time: formatTime(row.sampledAt),
    fields: Object.fromEntries(fields.map((name) => [name, cellOf(byName.get(name))])),
    unknown: row.grayReason === undefined ? null : clip(row.grayReason),
  };
}
