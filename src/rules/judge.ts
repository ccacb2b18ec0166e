import { lossOf } from '../expression/marks.js';
import type { Frame, Truth } from '../expression/scope.js';
import { isFault, type Color } from '../model/health.js';
import type { Judgement, Term } from './program.js';

/**
 * Tries a trigger's terms from the top. What is not known is gray: never green, and never red by default.
 * `blindness` is why nothing at all is known, and counts as an unknown term above the first. `trace` is told
 * how each term that was tried came out. A judgement of the colour `untold` comes without its message.
 */
export function judge(
  terms: readonly Term[],
  frame: Frame,
  blindness: string | undefined,
  trace?: Map<Term, Truth>,
  untold?: Color,
): Judgement {
  let chosen: Term | undefined;
  let unknown: Term | undefined;
  let mayBeRed = false;
  let doubt = blindness;
  for (const term of terms) {
    // `exists` is never unknown, but "no alarm" from a source that cannot be read is not green.
    doubt ??= lossOf(frame, term.probed);
    const truth = term.when ? term.when.evaluate(frame) : true;
    if (truth !== true) {
      if (truth === undefined) unknown ??= term;
      mayBeRed ||= truth === undefined && term.color === 'red';
      trace?.set(term, truth);
      continue;
    }
    const isInDoubt = unknown !== undefined || doubt !== undefined;
    const counts = !isInDoubt || (isFault(term.color) && term.when !== undefined);
    const onlyGoesOn = term.next && term.color === undefined;
    if (counts && !onlyGoesOn) chosen = term;
    trace?.set(term, counts ? true : undefined);
    if (!term.next) break;
  }
  const time = frame.now;
  if (chosen && isFault(chosen.color)) {
    if (chosen.color === untold) return { time, color: untold, message: '' };
    const operands = chosen.operands.map(({ evaluate }) => evaluate(frame));
    const evidence = {
      term: chosen,
      time,
      values: [...frame.values],
      vectors: frame.vectors?.slice(),
      operands,
      mayBeRed,
    };
    return { time, color: chosen.color, message: chosen.message(frame), evidence };
  }
  if (doubt !== undefined) return { time, color: 'gray', message: doubt };
  if (unknown?.when) {
    return { time, color: 'gray', message: `cannot judge ${unknown.name}: ${unknown.when.explain(frame)}` };
  }
  const color = chosen?.color;
  return { time, color, message: chosen?.color && color !== untold ? chosen.message(frame) : '' };
}
