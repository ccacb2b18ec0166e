import { open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Static, TSchema } from '@sinclair/typebox';
import { Value } from '@sinclair/typebox/value';
import { codeOf, messageOf } from '../model/problem.js';

/** Ends the name of a file or folder that is not whole yet. */
export const PARTIAL = '.partial';

/** The state folder does not take a report. */
export class DiskError extends Error {
  constructor(cause: unknown) {
    const isFull = codeOf(cause) === 'ENOSPC' || codeOf(cause) === 'EDQUOT';
    super(
      isFull
        ? 'the disk of the state folder is full. Free some space, or lower "keep".'
        : `the folder "reports" of the state folder cannot be written (${messageOf(cause)}).`,
    );
  }
}

/** Resolves once it is on the disk itself. */
export async function writeDurably(path: string, content: string | Buffer): Promise<void> {
  const file = await open(path, 'w', 0o600);
  try {
    await writeFile(file, content);
    await file.sync();
  } finally {
    await file.close();
  }
}

export async function renameDurably(from: string, to: string): Promise<void> {
  await rename(from, to);
  // Not every system can sync a folder, and the rename stands without it.
  const folder = await open(dirname(to), 'r').catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}

/** A crash leaves the old content or the new. */
export async function replaceJson(path: string, data: object): Promise<void> {
  try {
    await writeDurably(path + PARTIAL, JSON.stringify(data));
    await renameDurably(path + PARTIAL, path);
  } catch (error) {
    await rm(path + PARTIAL, { force: true }).catch(() => undefined);
    throw new DiskError(error);
  }
}

export async function readJson<Shape extends TSchema>(path: string, shape: Shape): Promise<Static<Shape>> {
  const data: unknown = JSON.parse(await readFile(path, 'utf8'));
  if (Value.Check(shape, data)) return data;
  throw new Error('it is damaged, or of a later release');
}
