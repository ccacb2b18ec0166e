import { resolve } from 'node:path';
import { restoreBackup } from '../../backup/restore.js';
import { progressOnStderr } from '../load.js';
import { printable } from '../../model/text.js';
import { print, printJson } from '../output.js';

export async function restore(
  file: string,
  options: { state: string; force?: boolean; json?: boolean },
): Promise<number> {
  const state = resolve(options.state);
  const progress = {
    checked: progressOnStderr('checked', 'percent'),
    restored: progressOnStderr('restored', 'percent'),
  };
  const { createdAt, revision, history, replaced } = await restoreBackup(file, state, {
    force: options.force ?? false,
    onProgress: (stage, percent) => progress[stage](percent),
  });
  if (options.json) {
    printJson({ state, createdAt, revision, history, replaced });
    return 0;
  }
  const lines = [
    `Restored the backup of ${createdAt} into ${state}, ${history ? 'with' : 'without'} history.`,
    ...(replaced === null
      ? []
      : [`The state that was there is in ${replaced}. Delete that once all is well.`]),
    'Users and tokens are as they were then. Revoke again any that were ended since.',
  ];
  print(lines.map(printable));
  return 0;
}
