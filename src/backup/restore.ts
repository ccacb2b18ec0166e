import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { printable } from '../model/text.js';
import { lockFolder } from '../store/database.js';
import { stateIn, swapState } from '../store/swap.js';
import type { Header } from './format.js';
import { readBackup } from './read.js';
import { Unpacker } from './unpacker.js';

export interface RestoreOptions {
  /** State that is there already is put aside. */
  force: boolean;
  onProgress?: (stage: 'checked' | 'restored', percent: number) => void;
}

/** Replaces a folder's state whole, or not at all. `replaced` is where the old state went. */
export async function restoreBackup(
  path: string,
  folder: string,
  { force, onProgress }: RestoreOptions,
): Promise<Header & { replaced: string | null }> {
  await readBackup(path, { onPercent: (percent) => onProgress?.('checked', percent) });
  const unlock = lockFolder(folder);
  const staged = join(folder, 'restore.partial');
  try {
    if (!force && stateIn(folder).length > 0)
      throw new UserError(
        `${folder} holds state already. Use another --state, or --force to put that state aside.`,
      );
    rmSync(staged, { recursive: true, force: true });
    const header = await unpack(path, staged, (percent) => onProgress?.('restored', percent));
    return { ...header, replaced: swapState(folder, staged) ?? null };
  } finally {
    rmSync(staged, { recursive: true, force: true });
    unlock();
  }
}

async function unpack(path: string, staged: string, onPercent: (percent: number) => void): Promise<Header> {
  const unpacker = new Unpacker(staged);
  try {
    mkdirSync(staged, { mode: 0o700 });
    const header = await readBackup(path, { onLine: (line) => unpacker.take(line), onPercent });
    unpacker.finish();
    return header;
  } catch (error) {
    if (error instanceof UserError) throw error;
    const isFull = ['ENOSPC', 'EDQUOT', 'SQLITE_FULL'].includes(String(codeOf(error)));
    const remedy = isFull ? 'Free some space.' : 'Check the disk, or use another backup.';
    throw new UserError(
      `${path} cannot be restored: ${printable(messageOf(error))}. Nothing was replaced. ${remedy}`,
    );
  } finally {
    unpacker.close();
  }
}
