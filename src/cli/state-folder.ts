import { hash } from 'node:crypto';
import { homedir } from 'node:os';
import { basename, isAbsolute, join, resolve } from 'node:path';

interface Way {
  branch?: string;
  worktree?: boolean;
  path?: string;
}

/** One for each way to follow each folder, so that two sources never share a last good revision. */
export function defaultStateFolder(folder: string, way: Way): string {
  const path = resolve(folder);
  return stateFolderOf(basename(path), path, way);
}

/** `url` holds no credentials, so a new token keeps the folder. */
export function remoteStateFolder(url: string, way: Way): string {
  return stateFolderOf(/[\w.-]{0,100}$/.exec(url)?.[0] ?? '', url, way);
}

export function kubeStateFolder(server: string, namespaces: readonly string[] | undefined): string {
  return stateFolderOf('kubernetes', server, { path: namespaces?.toSorted().join() });
}

function stateFolderOf(label: string, source: string, { branch, worktree, path }: Way): string {
  const given = process.env.XDG_STATE_HOME ?? '';
  const base = isAbsolute(given) ? given : join(homedir(), '.local', 'state');
  const identity = JSON.stringify([source, branch ?? null, worktree ?? false, ...(path ? [path] : [])]);
  return join(base, 'plumbline', `${label}-${hash('sha256', identity).slice(0, 8)}`);
}
