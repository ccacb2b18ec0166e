import {
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  visit,
  type Document,
  type Node,
  type Pair,
  type YAMLMap,
} from 'yaml';
import { getOrCreate } from '../../model/objects.js';
import type { Path } from '../../model/problem.js';
import { parseNodes } from './parse.js';

export interface LineAndColumn {
  line: number;
  column: number;
}

let latest: DocumentIndex | undefined;

/** Positions are wanted only for problems, so nodes are not kept: the document is parsed again when asked. */
export function indexOf(text: string): DocumentIndex {
  if (latest?.text !== text) latest = new DocumentIndex(text);
  return latest;
}

class DocumentIndex {
  private parsed: Document | undefined;
  private aliased: Map<unknown, Node | undefined> | undefined;
  private readonly pairsByKey = new Map<YAMLMap, Map<string, Pair>>();
  private readonly lineStarts = [0];

  constructor(readonly text: string) {
    for (const { index } of text.matchAll(/\n/g)) this.lineStarts.push(index + 1);
  }

  position(offset: number): LineAndColumn {
    let [low, high] = [0, this.lineStarts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((this.lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - (this.lineStarts[low] ?? 0) + 1 };
  }

  /** The place of the value at `path`, or of the nearest one above it that exists. */
  locate(path: Path, within?: 'key' | number): LineAndColumn {
    const { key, value } = this.find(path);
    const isEmpty = !isNode(value) || (isScalar(value) && value.value === null);
    const node = (within === 'key' || isEmpty) && isNode(key) ? key : value;
    const [start = 0, end = 0] = isNode(node) ? (node.range ?? []) : [];
    if (typeof within !== 'number' || !isScalar(node) || typeof node.value !== 'string')
      return this.position(start);
    // Escapes and folded lines shift the text; then the value's start is the best that can be said.
    const verbatim = this.text.slice(start, end).indexOf(node.value.trimEnd());
    return this.position(verbatim < 0 ? start : start + verbatim + within);
  }

  /** A scalar as the user wrote it. */
  sourceOf(path: Path): string | undefined {
    const value = this.resolve(this.find(path).value);
    return isScalar(value) ? value.source : undefined;
  }

  private get document(): Document {
    return (this.parsed ??= parseNodes(this.text));
  }

  private find(path: Path): { key?: unknown; value: unknown } {
    let found: { key?: unknown; value: unknown } = { value: this.document.contents };
    for (const step of path) {
      const parent = this.resolve(found.value);
      const item: unknown = isSeq(parent) ? parent.items[Number(step)] : undefined;
      const next = item ? { value: item } : this.pairOf(parent, String(step));
      if (!next) break;
      found = next;
    }
    return found;
  }

  private pairOf(parent: unknown, key: string): Pair | undefined {
    if (!isMap(parent)) return undefined;
    const keyText = (pair: Pair): string => (isScalar(pair.key) ? (pair.key.source ?? '') : '');
    const pairs = getOrCreate(
      this.pairsByKey,
      parent,
      () => new Map(parent.items.map((pair) => [keyText(pair), pair])),
    );
    const direct = pairs.get(key);
    if (direct) return direct;
    const merged = this.resolve(pairs.get('<<')?.value);
    const sources = isSeq(merged) ? merged.items : [merged];
    return sources.map((source) => this.pairOf(this.resolve(source), key)).find(Boolean);
  }

  private resolve(node: unknown): unknown {
    if (!isAlias(node)) return node;
    this.aliased ??= resolveAliases(this.document);
    return this.aliased.get(node);
  }
}

function resolveAliases(document: Document): Map<unknown, Node | undefined> {
  const anchors = new Map<string, Node>();
  const aliased = new Map<unknown, Node | undefined>();
  visit(document, {
    Node(_key, node) {
      if (isAlias(node)) aliased.set(node, anchors.get(node.source));
      else if (node.anchor) anchors.set(node.anchor, node);
    },
  });
  return aliased;
}
