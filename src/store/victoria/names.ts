import { createHash } from 'node:crypto';
import type { SeriesKind, SeriesName } from '../history.js';

// What series are called in VictoriaMetrics. This is a stored format: see docs/history.md.

export const FORMAT = '1';
export const RECORD = 'plumbline_history_record';
export const INDEX = 'plumbline_history_index';
export const LOST = 'plumbline_history_lost';

/** A series is entered in the index once in each such stretch in which it has entries. */
export const INDEX_STEP_MS = 3_600_000;
/** VictoriaMetrics cuts or drops a longer value, and labels past the 30th, and tells the writer nothing. */
export const LONGEST_LABEL_BYTES = 1000;
const MOST_ABOUT_LABELS = 20;

export type Labels = Record<string, string>;
export type Identity = Pick<SeriesName, 'kind' | 'name' | 'labels'>;

export function hashOf(text: string): string {
  return createHash('sha256').update(text, 'utf16le').digest('hex').slice(0, 24);
}

export function keyOf(kind: SeriesKind, name: string): string {
  return hashOf(`${kind} ${name}`);
}

/** A plain name as it is, and any other text as its hash. So no text of a user's is ever part of a query. */
export function tagOf(text: string): string {
  return /^[\w./:-]{1,200}$/.test(text) ? text : `#${hashOf(text)}`;
}

export function selectorOf(metric: string, labels: Record<string, string | undefined> = {}): string {
  const matchers = Object.entries(labels).flatMap(([label, value]) =>
    value === undefined ? [] : `${label}="${tagOf(value)}"`,
  );
  return `{${[`__name__="${metric}"`, ...matchers].join()}}`;
}

/** Undefined if the series has too long a name. */
export function indexLabelsOf({ kind, name, labels }: Identity): Labels | undefined {
  const about = JSON.stringify([name, labels]).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  if (about.length > MOST_ABOUT_LABELS * LONGEST_LABEL_BYTES) return undefined;
  const all: Labels = { __name__: INDEX, format: FORMAT, kind, id: keyOf(kind, name) };
  for (const [label, value] of Object.entries(labels)) all[label] = tagOf(value);
  for (let piece = 0; piece * LONGEST_LABEL_BYTES < about.length; piece += 1)
    all[`about${piece}`] = about.slice(piece * LONGEST_LABEL_BYTES, (piece + 1) * LONGEST_LABEL_BYTES);
  return all;
}

/** The reverse of `indexLabelsOf`. Undefined if the labels are not as they were written. */
export function identityOf(kind: SeriesKind, metric: Labels): Identity | undefined {
  const pieces = Array.from({ length: MOST_ABOUT_LABELS }, (_, piece) => metric[`about${piece}`] ?? '');
  try {
    const [name, labels] = JSON.parse(pieces.join('')) as [string, Labels];
    const isText = Object.values(labels).every((value) => typeof value === 'string');
    return isText && keyOf(kind, name) === metric.id ? { kind, name, labels } : undefined;
  } catch {
    return undefined;
  }
}
