const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const UNITS = [
  { short: 'w', long: 'week', ms: 7 * DAY },
  { short: 'd', long: 'day', ms: DAY },
  { short: 'h', long: 'hour', ms: HOUR },
  { short: 'm', long: 'minute', ms: MINUTE },
  { short: 's', long: 'second', ms: SECOND },
  { short: 'ms', long: 'millisecond', ms: 1 },
];

const AMOUNT = String.raw`\d{1,9}(?:\.\d{1,6})?`;
const UNIT = UNITS.map((unit) => `${unit.short}|${unit.long}s?`).join('|');

export const DURATION_PATTERN = `^(${AMOUNT})(${UNIT})$`;
export const SPAN_PATTERN = `^(${AMOUNT})(${UNIT}|o|offsets?)$`;

const SPAN = new RegExp(SPAN_PATTERN);

/** A length of time, or an offset: a multiple of a base that is known later. */
export type Span = { ms: number } | { offsets: number };

export function parseSpan(text: string): Span | undefined {
  const [, amount, unitName] = SPAN.exec(text) ?? [];
  if (amount === undefined || unitName === undefined) return undefined;
  const unit = UNITS.find(({ short, long }) => unitName === short || unitName.startsWith(long));
  return unit ? { ms: Math.round(Number(amount) * unit.ms) } : { offsets: Number(amount) };
}

export const OFFSET_WITHOUT_BASE = 'an offset needs a frequency, and this rule has none. Write a duration.';

/** Undefined for an offset that has no base. */
export function spanMs(span: Span, baseMs: number | undefined): number | undefined {
  if ('ms' in span) return span.ms;
  return baseMs === undefined ? undefined : Math.round(span.offsets * baseMs);
}

/** Milliseconds, or undefined if the text is no duration. */
export function parseDuration(text: string): number | undefined {
  const span = parseSpan(text);
  return span && 'ms' in span ? span.ms : undefined;
}

/** Milliseconds of a duration that a schema has already checked. */
export function durationMs(text: string): number {
  const ms = parseDuration(text);
  if (ms === undefined) throw new Error(`"${text}" is not a duration`);
  return ms;
}

export function formatDuration(ms: number): string {
  const unit = UNITS.find(({ short, ms: size }) => short !== 'w' && ms >= size && ms % size === 0);
  return unit ? `${ms / unit.ms}${unit.short}` : '0s';
}

/** The rows of one poll, and the alarms of one storm, share a time. */
let lastFormatted = { ms: 0, text: '1970-01-01T00:00:00Z' };

/** RFC 3339 in UTC, without a fraction where there is none. */
export function formatTime(ms: number): string {
  if (ms !== lastFormatted.ms) lastFormatted = { ms, text: new Date(ms).toISOString().replace('.000Z', 'Z') };
  return lastFormatted.text;
}
