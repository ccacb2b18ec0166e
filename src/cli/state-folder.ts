import { hash } from 'node:crypto';
import { homedir } from 'node:os';
import { basename, isAbsolute, join, resolve } from 'node:path';

/** One for each way to follow each folder, so that two sources never share a last good revision. */
export function defaultStateFolder(
  folder: string,
  following: { branch?: string; worktree?: boolean },
): string {
  const given = process.env.XDG_STATE_HOME ?? '';
  const base = isAbsolute(given) ? given : join(homedir(), '.local', 'state');
  const path = resolve(folder);
  const identity = JSON.stringify([path, following.branch ?? null, following.worktree ?? false]);
  return join(base, 'plumbline', `${basename(path)}-${hash('sha256', identity).slice(0, 8)}`);
}
