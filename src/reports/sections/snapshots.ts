import type { LiveInstance } from '../../controller/live-instance.js';
import { formatTime } from '../../model/duration.js';
import type { SnapshotSpec } from '../../model/kinds/report.js';
import { compareText } from '../../model/text.js';
import { toJsonValue, type Value } from '../../model/value.js';
import type { Row } from '../../rules/row.js';
import type { Snapshot, SnapshotRow } from '../document.js';
import { clip, firstOf, MOST_ITEMS } from '../limits.js';
import { choosesInstance, choosesRow, type Scope } from '../scope.js';

/** Shared evenly by the snapshots of one report. */
const MOST_VALUES = 200_000;

export async function snapshotsOf(scope: Scope, specs: readonly SnapshotSpec[]): Promise<Snapshot[]> {
  const snapshots: Snapshot[] = [];
  for (const spec of specs) snapshots.push(await snapshotOf(scope, spec, MOST_VALUES / specs.length));
  return snapshots;
}

async function snapshotOf(scope: Scope, spec: SnapshotSpec, mostValues: number): Promise<Snapshot> {
  const instances = scope.instances.filter(({ unit }) => choosesInstance(spec, unit));
  const programs = [...new Set(instances.map(({ unit }) => unit.program))];
  const declared = programs.flatMap(({ fieldSlots, keyNames }) =>
    [...fieldSlots.keys()].filter((name) => !keyNames.includes(name)),
  );
  const fields = [...new Set(spec.fields ?? declared)];
  const most = Math.min(MOST_ITEMS, Math.floor(mostValues / Math.max(1, fields.length)));
  const rows: SnapshotRow[] = [];
  let total = 0;
  for (const live of instances) {
    const { table, blindSpot } = live.engine;
    const chosen = [...table.rows.values()].filter((row) => choosesRow(spec, row.namedKeys));
    total += chosen.length + Number(blindSpot !== undefined);
    // A device that gives nothing would otherwise just be absent.
    if (blindSpot && rows.length < most) rows.push(unknownRow(live, fields, blindSpot.reason));
    if (rows.length < most) chosen.sort((left, right) => compareText(left.id, right.id));
    for (const row of chosen.slice(0, most - rows.length)) rows.push(rowOf(live, row, fields));
    await scope.pause();
  }
  return { title: spec.title ?? spec.rule, rule: spec.rule, fields, rows: firstOf(rows, most, total) };
}

function unknownRow({ unit }: LiveInstance, fields: readonly string[], reason: string): SnapshotRow {
  const { group, instance, device } = unit;
  const empty = Object.fromEntries(fields.map((name) => [name, null]));
  return { group, instance, device, keys: {}, time: null, fields: empty, unknown: clip(reason) };
}

function rowOf({ unit }: LiveInstance, row: Row, fields: readonly string[]): SnapshotRow {
  const { group, instance, device, program } = unit;
  const values = row.fields;
  const byName = new Map([...program.fieldSlots.keys()].map((name, position) => [name, values[position]]));
  const cellOf = (value: Value | undefined): string | number | null =>
    typeof value === 'string' ? clip(value) : toJsonValue(value);
  return {
    group,
    instance,
    device,
    keys: row.namedKeys,
    time: formatTime(row.sampledAt),
    fields: Object.fromEntries(fields.map((name) => [name, cellOf(byName.get(name))])),
    unknown: row.grayReason === undefined ? null : clip(row.grayReason),
  };
}
