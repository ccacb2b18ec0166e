import type { Frame } from '../expression/scope.js';
import type { Color } from '../model/health.js';
import type { Delivery, SensorRow } from '../model/rows.js';
import type { Value } from '../model/value.js';

/** A rule with its variables and frequency bound. It holds no state, so any number of devices share one. */
export interface Program {
  delivery: Delivery;
  /** Undefined for events. */
  periodMs: number | undefined;
  /** How long a row lives without an event. */
  expireMs: number;
  /** How far back its windows and triggers look. */
  lookbackMs: number;
  takesRates: boolean;
  /** Every column that it reads, sorted. */
  columns: readonly string[];
  /** False for the sensor rows that a `where` drops. */
  accepts: (row: SensorRow) => boolean;
  keys: readonly Key[];
  inputs: readonly Input[];
  /** The slots of a new row: constants filled in, the rest empty. */
  initialValues: readonly (Value | undefined)[];
  /** The declared fields, by name. */
  fieldSlots: ReadonlyMap<string, number>;
  createMemory: () => unknown[];
  /** Run in order at each sample, once the inputs are in place: formulas, windows and counters. */
  steps: readonly ((frame: Frame) => void)[];
  triggers: readonly Trigger[];
}

/** A slot that a column fills. */
export interface Input {
  name: string;
  slot: number;
  column: string;
  /** Whether a sensor row may fill it. */
  feeds: ((row: SensorRow) => boolean) | undefined;
  /** Undefined for text that is no number. */
  convert: (value: Value) => Value | undefined;
  fallback: Value | undefined;
}

export interface Key {
  name: string;
  read: (row: SensorRow) => Value | undefined;
}

export interface Trigger {
  name: string;
  frequencyMs: number;
  judge: (frame: Frame) => Judgement;
}

export interface Judgement {
  time: number;
  /** Undefined where the trigger gives no status. */
  color: Color | undefined;
  message: string;
}
