import { distance } from 'fastest-levenshtein';

const LONGEST_QUOTE = 120;

/** Users' text inside a message: quoted, on one line, and cut short. */
export function quote(text: string): string {
  const shown = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text;
  return `"${printable(shown)}"`;
}

/** At most `longest` UTF-16 units, with no character cut in half. */
export function shorten(text: string, longest: number): string {
  if (text.length <= longest) return text;
  return `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Spells out control characters, so that text cannot drive a terminal or start a line of its own. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

/** Two swapped letters are one slip, not two. */
function typingDistance(left: string, right: string): number {
  const edits = distance(left, right);
  const letters = (word: string): string => word.split('').sort().join('');
  return edits === 2 && letters(left) === letters(right) ? 1 : edits;
}

export function closestName(word: string, candidates: Iterable<string>): string | undefined {
  const wanted = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.min(3, Math.round(word.length / 3))) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const candidateDistance = typingDistance(wanted, candidate.toLowerCase());
    if (candidateDistance < bestDistance) {
      best = candidate;
      bestDistance = candidateDistance;
    }
  }
  return best;
}

/** A sentence to end a message with: the nearest name, or else `fallback`. */
export function didYouMean(word: string, candidates: Iterable<string>, fallback: string): string {
  const closest = closestName(word, candidates);
  return closest === undefined ? fallback : `Did you mean ${quote(closest)}?`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** "a, b, c and 7 more". */
export function listSome(names: readonly string[], limit = 10): string {
  const shown = names.slice(0, limit).join(', ');
  return names.length > limit ? `${shown} and ${names.length - limit} more` : shown;
}

/** An order that is the same in every locale. */
export function compareText(left: string, right: string): number {
  if (left === right) return 0;
  return left < right ? -1 : 1;
}
