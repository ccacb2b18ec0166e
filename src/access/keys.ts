import { hash, randomBytes } from 'node:crypto';

export function randomKey(): string {
  return randomBytes(32).toString('base64url');
}

/** A fast hash is enough for 256 random bits. Looking it up tells nothing of the key by its timing. */
export function digestOf(key: string): string {
  return hash('sha256', key);
}
