import { getOrCreate } from '../../model/objects.js';
import { compareText } from '../../model/text.js';
import type { Entry } from '../history.js';
import type { Span } from '../reader.js';
import type { Exported } from './client.js';
import { entriesOf, piecesIn, type Piece, type TimedData } from './frames.js';

/** By writer: the highest frame of a series that earlier reads have given. */
export type Progress = Map<string, number>;

/** Puts the samples that one read gave of one series together again. */
export class Assembly {
  /** By writer and lane. */
  private readonly lines = new Map<string, Map<string, Exported[]>>();

  add(line: Exported): void {
    const { writer = '', lane = '' } = line.metric;
    const lanes = getOrCreate(this.lines, writer, () => new Map<string, Exported[]>());
    getOrCreate(lanes, lane, () => []).push(line);
  }

  /** Samples without a neighbour. No writer leaves such, but the server's deduplication and downsampling do. */
  countLone({ from, to }: Span): number {
    let count = 0;
    for (const lines of [...this.lines.values()].flatMap((lanes) => [...lanes.values()])) {
      const { times } = inOrder(lines);
      for (const [at, time] of times.entries()) {
        if (time >= from && time <= to && times[at - 1] !== time - 1 && times[at + 1] !== time + 1)
          count += 1;
      }
    }
    return count;
  }

  /** Oldest first. The `id` of each is its place among those of its millisecond. */
  entries({ from, to }: Span, progress: Progress): Entry[] {
    const entries: Entry[] = [];
    for (const [writer, lanes] of [...this.lines].sort(([left], [right]) => compareText(left, right))) {
      const frames = wholeFrames([...lanes.values()]);
      const given = progress.get(writer) ?? -1;
      for (const [sequence, members] of frames) {
        const followsLoss = sequence - 1 > given && !frames.has(sequence - 1);
        for (const [position, { time, data }] of members.entries()) {
          if (time < from || time > to) continue;
          entries.push({ id: 0, time, data, followsLoss: followsLoss && position === 0 });
          progress.set(writer, Math.max(given, sequence));
        }
      }
    }
    entries.sort((left, right) => left.time - right.time);
    for (const [position, entry] of entries.entries()) {
      const previous = entries[position - 1];
      if (previous?.time === entry.time) entry.id = previous.id + 1;
    }
    return entries;
  }
}

/** In the order of their numbers. One that lacks a piece, or is damaged, is left out. */
function wholeFrames(lanes: readonly Exported[][]): Map<number, TimedData[]> {
  const bySequence = new Map<number, Piece[]>();
  for (const { times, words } of lanes.map(inOrder)) {
    for (const piece of piecesIn(times, words)) getOrCreate(bySequence, piece.sequence, () => []).push(piece);
  }
  const frames = new Map<number, TimedData[]>();
  for (const [sequence, pieces] of [...bySequence].sort(([left], [right]) => left - right)) {
    if (pieces.length !== pieces[0]?.count) continue;
    pieces.sort((left, right) => left.position - right.position);
    const members = entriesOf(Buffer.concat(pieces.map(({ bytes }) => bytes)));
    if (members) frames.set(sequence, members);
  }
  return frames;
}

/** A write that was tried again, or a replicated one, gives samples twice. */
function inOrder(lines: readonly Exported[]): { times: number[]; words: number[] } {
  const sorted = [...lines].sort((left, right) => (left.timestamps[0] ?? 0) - (right.timestamps[0] ?? 0));
  const times = ([] as number[]).concat(...sorted.map(({ timestamps }) => timestamps));
  const words = ([] as number[]).concat(...sorted.map(({ values }) => values));
  if (times.every((time, at) => time > (times[at - 1] ?? -Infinity))) return { times, words };
  const byTime = new Map(times.map((time, at) => [time, words[at] ?? 0]));
  const unique = [...byTime.keys()].sort((left, right) => left - right);
  return { times: unique, words: unique.map((time) => byTime.get(time) ?? 0) };
}
