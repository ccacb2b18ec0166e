import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { UserError } from '../../model/problem.js';

export interface GitLocation {
  /** Holds HEAD. In a linked work tree it is not the one that holds the objects. */
  gitDir: string;
  /** Holds objects and branches. */
  commonDir: string;
  /** From the work tree's root to the folder that was asked for. Empty at the root, and if bare. */
  subfolder: string;
  isBare: boolean;
}

/** The repository that `folder` is, or lies in. */
export function discoverRepository(folder: string): GitLocation | undefined {
  if (!existsSync(folder)) return undefined;
  const start = realpathSync(folder);
  if (existsSync(join(start, 'HEAD')) && existsSync(join(start, 'objects')))
    return { ...locationOf(start, ''), isBare: true };
  for (let root = start; ; root = dirname(root)) {
    const dotGit = join(root, '.git');
    if (existsSync(dotGit))
      return locationOf(followGitFile(dotGit), relative(root, start).replaceAll(sep, '/'));
    if (dirname(root) === root) return undefined;
  }
}

function followGitFile(dotGit: string): string {
  if (statSync(dotGit).isDirectory()) return dotGit;
  const target = readFileSync(dotGit, 'utf8').replace('gitdir:', '');
  return resolve(dirname(dotGit), target.trim());
}

function locationOf(gitDir: string, subfolder: string): GitLocation {
  const commonDir = resolve(gitDir, readIfPresent(join(gitDir, 'commondir')).trim());
  const config = readIfPresent(join(commonDir, 'config'));
  const format = /^\s*(?:objectformat\s*=\s*(sha256)|refstorage\s*=\s*(reftable))/im.exec(config);
  if (format) {
    const name = format[1] ?? format[2] ?? '';
    throw new UserError(
      `${commonDir} uses ${name}, which cannot be read. Use a repository with SHA-1 and plain refs.`,
    );
  }
  return { gitDir, commonDir, subfolder, isBare: false };
}

function readIfPresent(path: string): string {
  return existsSync(path) ? readFileSync(path, 'utf8') : '';
}
