import { statfs } from 'node:fs/promises';
import { messageOf } from '../model/problem.js';
import type { History } from '../store/history.js';
import type { Logger } from './log.js';

const MIB = 2 ** 20;
/** History leaves this much of the disk for alarms, or a quarter of a small disk. */
const RESERVE_BYTES = 64 * MIB;
/** It starts again only with this many reserves free, so that the alarm does not flap. */
const RESERVES_TO_RESUME = 1.5;
const LOOK_EVERY_MS = 1000;
const FORGET_FAILURE_MS = 10_000;

export function reserveOf(diskBytes: number): number {
  return Math.min(RESERVE_BYTES, diskBytes / 4);
}

/** Stops history before the disk is full, so that alarms still have room. */
export class DiskGuard {
  hasLooked = false;
  private shortage: string | undefined;
  private failure: { message: string; at: number } | undefined;
  private lookedAt = -Infinity;

  constructor(
    private readonly folder: string,
    private readonly history: History,
    private readonly log: Logger,
  ) {}

  /** Why history is being lost. */
  get trouble(): string | undefined {
    return this.shortage ?? this.failure?.message;
  }

  /** For what free space does not show, such as a quota. */
  noteFailure(error: unknown): void {
    const message = `history cannot be written: ${messageOf(error)}`;
    if (message !== this.failure?.message) this.log.error(message);
    this.failure = { message, at: performance.now() };
  }

  async look(): Promise<void> {
    const now = performance.now();
    if (now - this.lookedAt < LOOK_EVERY_MS) return;
    this.lookedAt = now;
    const failedAt = this.failure?.at ?? Infinity;
    if (now - failedAt > FORGET_FAILURE_MS && this.history.writtenAt > failedAt) this.failure = undefined;
    const disk = await statfs(this.folder).catch(() => undefined);
    // Some file systems give no size.
    if (disk && disk.blocks > 0) this.judge(disk.bavail * disk.bsize, disk.blocks * disk.bsize);
    this.hasLooked = true;
  }

  private judge(freeBytes: number, sizeBytes: number): void {
    const reserve = reserveOf(sizeBytes);
    const isShort = freeBytes < (this.shortage === undefined ? reserve : reserve * RESERVES_TO_RESUME);
    if (isShort === (this.shortage !== undefined)) return;
    const free = `${Math.floor(freeBytes / MIB)} MiB free`;
    this.history.isStopped = isShort;
    this.shortage = isShort
      ? `the disk of the state folder has ${free}, so history is stopped. Free some space, or shorten "retention".`
      : undefined;
    if (this.shortage === undefined) this.log.info(`the disk has ${free}, and history goes on`);
    else this.log.error(this.shortage);
  }
}
