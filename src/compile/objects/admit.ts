import type { Repository } from '../../source/loader.js';
import type { Compiler } from '../compiler.js';
import { Trial, type Accepted } from './trial.js';
import { withoutLostDevices, type Refusal, type Versions } from './versions.js';

export interface Admission extends Accepted {
  /** For each wanted version that is not among `versions`. */
  refusals: ReadonlyMap<string, Refusal>;
}

/**
 * Puts as many `wanted` objects on top of git as are valid. One that is not falls back to its `stored` version, if
 * that still is. Undefined only if git is not valid by itself.
 */
export async function admit(
  compiler: Compiler,
  git: Repository,
  wanted: Versions,
  stored: Versions,
): Promise<Admission | undefined> {
  const floor: Versions = new Map([...stored].filter(([path, { uid }]) => wanted.get(path)?.uid === uid));
  let trial = new Trial(compiler, git, floor, wanted.values());
  let accepted = await trial.run(false);
  if (!accepted) {
    const sound = await stillValid(compiler, git, floor);
    if (!sound) return undefined;
    trial = new Trial(compiler, git, sound, wanted.values());
    accepted = await trial.run(true);
  }
  return accepted && { ...accepted, refusals: trial.refusals };
}

/** Those that a new commit, or the deletion of another object, has not broken. */
async function stillValid(
  compiler: Compiler,
  git: Repository,
  stored: Versions,
): Promise<Versions | undefined> {
  const trial = new Trial(compiler, git, new Map(), stored.values());
  const valid = (await trial.run(true))?.versions;
  const trimmed = [...trial.errors].flatMap(([path, errors]) => {
    const version = stored.get(path);
    return (version && withoutLostDevices(version, errors)) ?? [];
  });
  if (!valid || trimmed.length === 0) return valid;
  // What fell only with a trimmed group stands again.
  const retried = new Map([...stored, ...trimmed.map((version) => [version.file.path, version] as const)]);
  return (await new Trial(compiler, git, valid, retried.values()).run(true))?.versions;
}
