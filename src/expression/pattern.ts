import { RE2JS } from 're2js';
import { messageOf } from '../model/problem.js';
import { printable } from '../model/text.js';

export type Matcher = (text: string) => boolean;

export const LONGEST_PATTERN = 50_000;

const REMEMBERED_PATTERNS = 1000;
const REMEMBERED_TEXTS = 2000;
const LONGEST_REMEMBERED_TEXT = 200;

/** Classes, and escapes other than back-references: what they hold is only text. */
const INERT = /\\[^1-9]|\[(?:[^\]\\[]|\\.)*\]/gs;

/** What Python takes and RE2 does not, and what to write in its place. */
const REWRITES: [RegExp, string][] = [
  [
    /\(\?<?[=!]/,
    'look-around cannot run in linear time. Write a condition for each part: for /^(?!lo).*0/, write $x !~ /^lo/ and $x =~ /0/',
  ],
  [
    /\(\?P=|\(\?\(|\\[1-9]/,
    'back-references cannot run in linear time. Write each case out: for /(a|b)-\\1/, write /a-a|b-b/',
  ],
  [
    /\(\?>|[*+?}]\+/,
    'atomic groups and possessive repeats cannot run in linear time, and are not needed. Write (?:a) for (?>a), and a+ for a++',
  ],
  [/\{(?:\d*,)?\d{4,}[,}]/, 'a repeat may count to 1000 at most. Write + or *, or several repeats in a row'],
  [/\(\?(?:#|[a-z]*x)/, 'comments and the flag x are not taken. Remove them, and the spaces that x allows'],
];

const matchers = new Map<string, Matcher | string>();

/** A search in linear time, or what is wrong with the pattern. */
export function compilePattern(source: string, ignoreCase: boolean): Matcher | string {
  const key = `${ignoreCase ? 'i' : ' '}${source}`;
  let matcher = matchers.get(key);
  if (matcher === undefined) {
    if (matchers.size >= REMEMBERED_PATTERNS) matchers.clear();
    matcher = build(source, ignoreCase);
    matchers.set(key, matcher);
  }
  return matcher;
}

export interface Capture {
  groupCount: number;
  /** Those of the first match. Empty if there is none. */
  groupsIn(text: string): (string | undefined)[];
}

/** As `compilePattern`, for what its groups hold. */
export function compileCapture(source: string): Capture | string {
  const checked = compilePattern(source, false);
  if (typeof checked === 'string') return checked;
  const pattern = RE2JS.compile(fromPython(source));
  const groupCount = pattern.groupCount();
  return {
    groupCount,
    groupsIn(text) {
      const match = pattern.matcher(text);
      if (!match.find()) return [];
      return Array.from({ length: groupCount }, (_, index) => match.group(index + 1) ?? undefined);
    },
  };
}

/** Python's fnmatch, in which `*` also matches a slash. */
export function matchesGlob(glob: string, text: string): boolean {
  const source = glob.replace(/\[!?[^\]]+\]|[^\w]/g, (token) => {
    if (token === '*') return '.*';
    if (token === '?') return '.';
    return token.length > 1 ? token.replace(/[\\^]/g, '\\$&').replace(/^\[!/, '[^') : RE2JS.quote(token);
  });
  const matcher = compilePattern(`^${source}$`, false);
  return typeof matcher !== 'string' && matcher(text);
}

function build(source: string, ignoreCase: boolean): Matcher | string {
  if (source.length > LONGEST_PATTERN) return `it is longer than ${LONGEST_PATTERN} characters`;
  try {
    const pattern = RE2JS.compile(fromPython(source), ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
    return remembering((text) => pattern.test(text));
  } catch (error) {
    const advice = REWRITES.find(([sign]) => sign.test(source.replace(INERT, 'x')))?.[1];
    return advice ?? printable(messageOf(error).replace('error parsing regexp: ', '').slice(0, 200));
  }
}

/** The same names come back in every poll, and RE2 is slow next to a lookup. */
function remembering(search: Matcher): Matcher {
  const results = new Map<string, boolean>();
  return (text) => {
    let result = results.get(text);
    if (result === undefined) {
      result = search(text);
      if (results.size >= REMEMBERED_TEXTS) results.clear();
      if (text.length <= LONGEST_REMEMBERED_TEXT) results.set(text, result);
    }
    return result;
  };
}

/** Rewrites the few things that Python and RE2 spell differently. */
export function fromPython(source: string): string {
  return source.replace(/\\u[0-9A-Fa-f]{4}|\\.|\[(?:[^\]\\[]|\\.)*\]|\{,\d+\}/gs, (token) => {
    if (token === '\\Z') return '\\z';
    if (token.startsWith('{,')) return `{0${token.slice(1)}`;
    return token.replace(/\\u([0-9A-Fa-f]{4})|\\./gs, (escape, code?: string) =>
      code ? `\\x{${code}}` : escape,
    );
  });
}
