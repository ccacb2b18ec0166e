import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../model/problem.js';
import type { Span } from '../reader.js';

const MIB = 2 ** 20;
/** A file takes whole blocks of the disk. */
const BLOCK_BYTES = 4096;
const MOST_IN_MEMORY_BYTES = 16 * MIB;
/** The last part is the format. A file of another one is left alone. */
const SEGMENT_NAME = /^(\d+)-(\d+)-(\d+)-(\d+)\.1$/;
const LOSS_NAME = /^lost-(\d+)-(\d+)\.1$/;

/** How many entries, and from when to when they were recorded. */
export interface Extent extends Span {
  count: number;
}

export interface Waiting extends Extent {
  name: string;
  bytes: number;
  /** When it came. A slow poll bears a time well before that. */
  addedAt: number;
  /** Set if the disk did not take it. */
  inMemory?: Buffer;
}

/** Segments that wait to be sent, a file for each. It never throws: where the disk fails, it keeps a few in memory. */
export class DiskBuffer {
  /** Oldest first. */
  readonly waiting: Waiting[] = [];
  bytes = 0;
  /** Entries that were dropped. */
  dropped = 0;
  /** When they were recorded, until VictoriaMetrics has been told. */
  loss: Span | undefined;
  /** Why the latest segment is only in memory. */
  diskFault: string | undefined;
  private inMemoryBytes = 0;
  private nextNumber = 0;
  private shortLimit: number | undefined;

  constructor(
    private readonly folder: string,
    private readonly mostBytes: number,
  ) {
    this.attempt(() => this.readFolder());
    this.trim();
  }

  /** While the disk is short of space, the buffer does not grow. */
  set isDiskShort(isShort: boolean) {
    this.shortLimit = isShort ? (this.shortLimit ?? Math.max(this.bytes, MIB)) : undefined;
  }

  add(segment: Buffer, extent: Extent): void {
    const name = `${this.nextNumber++}-${extent.count}-${extent.from}-${extent.to}.1`;
    const added: Waiting = { ...extent, name, bytes: blocksOf(segment.length), addedAt: Date.now() };
    this.waiting.push(added);
    this.bytes += added.bytes;
    this.trim();
    this.diskFault = this.attempt(() => {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      writeFileSync(join(this.folder, name), segment, { mode: 0o600 });
    });
    if (this.diskFault === undefined) return;
    this.attempt(() => rmSync(join(this.folder, name), { force: true }));
    added.inMemory = segment;
    this.inMemoryBytes += added.bytes;
    this.trim();
  }

  /** Throws if the file is gone. */
  read({ name, inMemory }: Waiting): Buffer {
    return inMemory ?? readFileSync(join(this.folder, name));
  }

  /** Says whether it was still waiting. */
  remove(segment: Waiting): boolean {
    const position = this.waiting.indexOf(segment);
    if (position === -1) return false;
    this.waiting.splice(position, 1);
    this.bytes -= segment.bytes;
    if (segment.inMemory) this.inMemoryBytes -= segment.bytes;
    else this.attempt(() => rmSync(join(this.folder, segment.name), { force: true }));
    return true;
  }

  drop(segment: Waiting): void {
    if (this.remove(segment)) this.lose(segment);
  }

  lose({ count, from, to }: Extent): void {
    this.dropped += count;
    const earlier = this.loss;
    this.loss = { from: Math.min(from, earlier?.from ?? from), to: Math.max(to, earlier?.to ?? to) };
    const path = this.pathOf(this.loss);
    // An empty file and a new name need no room on a full disk.
    const isRenamed = earlier && this.attempt(() => renameSync(this.pathOf(earlier), path)) === undefined;
    if (!isRenamed) this.attempt(() => writeFileSync(path, ''));
  }

  /** Unless more has been lost since. */
  forgetLoss(told: Span): void {
    if (this.loss !== told) return;
    this.loss = undefined;
    this.attempt(() => rmSync(this.pathOf(told), { force: true }));
  }

  /** The newest always stays. */
  private trim(): void {
    const limit = Math.min(this.mostBytes, this.shortLimit ?? Infinity);
    for (let [oldest] = this.waiting; oldest && this.waiting.length > 1; [oldest] = this.waiting) {
      if (this.bytes <= limit && this.inMemoryBytes <= MOST_IN_MEMORY_BYTES) return;
      this.drop(oldest);
    }
  }

  private readFolder(): void {
    const numbered: [number, Waiting][] = [];
    for (const name of readdirSync(this.folder)) {
      const [, lostFrom, lostTo] = LOSS_NAME.exec(name) ?? [];
      if (lostTo !== undefined) this.loss = { from: Number(lostFrom), to: Number(lostTo) };
      const [, number, count = 0, from = 0, to = 0] = SEGMENT_NAME.exec(name)?.map(Number) ?? [];
      if (number === undefined) continue;
      const { size, mtimeMs } = statSync(join(this.folder, name));
      numbered.push([number, { name, count, from, to, bytes: blocksOf(size), addedAt: mtimeMs }]);
    }
    for (const [number, segment] of numbered.sort(([left], [right]) => left - right)) {
      this.waiting.push(segment);
      this.bytes += segment.bytes;
      this.nextNumber = number + 1;
    }
  }

  private pathOf({ from, to }: Span): string {
    return join(this.folder, `lost-${from}-${to}.1`);
  }

  /** Gives the fault, if there is one. */
  private attempt(work: () => void): string | undefined {
    try {
      work();
      return undefined;
    } catch (error) {
      return messageOf(error).replace(/, \w+ '.*/, '');
    }
  }
}

function blocksOf(bytes: number): number {
  return Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;
}
