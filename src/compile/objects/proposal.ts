import { isObjectPath } from '../../model/custom-resources.js';
import type { Problem } from '../../model/problem.js';
import { readStoredVersion } from '../../source/kube/object.js';
import { Loader, treeOfTexts, type TextFile } from '../../source/loader.js';
import { Compiler } from '../compiler.js';
import { admit } from './admit.js';
import { describeFile } from './versions.js';

/** A proposal for git, with those of the applied Kubernetes objects that would run beside it. */
export async function keepObjects(
  proposed: readonly TextFile[],
  applied: readonly TextFile[],
): Promise<{ files: TextFile[]; warnings: Problem[] }> {
  const files = proposed.filter(({ path }) => !isObjectPath(path));
  const versions = applied.flatMap((file) => readStoredVersion(file) ?? []);
  if (versions.length === 0) return { files, warnings: [] };
  const [compiler, git] = [new Compiler(), await new Loader().load(treeOfTexts(files))];
  const stored = new Map(versions.map((version) => [version.file.path, version]));
  // Git must be valid by itself, and the caller tells why it is not.
  const admission = (await compiler.compile(git)).desired && (await admit(compiler, git, stored, stored));
  if (!admission) return { files, warnings: [] };
  const warnings = [...admission.refusals].map(([file, { message }]): Problem => ({
    severity: 'warning',
    file,
    line: 1,
    column: 1,
    message: `${describeFile(file)} in Kubernetes would stall: ${message}`,
  }));
  return { files: [...files, ...[...admission.versions.values()].map(({ file }) => file)], warnings };
}
