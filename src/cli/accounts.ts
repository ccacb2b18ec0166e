import { printable } from '../model/text.js';
import { askAll, type ClientOptions } from './client.js';
import { print, printJson, table } from './output.js';

// What the commands for users and for tokens share.

export function describeGroups(groups: readonly string[] | null): string {
  return groups?.join(',') ?? 'all groups';
}

/** By heading. */
type Columns<Item> = Record<string, (item: Item) => string>;

/** Prints every page of a list. */
export async function printList<Item>(
  options: ClientOptions,
  path: string,
  columns: Columns<Item>,
): Promise<number> {
  const items = await askAll<Item>(options, path, {});
  const rows = items.map((item) => Object.values(columns).map((cell) => cell(item)));
  if (options.json) printJson({ items, next: null });
  else print(table([Object.keys(columns), ...rows]));
  return 0;
}

export function warnOfUnknownGroups({ unknownGroups }: { unknownGroups: readonly string[] }): void {
  for (const group of unknownGroups)
    console.error(`warning: the running revision has no group "${printable(group)}". Names must be exact.`);
}
