import type { Database } from 'better-sqlite3';
import { digestOf, randomKey } from './keys.js';

const MOST_FOR_A_USER = 50;

interface Issued {
  user: string;
  expiresAt: number;
}

/** The keys of one kind that browsers hold for users. Only their digests are kept. */
export class Cookies {
  /** By digest, oldest first. */
  private readonly issued = new Map<string, Issued>();

  constructor(
    private readonly database: Database,
    private readonly kind: 'session' | 'browser',
    readonly lifetimeMs: number,
    private readonly onUnsaved: (error: unknown) => void,
  ) {
    const rows = database
      .prepare<[string], Issued & { digest: string }>(
        'SELECT digest, user, expires_at AS expiresAt FROM cookies WHERE kind = ? ORDER BY expires_at',
      )
      .all(kind);
    for (const { digest, ...issued } of rows) this.issued.set(digest, issued);
  }

  userOf(key: string | undefined): string | undefined {
    const issued = key === undefined ? undefined : this.issued.get(digestOf(key));
    return issued && Date.now() < issued.expiresAt ? issued.user : undefined;
  }

  issue(user: string): string {
    const key = randomKey();
    const digest = digestOf(key);
    const expiresAt = Date.now() + this.lifetimeMs;
    this.issued.set(digest, { user, expiresAt });
    try {
      this.database.transaction(() => {
        this.drop(this.digestsOf(user).slice(0, -MOST_FOR_A_USER));
        this.database
          .prepare('INSERT INTO cookies VALUES (?, ?, ?, ?)')
          .run(digest, this.kind, user, expiresAt);
      })();
    } catch (error) {
      // A full disk must not keep out those who come to see its alarm. The key holds until a restart.
      this.onUnsaved(error);
    }
    return key;
  }

  end(key: string): void {
    this.drop([digestOf(key)]);
  }

  endAllOf(user: string): void {
    this.drop(this.digestsOf(user));
  }

  private digestsOf(user: string): string[] {
    return [...this.issued].filter(([, issued]) => issued.user === user).map(([digest]) => digest);
  }

  private drop(digests: readonly string[]): void {
    for (const digest of digests) this.issued.delete(digest);
    const remove = this.database.prepare('DELETE FROM cookies WHERE digest = ?');
    for (const digest of digests) remove.run(digest);
  }
}
