import type { TreeEntry } from 'isomorphic-git';
import { getOrCreate } from '../../model/objects.js';
import { UserError } from '../../model/problem.js';
import { NotTheWriter } from '../source.js';
import { Turns } from '../turns.js';
import type { GitLocation } from './discover.js';
import { commitObject, treeObject, writeObject } from './loose-objects.js';
import type { GitObject } from './object-id.js';
import { GitObjects } from './objects.js';
import { isCheckedOut, readRef, swapRef } from './refs.js';

const ATTEMPTS = 5;

/** Commits to one branch from blobs and trees, so no index or work tree is touched. Not for concurrent use. */
export class BranchWriter {
  private readonly objects: GitObjects;
  private readonly ref: string;

  /** `owns` tells our entries at the branch's root from those that people added, which are kept. */
  constructor(
    location: GitLocation,
    branch: string,
    private readonly owns: (name: string) => boolean,
  ) {
    this.objects = new GitObjects(location);
    this.ref = `refs/heads/${branch}`;
  }

  /** Makes our part of the branch equal `files`. Gives the new commit, or undefined if nothing differed. */
  async write(
    files: ReadonlyMap<string, GitObject>,
    message: string,
    mayWrite = (): boolean => true,
  ): Promise<string | undefined> {
    const { objects, ref } = this;
    try {
      for (let attempt = 0; attempt < ATTEMPTS; attempt += 1) {
        const tip = await readRef(objects.location, ref);
        const oldTree = tip && (await objects.commit(tip)).tree;
        const tree = await this.writeFolder(files, oldTree, this.owns);
        if (tree === oldTree) return undefined;
        if (await isCheckedOut(objects.location, ref)) {
          throw new UserError(`${ref} is checked out. Switch away from it, or check it out with --detach.`);
        }
        const commit = writeObject(objects.location, commitObject(tree, tip, message));
        if (!mayWrite()) throw new NotTheWriter();
        if (await swapRef(objects.location, ref, tip, commit)) return commit;
      }
      throw new UserError(`${ref} kept moving while it was written. Is another controller writing to it?`);
    } finally {
      objects.endPass();
    }
  }

  /** The text of each of our files at the branch's tip that `wanted` accepts. */
  async read(wanted: (path: string) => boolean): Promise<Map<string, string>> {
    const { objects } = this;
    const texts = new Map<string, string>();
    const tip = await readRef(objects.location, this.ref);
    const turns = new Turns();
    const folders = tip ? [{ prefix: '', id: (await objects.commit(tip)).tree }] : [];
    for (const { prefix, id } of folders) {
      for (const { path, type, oid } of await objects.tree(id)) {
        if (type === 'tree') folders.push({ prefix: `${prefix}${path}/`, id: oid });
        else if (wanted(prefix + path))
          texts.set(prefix + path, Buffer.from(await objects.blob(oid)).toString());
        if (turns.isOver) await turns.next();
      }
    }
    return texts;
  }

  private async writeFolder(
    files: ReadonlyMap<string, GitObject>,
    oldId: string | undefined,
    owns: (name: string) => boolean,
  ): Promise<string> {
    const oldEntries = oldId ? await this.objects.tree(oldId) : [];
    const old = new Map(oldEntries.map((entry) => [entry.path, entry]));
    const entries = oldEntries.filter((entry) => !owns(entry.path));
    const folders = new Map<string, Map<string, GitObject>>();
    const turns = new Turns();
    for (const [path, file] of files) {
      const slash = path.indexOf('/');
      if (slash >= 0) {
        getOrCreate(folders, path.slice(0, slash), () => new Map<string, GitObject>()).set(
          path.slice(slash + 1),
          file,
        );
        continue;
      }
      if (old.get(path)?.oid !== file.id) writeObject(this.objects.location, file);
      if (turns.isOver) await turns.next();
      entries.push({ mode: '100644', type: 'blob', path, oid: file.id });
    }
    for (const [path, inside] of folders) {
      const before = old.get(path);
      const oid = await this.writeFolder(
        inside,
        before?.type === 'tree' ? before.oid : undefined,
        () => true,
      );
      entries.push({ mode: '040000', type: 'tree', path, oid });
    }

    const isKept = (entry: TreeEntry): boolean => old.get(entry.path)?.oid === entry.oid;
    if (oldId && entries.length === old.size && entries.every(isKept)) return oldId;
    return writeObject(this.objects.location, treeObject(entries));
  }
}
