import { getOrCreate } from '../../model/objects.js';
import type { SeriesName } from '../history.js';
import type { Extent } from './buffer.js';
import type { Identity } from './names.js';
import type { Addition } from './placer.js';

/** Entries on their way to the thread that sends them, in a form that is cheap to hand over. */
export interface Parcel {
  /** Of `Listed[]`. */
  json: string;
  bytes: Uint8Array<ArrayBuffer>;
  extent: Extent;
}

type Listed = [series: Identity, mostRows: number, times: number[], lengths: number[]];

/** Gathers entries by series. */
export class Packer {
  bytes = 0;
  private count = 0;
  private from = Infinity;
  private readonly bySeries = new Map<string, { series: SeriesName; times: number[]; data: Buffer[] }>();

  get isEmpty(): boolean {
    return this.count === 0;
  }

  add(series: SeriesName, time: number, data: Buffer): void {
    const own = getOrCreate(this.bySeries, `${series.kind} ${series.name}`, () => ({
      series,
      times: [],
      data: [],
    }));
    own.times.push(time);
    own.data.push(data);
    this.bytes += data.length;
    this.count += 1;
    // A summary bears the start of its span, which may be long past.
    if (series.kind !== 'summaries') this.from = Math.min(this.from, time);
  }

  pack(now: number): Parcel {
    const bytes = new Uint8Array(this.bytes);
    let at = 0;
    let to = -Infinity;
    const list = [...this.bySeries.values()].map(({ series, times, data }): Listed => {
      const { kind, name, labels, mostRows = 0 } = series;
      for (const each of data) {
        bytes.set(each, at);
        at += each.length;
      }
      to = times.reduce((latest, time) => Math.max(latest, time), to);
      return [{ kind, name, labels }, mostRows, times, data.map(({ length }) => length)];
    });
    const from = Math.min(this.from, now);
    return { json: JSON.stringify(list), bytes, extent: { count: this.count, from, to: Math.max(from, to) } };
  }
}

export function unpack({ json, bytes }: Parcel): Addition[] {
  let at = 0;
  return (JSON.parse(json) as Listed[]).map(([series, mostRows, times, lengths]) => {
    const entries = times.map((time, position) => {
      const data = Buffer.from(bytes.buffer, at, lengths[position]);
      at += data.length;
      return { time, data };
    });
    return { series, mostRows, entries };
  });
}
