import type { CompiledCondition, Truth } from '../expression/scope.js';
import { isFault, type RowStatus } from '../model/health.js';
import type { Arguments, Call } from './calls.js';
import { judge } from './judge.js';
import type { Judgement, Term, Trigger } from './program.js';
import type { Judge, Row } from './row.js';

export interface ActionRequest {
  call: Call;
  time: number;
  trigger: string;
  keys: Record<string, string>;
  /** One whose value is missing is left out. */
  args: Arguments;
}

/** Judges rows, and tells those who ask which terms matched. */
export class Referee {
  /** Why a rule without sensors knows nothing at present. */
  blindness: () => string | undefined = () => undefined;
  /** For replays, which look only at changes: a status that keeps its colour loses its message. */
  tellsOnlyChanges = false;
  onMatch: ((trigger: Trigger, term: Term) => void) | undefined;
  /** Told when a term starts to match. Tests and replays leave it unset. */
  onAction: ((request: ActionRequest) => void) | undefined;
  private earlier: { statuses: Set<string>; until: number } | undefined;

  /** By `statusId` without a colour. */
  private earlierFaults: Map<string, RowStatus> | undefined;

  /** What was a fault before this instance began stays one until its trigger's `clear` holds. */
  inheritFaults(statuses: readonly RowStatus[]): void {
    const faults = statuses.filter(({ color }) => isFault(color));
    this.earlierFaults = new Map(faults.map((fault) => [statusId(fault.trigger, fault.keys), fault]));
  }

  /** What held before this instance began does not start again, if it is seen by `until`. */
  inherit(statuses: readonly RowStatus[], until: number): void {
    const known = statuses.flatMap(({ trigger, keys, color }) => [
      statusId(trigger, keys, color),
      statusId('', keys),
    ]);
    this.earlier = { statuses: new Set(known), until };
  }

  readonly judge: Judge = (row, trigger, shown) => {
    const trace = (this.onMatch ?? this.onAction) && new Map<Term, Truth>();
    const byTerms = judge(
      trigger.terms,
      row.frame,
      this.blindness(),
      trace,
      this.tellsOnlyChanges ? shown : undefined,
    );
    const judgement = trigger.clear ? this.untilCleared(row, trigger, trigger.clear, byTerms) : byTerms;
    if (!trace) return judgement;
    for (const term of trigger.terms) {
      const truth = trace.has(term) && trace.get(term);
      if (truth) this.onMatch?.(trigger, term);
      // An unknown term keeps its state, so that a gap in the data does not run its actions twice.
      if (truth !== undefined && term.actions.length > 0) this.follow(row, trigger, term, truth);
    }
    return judgement;
  };

  private untilCleared(
    row: Row,
    trigger: Trigger,
    clear: CompiledCondition,
    judgement: Judgement,
  ): Judgement {
    const { time, color, message } = judgement;
    row.uncleared ??= new Map();
    const standing = this.takeEarlierFault(row, trigger, time) ?? row.uncleared.get(trigger);
    if (isFault(color)) {
      // One that keeps its colour may come without its message.
      const keepsMessage = standing !== undefined && standing.color === color && message === '';
      row.uncleared.set(trigger, keepsMessage ? standing : judgement);
      return judgement;
    }
    if (!standing) return judgement;
    const isClear = color === 'gray' ? undefined : clear.evaluate(row.frame);
    if (isClear) row.uncleared.delete(trigger);
    else row.uncleared.set(trigger, standing);
    if (isClear === false) return { ...standing, time };
    if (isClear || color === 'gray') return judgement;
    return { time, color: 'gray', message: `cannot judge clear: ${clear.explain(row.frame)}` };
  }

  /** History may be played from before that fault began. */
  private takeEarlierFault(row: Row, { name }: Trigger, time: number): Judgement | undefined {
    if (!this.earlierFaults?.size) return undefined;
    const id = statusId(name, row.namedKeys);
    const fault = this.earlierFaults.get(id);
    if (!fault || time < fault.since) return undefined;
    this.earlierFaults.delete(id);
    return { time, color: fault.color, message: fault.message };
  }

  private follow(row: Row, trigger: Trigger, term: Term, matches: boolean): void {
    if (!this.onAction) return;
    row.matching ??= new Map();
    const matched = row.matching.get(term) ?? this.matchedEarlier(row, trigger, term);
    row.matching.set(term, matches);
    if (!matches || matched) return;
    for (const call of term.actions) {
      const given = call.args.flatMap(([name, { evaluate }]) => {
        const value = evaluate(row.frame);
        return value === undefined ? [] : [[name, value] as const];
      });
      const args = Object.fromEntries(given);
      this.onAction({ call, time: row.frame.now, trigger: trigger.name, keys: row.namedKeys, args });
    }
  }

  /** Statuses do not name their terms. For a term without a colour, it is enough that the row was there. */
  private matchedEarlier(row: Row, trigger: Trigger, { color }: Term): boolean {
    if (!this.earlier || row.frame.now > this.earlier.until) return false;
    return this.earlier.statuses.has(statusId(color ? trigger.name : '', row.namedKeys, color));
  }
}

export function statusId(trigger: string, keys: object, color?: string): string {
  return JSON.stringify([trigger, keys, color]);
}
