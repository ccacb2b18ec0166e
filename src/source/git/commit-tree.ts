import type { TreeEntry } from 'isomorphic-git';
import {
  FileTooLarge,
  IGNORE_FILE,
  LARGEST_FILE_BYTES,
  TreeFilter,
  type EntryType,
  type SourceFile,
  type SourceTree,
} from '../tree.js';
import type { GitObjects } from './objects.js';

const LINK_MODE = '120000';

/** The files of a commit, under the location's subfolder. Their content is read only when asked for. */
export async function readCommitTree(objects: GitObjects, commit: string): Promise<SourceTree> {
  const root = await objects.idAt(commit, objects.location.subfolder);
  if (root === undefined) return { files: [], problems: [] };
  const ignoreFile = (await objects.tree(root)).find(({ path }) => path === IGNORE_FILE);
  const filter = new TreeFilter(ignoreFile && (await objects.blob(ignoreFile.oid)));

  const files: SourceFile[] = [];
  const folders = [{ prefix: '', id: root }];
  for (const { prefix, id } of folders) {
    for (const entry of await objects.tree(id)) {
      const path = prefix + entry.path;
      if (!filter.admits(path, typeOf(entry))) continue;
      if (entry.type === 'tree') folders.push({ prefix: `${path}/`, id: entry.oid });
      else files.push({ path, id: entry.oid, read: () => readWithinLimit(objects, entry.oid) });
    }
  }
  return { files, problems: filter.problems };
}

function typeOf({ type, mode }: TreeEntry): EntryType {
  if (type === 'tree') return 'folder';
  if (type === 'commit') return 'submodule';
  return mode === LINK_MODE ? 'link' : 'file';
}

async function readWithinLimit(objects: GitObjects, id: string): Promise<Uint8Array> {
  const content = await objects.blob(id);
  if (content.length > LARGEST_FILE_BYTES) throw new FileTooLarge();
  return content;
}
