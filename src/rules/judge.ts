import type { CompiledCondition, Evaluate, Frame } from '../expression/scope.js';
import { isFault, type Color } from '../model/health.js';
import type { Judgement } from './program.js';

export interface Term {
  name: string;
  when: CompiledCondition | undefined;
  color: Color | undefined;
  message: Evaluate<string>;
  next: boolean;
}

/** Tries a trigger's terms from the top. What is not known is gray: never green, and never red by default. */
export function judge(terms: readonly Term[], frame: Frame): Judgement {
  let chosen: Term | undefined;
  let unknown: Term | undefined;
  for (const term of terms) {
    const truth = term.when ? term.when.evaluate(frame) : true;
    if (truth === undefined) unknown ??= term;
    if (truth !== true) continue;
    const onlyGoesOn = term.next && term.color === undefined;
    const counts = unknown ? isFault(term.color) && term.when !== undefined : !onlyGoesOn;
    if (counts) chosen = term;
    if (!term.next) break;
  }
  const time = frame.now;
  if (unknown?.when && !isFault(chosen?.color)) {
    return { time, color: 'gray', message: `cannot judge ${unknown.name}: ${unknown.when.explain(frame)}` };
  }
  return { time, color: chosen?.color, message: chosen?.color ? chosen.message(frame) : '' };
}
