import type { CompiledCondition, CompiledValue, Evaluate, Frame, Truth, Word } from '../expression/scope.js';
import type { Span } from '../model/duration.js';
import type { Color } from '../model/health.js';
import type { Path } from '../model/problem.js';
import type { Delivery, SensorRow } from '../model/rows.js';
import type { Value } from '../model/value.js';
import type { Call } from './calls.js';
import type { Tap } from './tap.js';

/** A rule with its variables, frequencies and tags bound. It holds no state, so any number of devices share one. */
export interface Program {
  /** One for each sensor. A rule without any has one that polls nothing. */
  feeds: readonly Feed[];
  hasSensors: boolean;
  /** All its sensors give events. */
  takesEvents: boolean;
  /** The shortest of its feeds. Undefined for events. */
  periodMs: number | undefined;
  aggregationMs: number | undefined;
  maxRows: number;
  /** How far back its windows and triggers look. */
  lookbackMs: number;
  takesRates: boolean;
  callsFunctions: boolean;
  hasActions: boolean;
  /** Those that sensor rows give, and then those of `lateKeys`. */
  keyNames: readonly string[];
  lateKeys: LateKeys | undefined;
  fedSlots: readonly FedSlot[];
  /** The slots of a new row: constants filled in, the rest empty. */
  initialValues: readonly (Value | undefined)[];
  /** The declared fields and the tags, by name. */
  fieldSlots: ReadonlyMap<string, number>;
  /** Those that tagging profiles set. */
  tagNames: readonly string[];
  /** All that another rule can read: those, and the columns in use. */
  namedSlots: ReadonlyMap<string, number>;
  /** Whether a field or column is known to hold only numbers. */
  isNumeric: (name: string) => boolean;
  vectorSlots: ReadonlyMap<string, number>;
  createMemory: () => unknown[];
  /** Run in order at each sample, once the inputs are in place. */
  steps: readonly Step[];
  reads: readonly Read[];
  triggers: readonly Trigger[];
  /** What each of its instances warns of. */
  notice: string | undefined;
}

/** What a rule takes from one sensor. */
export interface Feed {
  sensor: string;
  delivery: Delivery;
  onChange: boolean;
  /** Undefined for events. */
  periodMs: number | undefined;
  /** How long a row lives without an event. */
  expireMs: number;
  /** Every column that it reads, sorted. */
  columns: readonly string[];
  /** Those that decide which rows there are, or that a term tests with `exists`. */
  vitalColumns: readonly string[];
  /** False for the sensor rows that a `where` drops. */
  accepts: (row: SensorRow) => boolean;
  /** For a row that a `where` drops: whether it does so by a value that can have changed. */
  mayHavePassed: (row: SensorRow) => boolean;
  /** False for the deletes that are about something it does not read. */
  heedsDelete: (row: SensorRow) => boolean;
  keys: readonly Key[];
  inputs: readonly Input[];
}

/** A column that fills a slot. */
export interface Input {
  name: string;
  column: string;
  /** Whether a sensor row may fill it. */
  feeds: ((row: SensorRow) => boolean) | undefined;
  /** Undefined for text that is no number. */
  convert: (value: Value) => Value | undefined;
}

export interface FedSlot {
  slot: number;
  fallback: Value | undefined;
  /** Each is a place in `Program.feeds`, and one in that feed's `inputs`. */
  sources: { feed: number; input: number }[];
}

export interface Key {
  name: string;
  read: (row: SensorRow) => Value | undefined;
}

/** Keys that are known only once some steps have run: tags, references, formulas. */
export interface LateKeys {
  slots: readonly number[];
  steps: readonly Step[];
  /** What those steps fill. The row takes these over. */
  filled: readonly number[];
}

export type Step =
  /** Moves a window or a counter on. */
  | { type: 'observe'; run: (frame: Frame) => void }
  /** Works out a value. It also runs between samples, as windows empty with time. */
  | { type: 'compute'; run: (frame: Frame, taps: readonly Tap[], isSample: boolean) => void }
  | { type: 'call'; call: Call; finish: (frame: Frame, result: Value | Unusable | undefined) => void };

/** A value that cannot be had or used. No default stands in for it. */
export interface Unusable {
  cause: string;
  /** For a cell: it is not even known whether there was one. */
  isLost?: boolean;
}

/** A reference, or one path of a vector. Empty text stands for any device, group or instance. */
export interface Read {
  /** `$field` or `@vector`. */
  name: string;
  isVector: boolean;
  /** From the rule's `spec`. */
  path: Path;
  rule: string;
  subject: { field: string } | { trigger: string };
  device: string;
  group: string;
  instance: string;
  window: Span | undefined;
  /** Their fields, and our values for them. */
  match: readonly { name: string; value: CompiledValue }[];
  where: { names: readonly string[]; test: (values: (Value | undefined)[]) => Truth } | undefined;
  /** What the reader compares with words. Only the source knows whether those can match. */
  words: ComparedWord[];
}

export interface ComparedWord extends Word {
  subject: Read['subject'];
  /** From the reader's `spec`. */
  path: Path;
}

export interface Trigger {
  name: string;
  frequencyMs: number;
  /** How long a red or yellow shows after it was last judged. No less than `frequencyMs`. */
  holdMs: number;
  /** What must hold, too, for a red or yellow to end. */
  clear: CompiledCondition | undefined;
  terms: readonly Term[];
}

export interface Term {
  name: string;
  when: CompiledCondition | undefined;
  /** The slots that `when` tests with `exists`. */
  probed: readonly number[];
  /** What `when` works out and compares, for `explain`. */
  operands: readonly { label: string; evaluate: CompiledValue['evaluate'] }[];
  color: Color | undefined;
  message: Evaluate<string>;
  actions: readonly Call[];
  next: boolean;
}

export interface Judgement {
  time: number;
  /** Undefined where the trigger gives no status. */
  color: Color | undefined;
  message: string;
  /** For red and yellow. */
  evidence?: Evidence | undefined;
}

/** What made a judgement: the term, and the row's values by slot as they then were. */
export interface Evidence {
  /** A red term was tried, and was unknown. */
  mayBeRed: boolean;
  term: Term;
  time: number;
  values: Frame['values'];
  vectors: Frame['vectors'];
  /** In the order of the term's. */
  operands: Frame['values'];
}
