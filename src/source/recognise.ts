import { distance } from 'fastest-levenshtein';
import { isRecord } from '../model/objects.js';
import type { Path } from '../model/problem.js';
import { API_GROUP, API_VERSION, isKind, KINDS, type Kind } from '../model/resource.js';
import { closestName, didYouMean, quote } from '../model/text.js';
import { IGNORE_FILE } from './tree.js';

// A document that is skipped would be read as a deletion, so one that only looks like ours is an error.

export type Recognition = { kind: Kind } | { problem: string; path: Path } | 'foreign';

const OR_IGNORE = `If it is for another tool, list the file in ${IGNORE_FILE}.`;

function resemblesOurGroup(apiVersion: unknown): boolean {
  if (typeof apiVersion !== 'string') return false;
  const group = (apiVersion.split('/')[0] ?? '').slice(0, 100).toLowerCase();
  return distance(group, API_GROUP) <= 3 || distance(group.split('.')[0] ?? '', 'plumbline') <= 2;
}

function resemblesOurKind(kind: unknown): boolean {
  return typeof kind === 'string' && KINDS.some((known) => known.toLowerCase() === kind.toLowerCase());
}

/** The value of `key`, or of a misspelling of it. */
function looseValue(data: Record<string, unknown>, key: string): unknown {
  return data[key] ?? data[closestName(key, Object.keys(data)) ?? key];
}

function looksLikeOurs(data: unknown): boolean {
  if (!isRecord(data)) return false;
  const [apiVersion, kind] = [looseValue(data, 'apiVersion'), looseValue(data, 'kind')];
  if (resemblesOurGroup(apiVersion) || resemblesOurKind(kind)) return true;
  // What is left of a resource when a stray `---` cuts it in two.
  return apiVersion === undefined && 'metadata' in data && 'spec' in data;
}

export function recognise(data: unknown): Recognition {
  const items = isRecord(data) ? data.items : data;
  if (Array.isArray(items) && items.some(looksLikeOurs)) {
    return {
      problem: 'resources are in a list. Make each a document of its own, with --- between.',
      path: [],
    };
  }
  if (typeof data === 'string' && data.includes(API_GROUP)) {
    return { problem: 'this document reads as one piece of text. Put a space after each colon.', path: [] };
  }
  if (!isRecord(data) || !looksLikeOurs(data)) return 'foreign';

  const { apiVersion, kind } = data;
  if (apiVersion !== API_VERSION) {
    const isMissing = apiVersion === undefined;
    const problem = isMissing
      ? `"apiVersion: ${API_VERSION}" is missing.`
      : `apiVersion must be "${API_VERSION}".`;
    return { problem: `${problem} ${OR_IGNORE}`, path: ['apiVersion'] };
  }
  if (isKind(kind)) return { kind };
  const kinds = `The kinds are ${KINDS.join(', ')}.`;
  if (typeof kind !== 'string') return { problem: `"kind" is missing. ${kinds}`, path: ['kind'] };
  return { problem: `there is no kind ${quote(kind)}. ${didYouMean(kind, KINDS, kinds)}`, path: ['kind'] };
}

/** Whether text that does not parse is plainly another tool's, such as a Helm template. */
export function isPlainlyForeign(text: string): boolean {
  const valuesOf = (key: string): string[] =>
    [...text.matchAll(new RegExp(`^${key}: *["']?([\\w./-]+)`, 'gm'))].map((match) => match[1] ?? '');
  const apiVersions = valuesOf('apiVersion');
  return (
    apiVersions.length > 0 && !apiVersions.some(resemblesOurGroup) && !valuesOf('kind').some(resemblesOurKind)
  );
}
