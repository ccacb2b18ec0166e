import type { Evaluate, Frame, Scope, WrappingCounter } from '../../expression/scope.js';
import { ExpressionError } from '../../expression/syntax.js';
import { own } from '../../model/objects.js';
import { closestName, quote } from '../../model/text.js';
import { toNumeric, type Value } from '../../model/value.js';
import type { Input } from '../program.js';
import type { BuildContext } from './context.js';

/** Hands out the slots and memories of a row while a rule is built. */
export class Layout {
  readonly fieldSlots = new Map<string, number>();
  readonly initialValues: (Value | undefined)[] = [];
  readonly inputs = new Map<number, Input>();
  readonly steps: ((frame: Frame) => void)[] = [];
  readonly memories: (() => unknown)[] = [];
  longestWindowMs = 0;
  takesRates = false;
  private readonly columnSlots = new Map<string, number>();

  constructor(private readonly context: BuildContext) {
    for (const name of Object.keys(context.spec.fields ?? {})) this.fieldSlots.set(name, this.addSlot());
  }

  /** A name that is no field is the sensor's column. */
  slot(name: string, at: number): number {
    const fieldSlot = this.fieldSlots.get(name);
    if (fieldSlot !== undefined) return fieldSlot;
    if (this.context.target.checkColumn(name) !== undefined) {
      const field = closestName(name, this.fieldSlots.keys());
      if (field)
        throw new ExpressionError(`${quote(name)} is no field or column. Did you mean ${quote(field)}?`, at);
    }
    return this.columnSlot(name, at);
  }

  scope(offsetBaseMs: number | undefined): Scope {
    return {
      slot: (name, at) => this.slot(name, at),
      isNumeric: (name) => this.isNumeric(name),
      counter: (name) => this.counter(name),
      variable: this.context.variable,
      offsetBaseMs,
      events: this.context.target.delivery === 'event',
      remember: (tracker) => this.remember(tracker),
    };
  }

  private addSlot(): number {
    return this.initialValues.push(undefined) - 1;
  }

  private columnSlot(column: string, at: number): number {
    let slot = this.columnSlots.get(column);
    if (slot === undefined) {
      this.context.useColumn(column, at);
      slot = this.addSlot();
      this.columnSlots.set(column, slot);
      const convert = (value: Value): Value => value;
      this.inputs.set(slot, { name: column, slot, column, feeds: undefined, convert, fallback: undefined });
    }
    return slot;
  }

  private isNumeric(name: string): boolean {
    const type = own(this.context.spec.fields, name)?.type;
    if (type === 'integer' || type === 'float') return true;
    const input = this.inputs.get(this.slot(name, 0));
    const mayFallBackToText = toNumeric(input?.fallback ?? 0) === undefined;
    return input !== undefined && !mayFallBackToText && this.context.target.isNumeric(input.column);
  }

  private counter(name: string): WrappingCounter | undefined {
    this.takesRates = true;
    const column = this.inputs.get(this.slot(name, 0))?.column;
    const counter = column === undefined ? undefined : this.context.target.counter32(column);
    if (!counter) return undefined;
    return counter.speedColumn === undefined ? {} : { speedSlot: this.columnSlot(counter.speedColumn, 0) };
  }

  private remember<Memory>(tracker: {
    create: () => Memory;
    observe: (memory: Memory, frame: Frame) => void;
    windowMs: number;
  }): Evaluate<Memory> {
    const place = this.memories.push(tracker.create) - 1;
    const recall = (frame: Frame): Memory => frame.memory[place] as Memory;
    this.steps.push((frame) => tracker.observe(recall(frame), frame));
    this.longestWindowMs = Math.max(this.longestWindowMs, tracker.windowMs);
    return recall;
  }
}
