import { randomUUID } from 'node:crypto';
import { promises as fs } from 'node:fs';
import { dirname, join } from 'node:path';

async function writeFile(path: string, data: Uint8Array | string): Promise<void> {
  // A name that `git fsck` passes over and `git gc` clears away.
  const temporary = join(dirname(path), `tmp_obj_${randomUUID()}`);
  await fs.writeFile(temporary, data);
  await fs.rename(temporary, path);
}

/** isomorphic-git writes objects in place, so a kill would leave half of one in the user's repository. */
export const atomicFs = { promises: { ...fs, writeFile } };
