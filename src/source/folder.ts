import { existsSync, readdirSync, readFileSync, realpathSync, statSync, type Dirent } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { gitObject } from './git/object-id.js';
import {
  FileTooLarge,
  IGNORE_FILE,
  LARGEST_FILE_BYTES,
  TreeFilter,
  type EntryType,
  type SourceFile,
  type SourceTree,
} from './tree.js';

/** The saved files under `folder`. Any fault is an error: a part of a tree would be read as a deletion. */
export function readFolder(folder: string): SourceTree {
  try {
    return walk(mountedRoot(folder));
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR')
      throw new UserError(`${folder} is a file. Give the folder that holds it.`);
    if (!existsSync(folder)) throw new UserError(`${folder} does not exist. Give the repository's folder.`);
    throw new UserError(`cannot read ${folder}: ${messageOf(error)}`);
  }
}

/** Kubernetes swaps a mounted ConfigMap by repointing `..data`. Following it once gives one whole version. */
function mountedRoot(folder: string): string {
  const link = join(folder, '..data');
  return existsSync(link) ? realpathSync(link) : folder;
}

function walk(root: string): SourceTree {
  const ignoreFile = join(root, IGNORE_FILE);
  const filter = new TreeFilter(existsSync(ignoreFile) ? readFileSync(ignoreFile) : undefined);
  const files: SourceFile[] = [];
  const prefixes = [''];
  for (const prefix of prefixes) {
    for (const entry of readdirSync(join(root, prefix), { withFileTypes: true })) {
      const path = prefix + entry.name;
      const type = typeOf(entry);
      if (!type || !filter.admits(path, type)) continue;
      if (type === 'folder') prefixes.push(`${path}/`);
      else files.push(readFile(root, path));
    }
  }
  return { files, problems: filter.problems };
}

function typeOf(entry: Dirent): EntryType | undefined {
  if (entry.isSymbolicLink()) return 'link';
  if (entry.isDirectory()) return 'folder';
  return entry.isFile() ? 'file' : undefined;
}

function readFile(root: string, path: string): SourceFile {
  const fullPath = join(root, path);
  if (statSync(fullPath).size > LARGEST_FILE_BYTES) {
    return { path, id: 'too-large', read: () => Promise.reject(new FileTooLarge()) };
  }
  const bytes = readFileSync(fullPath);
  // The id that git gives the same content, so that `plan` parses an unchanged file once.
  return { path, id: gitObject('blob', bytes).id, read: () => Promise.resolve(bytes) };
}
