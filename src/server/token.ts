import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function tokenPath(stateFolder: string): string {
  return join(stateFolder, 'token');
}

/** `PLUMBLINE_TOKEN`, else the one in the state folder. An empty one counts as none. */
export function findToken(stateFolder: string): string | undefined {
  const fromEnvironment = process.env.PLUMBLINE_TOKEN?.trim();
  if (fromEnvironment) return fromEnvironment;
  if (!existsSync(tokenPath(stateFolder))) return undefined;
  return readFileSync(tokenPath(stateFolder), 'utf8').trim() || undefined;
}

export function generateToken(stateFolder: string): string {
  const token = randomBytes(32).toString('base64url');
  const path = tokenPath(stateFolder);
  writeFileSync(`${path}.new`, `${token}\n`, { mode: 0o600 });
  renameSync(`${path}.new`, path);
  return token;
}

export function isAuthorised(header: string | undefined, token: string): boolean {
  const given = /^Bearer +(.+)$/i.exec(header ?? '')?.[1] ?? '';
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(token));
}
