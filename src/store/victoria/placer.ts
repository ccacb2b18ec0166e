import { randomBytes } from 'node:crypto';
import { getOrCreate } from '../../model/objects.js';
import { framesOf, piecesOf, REACH_MS, wordCountOf, type TimedData } from './frames.js';
import { indexLabelsOf, type Identity } from './names.js';
import type { PlacedFrame } from './segment.js';

/** A lane carries 6 kB a second. */
const MOST_LANES = 2000;
const FORGET_AFTER_MS = 24 * 3_600_000;

/** What one series has gained since the last time. */
export interface Addition {
  series: Identity;
  mostRows: number;
  entries: TimedData[];
}

interface Stream {
  writer: string;
  sequence: number;
  /** For each lane, the first millisecond after its last sample. */
  freeAt: number[];
  isNameable: boolean;
  usedAt: number;
}

/** Gives each frame milliseconds that no other has, as VictoriaMetrics may keep only one sample for each. */
export class Placer {
  private readonly streams = new Map<string, Stream>();
  private writer = newWriter();
  private sweptAt = Date.now();

  /** `onRefusal` is told of a frame that has no room. Its number is skipped, so readers see the loss. */
  constructor(private readonly onRefusal: (frame: Buffer) => void) {}

  place({ series, mostRows, entries }: Addition): PlacedFrame[] {
    const stream = this.streamOf(series);
    return framesOf(entries).flatMap(({ start, bytes }) => {
      const sequence = stream.sequence++;
      const places = piecesOf(bytes, sequence).map((piece) =>
        reserve(stream.freeAt, start, wordCountOf(piece.bytes.length)),
      );
      if (stream.isNameable && places.every((place) => place !== undefined))
        return { series, mostRows, writer: stream.writer, sequence, places, bytes };
      this.onRefusal(bytes);
      return [];
    });
  }

  private streamOf(series: Identity): Stream {
    const now = Date.now();
    if (now - this.sweptAt > FORGET_AFTER_MS) this.sweep(now);
    const stream = getOrCreate(this.streams, `${series.kind} ${series.name}`, () => {
      const isNameable = indexLabelsOf(series) !== undefined;
      return { writer: this.writer, sequence: 0, freeAt: [], isNameable, usedAt: now };
    });
    stream.usedAt = now;
    return stream;
  }

  /** A series that comes back counts from zero again, so it needs a new writer. */
  private sweep(now: number): void {
    for (const [name, { usedAt }] of this.streams) {
      if (usedAt < this.sweptAt) this.streams.delete(name);
    }
    this.sweptAt = now;
    this.writer = newWriter();
  }
}

/** A later one sorts later. */
export function newWriter(): string {
  return `${Date.now().toString(36)}-${randomBytes(4).toString('hex')}`;
}

function reserve(freeAt: number[], start: number, wordCount: number): [number, number] | undefined {
  const free = freeAt.findIndex((time) => time + wordCount <= start + REACH_MS);
  const lane = free === -1 ? freeAt.length : free;
  if (lane >= MOST_LANES) return undefined;
  const time = Math.max(start, freeAt[lane] ?? start);
  freeAt[lane] = time + wordCount;
  return [lane, time];
}
