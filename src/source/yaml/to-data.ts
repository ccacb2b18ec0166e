import { isAlias, isMap, isNode, isScalar, isSeq, type Scalar, type YAMLMap } from 'yaml';
import { isRecord } from '../../model/objects.js';
import { quote } from '../../model/text.js';

export const DEEPEST_NESTING = 100;
export const MOST_ALIASED_VALUES = 1_000_000;

export class YamlFault extends Error {
  constructor(
    message: string,
    readonly offset: number,
    /** Where the first of two equal keys is. */
    readonly firstOffset?: number,
  ) {
    super(message);
  }
}

function offsetOf(node: unknown): number {
  return isNode(node) ? (node.range?.[0] ?? 0) : 0;
}

/**
 * A number stays one only if it reads back as written. So `1.10`, `010`, `4417e21` and integers past 2^53 are
 * text, which loses nothing: where a number is needed, the schema says so.
 */
function scalarData(node: Scalar): unknown {
  const { value, source } = node;
  if (typeof value === 'number') return String(value) === source ? value : source;
  return typeof value === 'object' && value !== null ? source : value;
}

/**
 * Turns a document's nodes into plain data. The library's own conversion takes time that grows with the square
 * of the keys and of the aliases, and turns keys such as `010` into other text.
 */
export class DataBuilder {
  private readonly anchors = new Map<string, { data: unknown; size: number; height: number }>();
  private size = 0;
  private aliasedSize = 0;
  private deepest = 0;

  build(node: unknown, depth = 0): unknown {
    if (!isNode(node)) return null;
    if (isAlias(node)) return this.expand(node.source, offsetOf(node), depth);
    const [sizeBefore, deepestBefore] = [this.size, this.deepest];
    this.deepest = 0;
    this.reach(depth, offsetOf(node));
    this.size += 1;
    if (node.anchor) this.anchors.delete(node.anchor);

    let data: unknown;
    if (isMap(node)) data = this.buildMap(node, depth);
    else if (isSeq(node)) data = node.items.map((item) => this.build(item, depth + 1));
    else data = scalarData(node);

    if (node.anchor)
      this.anchors.set(node.anchor, { data, size: this.size - sizeBefore, height: this.deepest - depth });
    this.deepest = Math.max(this.deepest, deepestBefore);
    return data;
  }

  private reach(depth: number, offset: number): void {
    if (depth > DEEPEST_NESTING)
      throw new YamlFault(`values may nest ${DEEPEST_NESTING} deep at most.`, offset);
    this.deepest = Math.max(this.deepest, depth);
  }

  private expand(name: string, offset: number, depth: number): unknown {
    const anchor = this.anchors.get(name);
    if (!anchor) {
      const message = `this alias has no finished anchor before it in this document. Text that starts with * takes quotes.`;
      throw new YamlFault(message, offset);
    }
    this.reach(depth + anchor.height, offset);
    this.size += anchor.size;
    this.aliasedSize += anchor.size;
    if (this.aliasedSize > MOST_ALIASED_VALUES) {
      throw new YamlFault(
        `aliases may stand for ${MOST_ALIASED_VALUES} values in one document at most.`,
        offset,
      );
    }
    return anchor.data;
  }

  private buildMap(node: YAMLMap, depth: number): Record<string, unknown> {
    const entries = new Map<string, unknown>();
    const keyOffsets = new Map<string, number>();
    for (const pair of node.items) {
      const key = this.keyOf(pair.key, offsetOf(node));
      const offset = offsetOf(pair.key);
      const firstOffset = keyOffsets.get(key);
      if (firstOffset !== undefined)
        throw new YamlFault(`the key ${quote(key)} is given twice`, offset, firstOffset);
      keyOffsets.set(key, offset);
      const value = this.build(pair.value, depth + 1);
      if (key === '<<') mergeInto(entries, value, offset);
      else entries.set(key, value);
    }
    return Object.fromEntries(entries);
  }

  private keyOf(node: unknown, mapOffset: number): string {
    const data = this.build(node);
    if (isScalar(node)) return node.source ?? '';
    if (typeof data === 'string' || typeof data === 'number') return String(data);
    throw new YamlFault(
      'a key must be text. A value that starts with {{ takes quotes: "{{name}}".',
      mapOffset,
    );
  }
}

function mergeInto(entries: Map<string, unknown>, merged: unknown, offset: number): void {
  for (const source of Array.isArray(merged) ? merged : [merged]) {
    if (!isRecord(source)) throw new YamlFault('"<<" takes a mapping, or a list of mappings.', offset);
    for (const [key, value] of Object.entries(source)) {
      if (!entries.has(key)) entries.set(key, value);
    }
  }
}
