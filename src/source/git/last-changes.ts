import type { Resource } from '../../model/resource.js';
import { Loader } from '../loader.js';
import type { SourceTree } from '../tree.js';
import { readCommitTree } from './commit-tree.js';
import type { GitObjects } from './objects.js';

export const FURTHEST_COMMIT = 200;

/**
 * The commit that last changed each of `resources`, along first parents from `head`. They are known to differ
 * at `since`. One that is older than the search reaches is given the oldest commit seen.
 */
export async function findLastChanges(
  objects: GitObjects,
  head: string,
  since: string | undefined,
  resources: readonly Resource[],
  headLoader?: Loader,
): Promise<Map<string, string>> {
  const pending = new Set(resources.map(({ id }) => id));
  const found = new Map<string, string>();
  // One loader for both sides, so that the documents they share are parsed once.
  const loader = new Loader(undefined, headLoader);
  let commit = head;
  let tree: SourceTree | undefined;
  for (let depth = 0; depth < FURTHEST_COMMIT && pending.size > 0; depth += 1) {
    const parent = await objects.firstParent(commit);
    if (parent === undefined || parent === since) break;
    const parentTree = await readCommitTree(objects, parent);
    tree ??= await readCommitTree(objects, commit);
    const after = await hashesOfChangedFiles(loader, tree, parentTree);
    const before = await hashesOfChangedFiles(loader, parentTree, tree);
    for (const [id, hash] of after) {
      if (before.get(id) !== hash && pending.delete(id)) found.set(id, commit);
    }
    [commit, tree] = [parent, parentTree];
  }
  for (const id of pending) found.set(id, commit);
  return found;
}

async function hashesOfChangedFiles(
  loader: Loader,
  tree: SourceTree,
  other: SourceTree,
): Promise<Map<string, string>> {
  const otherIds = new Map(other.files.map(({ path, id }) => [path, id]));
  const files = tree.files.filter(({ path, id }) => otherIds.get(path) !== id);
  const { resources } = await loader.load({ files, problems: [] });
  return new Map(resources.map((resource) => [resource.id, resource.hash]));
}
