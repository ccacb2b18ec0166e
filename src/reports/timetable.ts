import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Type } from '@sinclair/typebox';
import type { Logger } from '../controller/log.js';
import { Backoff } from '../model/backoff.js';
import { codeOf, messageOf } from '../model/problem.js';
import { DiskError, readJson, replaceJson } from './disk.js';
import { RETRY_WAITS } from './limits.js';

const TimetableFile = Type.Object({
  version: Type.Literal(1),
  since: Type.Number(),
  reports: Type.Array(
    Type.Object({
      name: Type.String(),
      dueAt: Type.Union([Type.Number(), Type.Null()]),
      ranFor: Type.Union([Type.Number(), Type.Null()]),
    }),
  ),
});

/** Where one Report stands: the start that it waits for, and that which it last ran for. */
export interface Slot {
  dueAt: number | null;
  ranFor: number | null;
}

/** What is due when. It outlives a restart, so that a run which was missed is known. */
export class Timetable {
  /** When this state folder was first used. */
  since = Date.now();
  readonly slots = new Map<string, Slot>();
  private saved = '';
  private readonly backoff = new Backoff(RETRY_WAITS);

  constructor(
    private readonly path: string,
    private readonly log: Logger,
  ) {}

  async load(): Promise<void> {
    try {
      const file = await readJson(this.path, TimetableFile);
      this.since = file.since;
      for (const { name, dueAt, ranFor } of file.reports) this.slots.set(name, { dueAt, ranFor });
      this.saved = JSON.stringify(file);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return;
      this.log.error(
        `${this.path} cannot be read, so reports that were missed do not run: ${messageOf(error)}`,
      );
    }
  }

  /** Writes it if it has changed. Says whether the disk now has it. */
  async save(): Promise<boolean> {
    const reports = [...this.slots].map(([name, { dueAt, ranFor }]) => ({ name, dueAt, ranFor }));
    const file = { version: 1, since: this.since, reports };
    const text = JSON.stringify(file);
    if (text === this.saved) return true;
    if (this.backoff.isWaiting) return false;
    try {
      await mkdir(dirname(this.path), { recursive: true, mode: 0o700 });
      await replaceJson(this.path, file);
    } catch (error) {
      const { message } = error instanceof DiskError ? error : new DiskError(error);
      this.log.error(`the timetable of reports cannot be saved: ${message}`);
      this.backoff.fail();
      return false;
    }
    this.saved = text;
    this.backoff.reset();
    return true;
  }
}
