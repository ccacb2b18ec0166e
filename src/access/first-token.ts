import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomKey } from './keys.js';

export const TOKEN_FILE = 'token';

/** The one in the environment, else the one in the state folder. An empty one counts as none. */
export function findToken(stateFolder: string): string | undefined {
  const fromEnvironment = process.env.PLUMBLINE_TOKEN?.trim();
  if (fromEnvironment) return fromEnvironment;
  const path = join(stateFolder, TOKEN_FILE);
  return (existsSync(path) && readFileSync(path, 'utf8').trim()) || undefined;
}

/** The first admin token, which is generated if it is not set. */
export function ensureToken(stateFolder: string): string {
  const found = findToken(stateFolder);
  if (found !== undefined) return found;
  const token = randomKey();
  const path = join(stateFolder, TOKEN_FILE);
  writeFileSync(`${path}.new`, `${token}\n`, { mode: 0o600 });
  renameSync(`${path}.new`, path);
  return token;
}
