import type { Desired } from '../compile/desired.js';
import { documentOf } from '../compile/objects/versions.js';
import { removesEveryDevice } from '../compile/plan.js';
import { KUBERNETES_REVISION } from '../model/custom-resources.js';
import type { ObjectView } from '../source/kube/objects.js';
import type { AppliedState } from '../store/applied.js';

/** What git's new revision would remove that is seldom meant. `view` is there with `--kube`. */
export function riskyRemoval(
  applied: AppliedState,
  git: Desired,
  view: ObjectView | undefined,
): string | undefined {
  const everyDevice = 'every device';
  if (!view)
    return removesEveryDevice(applied.resources.keys(), git.resources.keys()) ? everyDevice : undefined;

  const before = [...applied.resources].flatMap(([id, { revision }]) =>
    revision === KUBERNETES_REVISION ? [] : id,
  );
  const after = [...git.resources.keys()];
  const hasGrant = (ids: readonly string[]): boolean => ids.some((id) => id.startsWith('Grant/'));
  if (hasGrant(before) && !hasGrant(after)) return 'the last Grant, and so trust every namespace';
  if (!removesEveryDevice(before, after)) return undefined;
  // Devices may be moving from git to Kubernetes.
  const claimed = new Set([...view.objects.values()].map((object) => documentOf(object).resource?.id));
  const moved = before.filter((id) => claimed.has(id));
  return removesEveryDevice(before, moved) ? everyDevice : undefined;
}
