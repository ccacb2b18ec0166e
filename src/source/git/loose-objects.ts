import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import type { TreeEntry } from 'isomorphic-git';
import type { GitLocation } from './discover.js';
import { gitObject, type GitObject } from './object-id.js';

// isomorphic-git writes an object in place, so a kill would leave half of one in the user's repository.

const IDENTITY = 'Plumbline <plumbline@localhost>';

/** Writes an object whole or not at all. Gives its id. */
export function writeObject({ commonDir }: GitLocation, { id, bytes }: GitObject): string {
  const folder = join(commonDir, 'objects', id.slice(0, 2));
  // Not recursive: a repository that has gone must not come back as a husk.
  if (!existsSync(folder)) mkdirSync(folder);
  // A name that `git fsck` passes over and `git gc` clears away.
  const temporary = join(folder, `tmp_obj_${randomUUID()}`);
  writeFileSync(temporary, deflateSync(bytes, { level: 1 }), { mode: 0o444 });
  renameSync(temporary, join(folder, id.slice(2)));
  return id;
}

export function treeObject(entries: readonly TreeEntry[]): GitObject {
  // Git sorts by bytes, and a folder as if its name ended in a slash.
  const keyed = entries.map((entry) => ({
    entry,
    key: Buffer.from(entry.type === 'tree' ? `${entry.path}/` : entry.path),
  }));
  keyed.sort((left, right) => Buffer.compare(left.key, right.key));
  const parts = keyed.flatMap(({ entry: { mode, path, oid } }) => [
    Buffer.from(`${mode.replace(/^0/, '')} ${path}\0`),
    Buffer.from(oid, 'hex'),
  ]);
  return gitObject('tree', Buffer.concat(parts));
}

export function commitObject(tree: string, parent: string | undefined, message: string): GitObject {
  const signature = `${IDENTITY} ${Math.floor(Date.now() / 1000)} +0000`;
  const headers = [
    `tree ${tree}`,
    ...(parent ? [`parent ${parent}`] : []),
    `author ${signature}`,
    `committer ${signature}`,
  ];
  return gitObject('commit', Buffer.from(`${headers.join('\n')}\n\n${message}`));
}
