import type { Evaluate, Frame, Truth } from '../../expression/scope.js';
import type { Value } from '../../model/value.js';

/** A row of a rule. */
export interface Thing {
  device: string;
  rule: string;
  field(name: string): string | undefined;
}

/** Puts what expressions read of a row into a frame. */
export type Load = (frame: Frame, thing: Thing) => void;

/** Finds the rows that go with those found so far. */
export interface Step {
  rules: readonly string[];
  trigger: string | undefined;
  /** `other` is any other device, and the same one throughout a way. */
  device: 'same' | 'other' | Evaluate<Value | undefined>;
  /** Works out what it needs from earlier steps. */
  prepare: (frame: Frame) => void;
  load: Load;
  /** Equalities, by which rows are looked up in an index. `theirs` reads only the row, and `ours` none of it. */
  joins: readonly Record<'ours' | 'theirs', Evaluate<Value | undefined>>[];
  conditions: readonly Evaluate<Truth>[];
}

/** A way from a row with an alarm to a row whose alarm would explain it. That row is the last step's. */
export interface Way {
  load: Load;
  steps: readonly Step[];
}

export interface Dependencies {
  /** By the rule that depends. */
  ways: ReadonlyMap<string, readonly Way[]>;
  /** Moves when any way does. */
  hash: string;
}

export const NO_DEPENDENCIES: Dependencies = { ways: new Map(), hash: '' };
