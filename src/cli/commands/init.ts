import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { UserError } from '../../model/problem.js';
import { listSome } from '../../model/text.js';
import { print } from '../output.js';
import { packagePath } from '../package-files.js';

const SCHEMA_FOLDER = '.plumbline/schemas';

export function init(folder: string): number {
  const files = new Map([...filesUnder('examples/starter', ''), ...filesUnder('schemas', SCHEMA_FOLDER)]);
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new UserError(`${folder} is a file. Give a folder.`);
  }
  const taken = [...files.keys()].filter((path) => existsSync(join(folder, path)));
  if (taken.length > 0) {
    throw new UserError(
      `${folder} already has ${listSome(taken, 3)}. Nothing was written; choose another folder.`,
    );
  }
  for (const [path, text] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(
      join(folder, path),
      text.replaceAll('$schema=../../../schemas', `$schema=../${SCHEMA_FOLDER}`),
    );
  }
  print([
    `Wrote a repository to ${folder}. Put a device's address in devices/router1.yaml, and then, in that folder:`,
    '',
    '  plumbline validate && plumbline test',
    '  git init && git add . && git commit -m "Monitor router1"',
    '  PLUMBLINE_SECRET_SNMP_COMMUNITY=public plumbline run . --once',
  ]);
  return 0;
}

/** The package's files under `source`, by the paths that they get under `destination`. */
function filesUnder(source: string, destination: string): [string, string][] {
  const root = packagePath(source);
  return readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .map((path) => [join(destination, relative(root, path)), readFileSync(path, 'utf8')]);
}
