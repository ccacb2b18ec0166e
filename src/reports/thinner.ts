import type { Numeric } from '../model/value.js';

/** A null value starts a gap. */
export interface Point {
  time: number;
  value: Numeric | null;
}

const POINTS_IN_BUCKET = 5;

interface Bucket {
  index: number;
  first: Point;
  last: Point;
  min?: Point;
  max?: Point;
  gap?: Point;
}

/**
 * Takes points oldest first, and keeps about `most`. Past that it cuts time into buckets, and keeps of each the
 * first, last, lowest and highest point and a gap. So no spike is averaged away, and no line crosses a gap.
 */
export class Thinner {
  private raw: Point[] | undefined = [];
  private readonly buckets: Bucket[] = [];
  private readonly bucketMs: number;

  constructor(
    private readonly from: number,
    to: number,
    private readonly most: number,
  ) {
    this.bucketMs = (to + 1 - from) / Math.max(1, Math.floor(most / POINTS_IN_BUCKET));
  }

  get hasThinned(): boolean {
    return this.raw === undefined;
  }

  add(point: Point): void {
    if (!this.raw) {
      this.addToBucket(point);
    } else if (this.raw.push(point) > this.most) {
      for (const each of this.raw) this.addToBucket(each);
      this.raw = undefined;
    }
  }

  points(): Point[] {
    const keptOf = ({ first, min, max, gap, last }: Bucket): Point[] => {
      const inner = [min, max, gap].filter((point) => point !== undefined).filter((point) => point !== last);
      return [...new Set([first, ...inner.sort((left, right) => left.time - right.time), last])];
    };
    return this.raw ?? this.buckets.flatMap(keptOf);
  }

  private addToBucket(point: Point): void {
    const index = Math.floor((point.time - this.from) / this.bucketMs);
    let bucket = this.buckets.at(-1);
    if (bucket?.index !== index) {
      bucket = { index, first: point, last: point };
      this.buckets.push(bucket);
    }
    bucket.last = point;
    if (point.value === null) {
      bucket.gap ??= point;
      return;
    }
    if (point.value < (bucket.min?.value ?? Infinity)) bucket.min = point;
    if (point.value > (bucket.max?.value ?? -Infinity)) bucket.max = point;
  }
}
