import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import git from 'isomorphic-git';
import { codeOf, UserError } from '../../model/problem.js';
import { blockingFs } from './blocking-fs.js';
import type { GitLocation } from './discover.js';

/** Git holds a ref's lock for milliseconds. One this old was left by a process that was killed. */
const STALE_LOCK_MS = 3000;

export async function readRef({ commonDir }: GitLocation, ref: string): Promise<string | undefined> {
  try {
    return await git.resolveRef({ fs: blockingFs, gitdir: commonDir, ref });
  } catch (error) {
    if (codeOf(error) === 'NotFoundError') return undefined;
    throw error;
  }
}

/** What HEAD holds: the full name of a branch, or a commit. */
export async function readHead({ gitDir }: GitLocation): Promise<string> {
  return (await readFile(join(gitDir, 'HEAD'), 'utf8')).replace('ref:', '').trim();
}

/** Moving a branch under a work tree would show there as changes that nobody made. */
export async function isCheckedOut(location: GitLocation, ref: string): Promise<boolean> {
  const linkedFolder = join(location.commonDir, 'worktrees');
  const linked = (await readdir(linkedFolder).catch(() => [])).map((name) => join(linkedFolder, name));
  const gitDirs = location.isBare ? linked : [location.commonDir, ...linked];
  const heads = await Promise.all(gitDirs.map((gitDir) => readHead({ ...location, gitDir }).catch(() => '')));
  return heads.includes(ref);
}

/** Moves a ref as git does: under its lock, in one step, and only from `expected`. Says whether it moved. */
export async function swapRef(
  location: GitLocation,
  ref: string,
  expected: string | undefined,
  commit: string,
): Promise<boolean> {
  const path = join(location.commonDir, ref);
  const lock = `${path}.lock`;
  if (await readRef(location, dirname(ref))) {
    throw new UserError(`git cannot keep ${ref} beside the branch ${dirname(ref)}. Rename that branch.`);
  }
  await mkdir(dirname(path), { recursive: true });
  await takeLock(lock, `${commit}\n`);
  if ((await readRef(location, ref)) !== expected) {
    await rm(lock);
    return false;
  }
  await rename(lock, path);
  return true;
}

async function takeLock(lock: string, content: string): Promise<void> {
  const firstTry = Date.now();
  while (true) {
    try {
      await writeFile(lock, content, { flag: 'wx' });
      return;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
    const lockedAt = (await stat(lock).catch(() => undefined))?.mtimeMs ?? Date.now();
    if (Date.now() - Math.min(lockedAt, firstTry) > STALE_LOCK_MS) await rm(lock, { force: true });
    else await delay(50);
  }
}
