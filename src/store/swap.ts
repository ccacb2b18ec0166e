import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmdirSync,
} from 'node:fs';
import { join } from 'node:path';

// A state folder may be a mount point, so it cannot be replaced by one rename. Instead one rename inside it decides,
// and whoever locks the folder next finishes the rest.

/** Beside the databases, what a backup holds and a restore replaces. */
export const KEPT_FOLDERS = ['reports', 'host-keys'];

const DECIDED = 'restore.decided';
const ARRIVING = 'restore.arriving';
const LEAVING = 'restore.leaving';

/** The names in a folder that a restore replaces. */
export function stateIn(folder: string): string[] {
  return readdirSync(folder).filter(
    (name) => KEPT_FOLDERS.includes(name) || /\.db(?:-wal|-shm|-journal)?$/.test(name),
  );
}

export function isMidSwap(folder: string): boolean {
  return [DECIDED, ARRIVING].some((name) => existsSync(join(folder, name)));
}

/** Puts what is in `staged`, a subfolder, in place of a locked folder's state. Gives where the old state went. */
export function swapState(folder: string, staged: string): string | undefined {
  renameSync(staged, join(folder, DECIDED));
  syncPath(folder);
  return finishSwap(folder);
}

/** Each step may be done again after a crash. */
export function finishSwap(folder: string): string | undefined {
  const [decided, arriving, leaving] = [join(folder, DECIDED), join(folder, ARRIVING), join(folder, LEAVING)];
  if (existsSync(decided)) {
    moveAll(stateIn(folder), folder, leaving);
    renameSync(decided, arriving);
    syncPath(folder);
  }
  if (existsSync(arriving)) {
    moveAll(readdirSync(arriving), arriving, folder);
    rmdirSync(arriving);
  }
  if (!existsSync(leaving)) return undefined;
  const replaced = join(folder, `replaced-${new Date().toISOString().replace(/[-:]/g, '')}`);
  renameSync(leaving, replaced);
  return replaced;
}

/** Waits until a file, or the names in a folder, are on the disk. */
export function syncPath(path: string): void {
  const descriptor = openSync(path, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function moveAll(names: readonly string[], from: string, to: string): void {
  if (names.length === 0) return;
  mkdirSync(to, { recursive: true, mode: 0o700 });
  for (const name of names) renameSync(join(from, name), join(to, name));
  syncPath(to);
}
