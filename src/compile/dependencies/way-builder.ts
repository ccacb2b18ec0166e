import { compileCondition } from '../../expression/conditions.js';
import { parseExpression } from '../../expression/parse.js';
import { compileCapture } from '../../expression/pattern.js';
import type { Evaluate, Frame, Scope } from '../../expression/scope.js';
import { ExpressionError, namesIn, type Expression } from '../../expression/syntax.js';
import { compileValue } from '../../expression/values.js';
import type { Captures } from '../../model/kinds/component.js';
import type { Path } from '../../model/problem.js';
import { didYouMean, quote } from '../../model/text.js';
import type { Value } from '../../model/value.js';
import type { Load, Step, Way } from './way.js';

/** A sort of row: a Component, or one rule's own. */
export interface Part {
  rules: readonly string[];
  fields: readonly string[];
  /** What a rule calls one of `fields`. */
  fieldIn(rule: string, field: string): string | undefined;
}

export interface Source {
  text: string;
  path: Path;
}

export interface StepPlan {
  part: Part;
  label: string | undefined;
  trigger?: string | undefined;
  device: 'same' | 'other' | Source;
  captures?: { specs: Captures | undefined; path: Path };
  where?: readonly Source[];
  /** Fields of the row, each with what it must equal. */
  equal?: readonly [field: string, Source][];
}

/** A fault at a place in a resource's `spec`. */
export class WayFault extends Error {
  constructor(
    message: string,
    readonly path: Path,
    readonly at?: number,
  ) {
    super(message);
  }
}

/** Compiles one way. Every field and captured group has a slot in one frame. Methods throw `WayFault`. */
export class WayBuilder {
  private slots = new Map<string, number>();
  private slotCount = 0;
  private readonly loads: Load[];
  private readonly steps: Step[] = [];

  constructor(own: Part, captures: Captures | undefined, capturesPath: Path) {
    this.loads = [this.addPart(own, undefined).load];
    const parsed = Object.entries(captures ?? {}).map(([name, { from, pattern }]) => ({
      name,
      pattern,
      from: this.parse({ text: from, path: [...capturesPath, name, 'from'] }),
    }));
    for (const { name, from, pattern } of readersLast(parsed))
      this.loads.push(this.addCapture(name, from, pattern, [...capturesPath, name], this.slots).run);
  }

  addStep({ part, label, trigger, device, captures, where = [], equal = [] }: StepPlan): void {
    const earlier = new Map(this.slots);
    const valueOf = (source: Source): Evaluate<Value | undefined> =>
      this.compile(source.path, () => compileValue(this.parse(source), scopeOf(earlier)).evaluate);
    const { load, fieldSlots } = this.addPart(part, label);
    const theirSlots = new Set(fieldSlots.values());
    const preparations: ((frame: Frame) => void)[] = [];
    const loads = [load];
    // A step's capture reads the row that the step tries, where that has the field.
    const forCaptures = new Map([...this.slots, ...fieldSlots]);
    for (const [name, spec] of Object.entries(captures?.specs ?? {})) {
      const path = [...(captures?.path ?? []), name];
      const from = this.parse({ text: spec.from, path: [...path, 'from'] });
      const { run, groupSlots } = this.addCapture(name, from, spec.pattern, path, forCaptures);
      const isTheirs = namesIn(from).some((each) => theirSlots.has(forCaptures.get(each.name) ?? -1));
      if (isTheirs) for (const slot of groupSlots) theirSlots.add(slot);
      (isTheirs ? loads : preparations).push(run);
    }

    const joins = equal.map(([field, source]) => {
      const slot = fieldSlots.get(field) ?? -1;
      return { ours: valueOf(source), theirs: (frame: Frame) => frame.values[slot] };
    });
    const slots = new Map([...fieldSlots, ...this.slots]);
    const conditions = where.flatMap((source) =>
      this.compile(source.path, () => {
        const node = this.parse(source);
        const { evaluate } = compileCondition(node, scopeOf(slots));
        const join = joinOf(node, slots, theirSlots);
        if (join) joins.push(join);
        return join ? [] : [evaluate];
      }),
    );
    this.steps.push({
      rules: part.rules,
      trigger,
      device: typeof device === 'string' ? device : valueOf(device),
      prepare: (frame) => preparations.forEach((run) => run(frame)),
      load: inTurn(loads),
      joins,
      conditions,
    });
  }

  finish(): Way {
    return { load: inTurn(this.loads), steps: this.steps };
  }

  /** The first part's fields go by their own names, and later ones by `label:field`. */
  private addPart(part: Part, label: string | undefined): { load: Load; fieldSlots: Map<string, number> } {
    const isFirst = this.slotCount === 0;
    const fieldSlots = new Map(part.fields.map((field) => [field, this.slotCount++]));
    this.slotCount += 1;
    for (const [field, slot] of fieldSlots) {
      if (isFirst) this.slots.set(field, slot);
      else if (label !== undefined) this.slots.set(`${label}:${field}`, slot);
    }
    const load: Load = (frame, thing) => {
      for (const [field, slot] of fieldSlots) {
        const name = part.fieldIn(thing.rule, field);
        frame.values[slot] = name === undefined ? undefined : thing.field(name);
      }
    };
    return { load, fieldSlots };
  }

  private addCapture(
    name: string,
    from: Expression,
    pattern: string,
    path: Path,
    readable: ReadonlyMap<string, number>,
  ): { run: (frame: Frame) => void; groupSlots: number[] } {
    const { evaluate } = this.compile([...path, 'from'], () => compileValue(from, scopeOf(readable)));
    const capture = compileCapture(pattern);
    if (typeof capture === 'string')
      throw new WayFault(`the pattern ${quote(pattern)} is not valid: ${capture}.`, [...path, 'pattern']);
    const groupSlots = Array.from({ length: capture.groupCount }, () => this.slotCount++);
    for (const [index, slot] of groupSlots.entries()) this.slots.set(`${name}-${index + 1}`, slot);
    const run = (frame: Frame): void => {
      const text = evaluate(frame);
      const groups = text === undefined ? [] : capture.groupsIn(String(text));
      for (const [index, slot] of groupSlots.entries()) frame.values[slot] = groups[index];
    };
    return { run, groupSlots };
  }

  private parse({ text, path }: Source): Expression {
    return this.compile(path, () => parseExpression(text));
  }

  private compile<Result>(path: Path, build: () => Result): Result {
    try {
      return build();
    } catch (error) {
      throw error instanceof ExpressionError ? new WayFault(error.message, path, error.at) : error;
    }
  }
}

/** A capture may read the groups of another, and Kubernetes does not keep the order of keys. */
function readersLast<Capture extends { name: string; from: Expression }>(
  captures: readonly Capture[],
): Capture[] {
  const unseen = new Map(captures.map((capture) => [capture.name, capture]));
  const ordered: Capture[] = [];
  const add = (name: string): void => {
    const capture = unseen.get(name);
    if (!capture) return;
    unseen.delete(name);
    for (const used of namesIn(capture.from)) add(/^(.*)-\d+$/.exec(used.name)?.[1] ?? '');
    ordered.push(capture);
  };
  for (const { name } of captures) add(name);
  return ordered;
}

function inTurn(loads: readonly Load[]): Load {
  return (frame, thing) => loads.forEach((load) => load(frame, thing));
}

/** For `$ours == $theirs`, either way round. */
function joinOf(
  node: Expression,
  slots: ReadonlyMap<string, number>,
  theirSlots: ReadonlySet<number>,
): Step['joins'][number] | undefined {
  if (node.type !== 'comparison' || node.operator !== '==') return undefined;
  const sides = [node.left, node.right].map((side) =>
    side.type === 'name' ? slots.get(side.name) : undefined,
  );
  const theirs = sides.find((slot) => slot !== undefined && theirSlots.has(slot));
  const ours = sides.find((slot) => slot !== undefined && !theirSlots.has(slot));
  if (theirs === undefined || ours === undefined) return undefined;
  return { ours: (frame) => frame.values[ours], theirs: (frame) => frame.values[theirs] };
}

function scopeOf(slots: ReadonlyMap<string, number>): Scope {
  const refuse = (what: string, at: number): never => {
    throw new ExpressionError(`a dependency cannot use ${what}. Use a field that holds the result.`, at);
  };
  return {
    slot(name, at) {
      const slot = slots.get(name);
      if (slot !== undefined) return slot;
      const hint = didYouMean(name, slots.keys(), 'Name a field, or a group of a capture.');
      throw new ExpressionError(`there is no field ${quote(name)} here. ${hint}`, at);
    },
    vector: (_name, at) => refuse('a vector', at),
    variable: (_name, at) => refuse('a variable', at),
    remember: (_tracker, at) => refuse('earlier samples', at),
    spareSlot: () => refuse('a vector', 0),
    isNumeric: () => false,
    counter: () => undefined,
    offsetBaseMs: undefined,
    events: false,
  };
}
