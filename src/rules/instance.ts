import { formatDuration } from '../model/duration.js';
import { noColors, type ColorCounts, type RowStatus } from '../model/health.js';
import type { Batch, SensorRow } from '../model/rows.js';
import type { Value } from '../model/value.js';
import { keysOf, mergeRows, rowId } from './merge.js';
import type { Program } from './program.js';
import { GRACE_PERIODS, Row } from './row.js';

/** One row's keys and fields, in the order of `Program.keys` and `Program.fieldSlots`. */
export interface FieldSample {
  keys: readonly string[];
  fields: (Value | undefined)[];
}

export interface Intake {
  samples: FieldSample[];
  /** Cells of a numeric field that held other text. */
  notNumbers: number;
}

/**
 * One rule on one device: batches in, statuses out. It has no clock of its own, so live data, tests and
 * replays give the same result.
 */
export class RuleInstance {
  /** Moves whenever a status appears, goes or changes colour, and with `failure` and `warning`. */
  version = 0;
  /** About the latest poll. */
  warning: string | undefined;
  private readonly rows = new Map<string, Row>();
  private heardAt: number | undefined;
  private lastFailure: { reason: string; since: number } | undefined;
  private isSilent = false;
  private due = Infinity;

  constructor(readonly program: Program) {}

  /** Why the sensor gives nothing, once that has turned the instance gray. */
  get failure(): string | undefined {
    return this.isSilent || this.rows.size === 0 ? this.lastFailure?.reason : undefined;
  }

  /** The sensor answers, but gives nothing that this rule keeps. */
  get isEmpty(): boolean {
    return this.rows.size === 0 && !this.lastFailure;
  }

  /** Takes batches in the order of their times. */
  take(batch: Batch): Intake {
    const intake: Intake = { samples: [], notNumbers: 0 };
    this.advance(batch.time - 1);
    if (batch.type === 'rows') this.takeRows(batch.rows, batch.time, intake);
    else if (batch.type === 'failed') this.fail(batch.reason, batch.time);
    else if (batch.type === 'delete') this.deleteRows(batch.rows);
    else for (const row of this.rows.values()) row.frame.counterEpoch += 1;
    this.schedule();
    return intake;
  }

  /** Lets time pass up to and including `now`. */
  advance(now: number): void {
    while (this.due <= now) {
      const moment = this.due;
      if (moment >= this.silentFrom) this.turnSilent(moment);
      for (const [id, row] of this.rows) {
        const hasExpired =
          this.program.delivery === 'event' && moment >= row.sampledAt + this.program.expireMs;
        if (hasExpired) this.remove(id);
        else this.note(row.pass(moment));
      }
      this.schedule();
    }
  }

  statuses(): RowStatus[] {
    if (this.rows.size === 0 && this.lastFailure) {
      const { reason, since } = this.lastFailure;
      return [{ trigger: '', keys: {}, color: 'gray', message: reason, since }];
    }
    return [...this.rows.values()].flatMap((row) => {
      const keys = this.namedKeys(row);
      return row.verdicts.flatMap(({ color, message, since }, position) => {
        const trigger = this.program.triggers[position]?.name ?? '';
        return color ? [{ trigger, keys, color, message, since }] : [];
      });
    });
  }

  countsByTrigger(): Map<string, ColorCounts> {
    if (this.rows.size === 0) return new Map(this.lastFailure ? [['', { ...noColors(), gray: 1 }]] : []);
    return new Map(
      this.program.triggers.map(({ name }, position) => {
        const counts = noColors();
        for (const row of this.rows.values()) {
          const color = row.verdicts[position]?.color;
          if (color) counts[color] += 1;
        }
        return [name, counts];
      }),
    );
  }

  /** A row's fields by name. Undefined if there is no such row. A gray row has no values. */
  fieldsOf(keys: readonly string[]): Map<string, Value | undefined> | undefined {
    const row = this.rows.get(rowId(keys));
    if (!row) return undefined;
    const values = this.isSilent ? [] : row.frame.values;
    return new Map([...this.program.fieldSlots].map(([name, slot]) => [name, values[slot]]));
  }

  /** Takes over from an earlier instance: a status that keeps its colour keeps its `since`, and any other starts now. */
  succeed(earlier: readonly RowStatus[], now: number): void {
    const identify = (trigger: string, keys: object, color?: string): string =>
      JSON.stringify([trigger, keys, color]);
    const sinceOf = new Map(
      earlier.map(({ trigger, keys, color, since }) => [identify(trigger, keys, color), since]),
    );
    if (this.lastFailure) this.lastFailure.since = sinceOf.get(identify('', {}, 'gray')) ?? now;
    for (const row of this.rows.values()) {
      const keys = this.namedKeys(row);
      for (const [position, verdict] of row.verdicts.entries()) {
        const trigger = this.program.triggers[position]?.name ?? '';
        verdict.since = sinceOf.get(identify(trigger, keys, verdict.color)) ?? now;
      }
    }
  }

  private get graceMs(): number {
    return GRACE_PERIODS * (this.program.periodMs ?? Infinity);
  }

  private get silentFrom(): number {
    return this.isSilent || this.heardAt === undefined ? Infinity : this.heardAt + this.graceMs + 1;
  }

  private takeRows(rows: readonly SensorRow[], now: number, intake: Intake): void {
    if (this.lastFailure) this.version += 1;
    this.heardAt = now;
    this.lastFailure = undefined;
    this.isSilent = false;

    const { delivery } = this.program;
    // Each event is a sample of its own.
    for (const sensorRows of delivery === 'event' ? rows.map((row) => [row]) : [rows]) {
      this.sampleRows(sensorRows, now, intake);
    }
    const keptFrom = delivery === 'polled' ? now : now - this.graceMs;
    for (const [id, row] of this.rows) {
      if (row.sampledAt < keptFrom) this.remove(id);
    }
  }

  private sampleRows(sensorRows: readonly SensorRow[], now: number, intake: Intake): void {
    const { program } = this;
    const { readings, warning, notNumbers } = mergeRows(program, sensorRows);
    const slots = [...program.fieldSlots.values()];
    this.note(warning !== this.warning);
    this.warning = warning;
    intake.notNumbers += notNumbers;
    for (const reading of readings.values()) {
      let row = this.rows.get(reading.id);
      if (!row) {
        row = new Row(program, reading.keys, now);
        this.rows.set(reading.id, row);
      }
      this.note(row.sample(reading, now));
      const { values } = row.frame;
      intake.samples.push({ keys: row.keys, fields: slots.map((slot) => values[slot]) });
    }
  }

  private deleteRows(rows: readonly SensorRow[]): void {
    for (const row of rows) {
      const keys = keysOf(this.program, row);
      if (keys) this.remove(rowId(keys));
    }
  }

  private fail(reason: string, now: number): void {
    if (reason === this.lastFailure?.reason) return;
    this.version += 1;
    this.lastFailure = { reason, since: this.lastFailure?.since ?? now };
    if (this.isSilent) this.turnSilent(now);
  }

  private turnSilent(now: number): void {
    this.isSilent = true;
    this.version += 1;
    this.lastFailure ??= { reason: `no data for over ${formatDuration(this.graceMs)}`, since: now };
    for (const row of this.rows.values()) row.turnGray(this.lastFailure.reason, now);
  }

  private schedule(): void {
    this.due = this.silentFrom;
    for (const row of this.rows.values()) this.due = Math.min(this.due, row.due);
  }

  private remove(id: string): void {
    this.note(this.rows.delete(id));
  }

  private note(changed: boolean): void {
    if (changed) this.version += 1;
  }

  private namedKeys(row: Row): Record<string, string> {
    return Object.fromEntries(
      this.program.keys.map(({ name }, position) => [name, row.keys[position] ?? '']),
    );
  }
}
