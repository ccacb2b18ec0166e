import { basename, join, relative, sep } from 'node:path';
import { isRecord } from '../model/objects.js';

/** The watcher drops events that follow each other closely, so each burst ends in one more look. */
const TRAILING_LOOK_MS = 250;

/** Watches the paths under `root` that `matters` accepts. An event only means "look again". */
export async function watchFolder(
  root: string,
  matters: (path: string) => boolean,
  onChange: () => void,
  onError: (error: unknown) => void,
): Promise<() => Promise<void>> {
  const { watch } = await import('chokidar');
  const ignored = (path: string): boolean => {
    const inside = relative(root, path).replaceAll(sep, '/');
    return inside !== '' && !matters(inside);
  };
  const watcher = watch(root, { ignoreInitial: true, followSymlinks: false, atomic: false, ignored });
  let trailing: NodeJS.Timeout | undefined;
  const notice = (): void => {
    onChange();
    clearTimeout(trailing);
    trailing = setTimeout(onChange, TRAILING_LOOK_MS);
  };
  // The system's own event comes first. The watcher's follows only after it has looked at the file several times.
  watcher.on('raw', (_event, name, details) => {
    const watched = isRecord(details) ? details.watchedPath : undefined;
    if (typeof watched !== 'string' || name === null) return;
    if (basename(watched) === name || !ignored(join(watched, name))) notice();
  });
  watcher.on('all', notice).on('ready', notice).on('error', onError);
  return async () => {
    await watcher.close();
    clearTimeout(trailing);
  };
}
