import { relative, sep } from 'node:path';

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
  watcher.on('all', notice).on('ready', notice).on('error', onError);
  return async () => {
    await watcher.close();
    clearTimeout(trailing);
  };
}
