import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { UserError } from '../model/problem.js';
import { Refusal } from './refusal.js';

export const SHORTEST_PASSWORD = 12;
export const LONGEST_PASSWORD = 1024;

/** One of OWASP's settings for scrypt. It takes 32 MiB. Each hash names its own, so they can be raised. */
const COST = { N: 2 ** 15, r: 8, p: 3 };
const MOST_MEMORY_BYTES = 256 * 2 ** 20;
const SALT_BYTES = 16;
const HASH_BYTES = 32;
const MOST_WAITING = 32;

function format(salt: Buffer, hash: Buffer): string {
  return ['scrypt', COST.N, COST.r, COST.p, salt.toString('base64'), hash.toString('base64')].join('$');
}

/** No password gives it. Checking against it takes as long as checking a real one. */
const DECOY = format(randomBytes(SALT_BYTES), randomBytes(HASH_BYTES));

/** Hashes one password at a time, off the main thread, so that files and DNS keep their share of Node's pool. */
export class PasswordHasher {
  private last: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  async hash(password: string): Promise<string> {
    if (Array.from(password.normalize('NFKC')).length < SHORTEST_PASSWORD)
      throw new UserError(`a password needs at least ${SHORTEST_PASSWORD} characters. Choose a longer one.`);
    const salt = randomBytes(SALT_BYTES);
    return format(salt, await this.derive(password, salt, COST));
  }

  async matches(password: string, stored = DECOY): Promise<boolean> {
    const [, N, r, p, salt = '', hash = ''] = stored.split('$');
    const cost = { N: Number(N), r: Number(r), p: Number(p) };
    const derived = await this.derive(password, Buffer.from(salt, 'base64'), cost);
    return timingSafeEqual(derived, Buffer.from(hash, 'base64'));
  }

  private async derive(password: string, salt: Buffer, cost: typeof COST): Promise<Buffer> {
    if (this.waiting >= MOST_WAITING)
      throw new Refusal(429, 'too many passwords are being checked. Try again in a moment.', 5);
    const work = (): Promise<Buffer> =>
      new Promise((resolve, reject) => {
        // Keyboards differ in how they compose one letter.
        const text = password.normalize('NFKC');
        scrypt(text, salt, HASH_BYTES, { ...cost, maxmem: MOST_MEMORY_BYTES }, (error, key) =>
          error ? reject(error) : resolve(key),
        );
      });
    const result = this.last.then(work, work);
    this.last = result;
    this.waiting += 1;
    try {
      return await result;
    } finally {
      this.waiting -= 1;
    }
  }
}
