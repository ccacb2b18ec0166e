import git from 'isomorphic-git';
import { codeOf, UserError } from '../../model/problem.js';
import { quote } from '../../model/text.js';
import type { GitObjects } from './objects.js';
import { readHead, readRef } from './refs.js';

/** A branch, tag, commit or HEAD, followed by any `~n` and `^n`. */
export async function resolveRevision(objects: GitObjects, revision: string): Promise<string> {
  const [, name = '', steps = ''] = /^([^~^]+)((?:[~^]\d*)*)$/.exec(revision) ?? [];
  const unknown = new UserError(
    `${quote(revision)} is no commit of this repository. Give a branch, a tag or a commit; in a shallow clone, fetch it first.`,
  );
  try {
    let commit = name === '' || name.includes('..') ? undefined : await resolveName(objects, name);
    for (const [, sign, digits] of steps.matchAll(/([~^])(\d*)/g)) {
      const number = digits ? Number(digits) : 1;
      const [times, parent] = sign === '~' ? [number, 0] : [Math.min(number, 1), number - 1];
      for (let step = 0; step < times && commit; step += 1)
        commit = (await objects.commit(commit)).parents[parent];
    }
    if (commit === undefined) throw unknown;
    return (await objects.commit(commit)).id;
  } catch (error) {
    throw ['NotFoundError', 'ObjectTypeError', 'AmbiguousError'].includes(String(codeOf(error)))
      ? unknown
      : error;
  }
}

async function resolveName(objects: GitObjects, name: string): Promise<string | undefined> {
  const { location } = objects;
  const found = await readRef(location, name === 'HEAD' || name === '@' ? await readHead(location) : name);
  if (found !== undefined || !/^[0-9a-f]{4,39}$/.test(name)) return found;
  return git.expandOid({ ...objects.options, oid: name });
}
