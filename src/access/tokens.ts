import type { Database } from 'better-sqlite3';
import { formatTime } from '../model/duration.js';
import { UserError } from '../model/problem.js';
import { didYouMean, quote } from '../model/text.js';
import type { KnownCaller } from './caller.js';
import type { Changes } from './changes.js';
import { digestOf, randomKey } from './keys.js';
import type { Token } from './records.js';
import { Refusal } from './refusal.js';

/** By this, a scanner for secrets can tell a token. */
const PREFIX = 'plumbline_';
const FIRST_NAME = 'admin';
export const FIRST_CALLER: KnownCaller = {
  kind: 'token',
  name: nameOf(FIRST_NAME),
  role: 'admin',
  groups: undefined,
};

interface Issued {
  token: Token;
  digest: string;
  expiresAt: number;
  caller: KnownCaller;
}

/** No user's name has a colon, so records tell the two apart. */
function nameOf(tokenName: string): string {
  return `token:${tokenName}`;
}

export class Tokens {
  private readonly byDigest = new Map<string, Issued>();
  private readonly firstDigest: string;

  constructor(
    private readonly database: Database,
    private readonly changes: Changes,
    firstToken: string,
  ) {
    this.firstDigest = digestOf(firstToken);
    const rows = database.prepare<[], { digest: string; record: string }>('SELECT * FROM tokens').all();
    for (const { digest, record } of rows) this.remember(JSON.parse(record) as Token, digest);
    // A shell that was used as a client may still hold one, which would then make its holders admins.
    const same = this.byDigest.get(this.firstDigest);
    if (same) {
      throw new UserError(
        `PLUMBLINE_TOKEN holds the token ${quote(same.token.name)}, which cannot be the first admin token too. Unset it, or set another.`,
      );
    }
  }

  callerOf(key: string): KnownCaller | undefined {
    const digest = digestOf(key);
    if (digest === this.firstDigest) return FIRST_CALLER;
    const issued = this.byDigest.get(digest);
    return issued && Date.now() < issued.expiresAt ? issued.caller : undefined;
  }

  list(): Token[] {
    return [...this.byDigest.values()].map(({ token }) => token);
  }

  /** The result's `token` is not kept. */
  create(by: string, settings: Omit<Token, 'createdBy' | 'createdAt'>): Token & { token: string } {
    const { name, ...rights } = settings;
    if (name.toLowerCase() === FIRST_NAME || this.find(name))
      throw new Refusal(409, `there is a token ${quote(name)} already. Choose another name.`);
    if (rights.role === 'backtest' && rights.groups)
      throw new UserError(
        'a plan spans the whole repository, so a backtest token takes no groups. Leave them out.',
      );
    const token = { ...settings, createdBy: by, createdAt: formatTime(Date.now()) };
    const key = PREFIX + randomKey();
    const digest = digestOf(key);
    this.changes.record({ by, action: 'create', name: nameOf(name) }, rights, () =>
      this.database.prepare('INSERT INTO tokens VALUES (?, ?, ?)').run(name, digest, JSON.stringify(token)),
    );
    this.remember(token, digest);
    return { ...token, token: key };
  }

  revoke(by: string, name: string): Token {
    if (name.toLowerCase() === FIRST_NAME) {
      const remedy = 'Change PLUMBLINE_TOKEN, or delete the file "token" of the state folder, and restart.';
      throw new Refusal(409, `the first admin token cannot be revoked, only replaced. ${remedy}`);
    }
    const issued = this.find(name);
    if (!issued) {
      const names = this.list().map((token) => token.name);
      const hint = didYouMean(name, names, 'Give its name, as "plumbline token list" shows it.');
      // The name is not repeated: it may be the token itself.
      throw new Refusal(404, `there is no token of that name. ${hint}`);
    }
    this.changes.record({ by, action: 'revoke', name: issued.caller.name }, {}, () =>
      this.database.prepare('DELETE FROM tokens WHERE name = ?').run(name),
    );
    this.byDigest.delete(issued.digest);
    return issued.token;
  }

  private find(name: string): Issued | undefined {
    return [...this.byDigest.values()].find(({ token }) => token.name.toLowerCase() === name.toLowerCase());
  }

  private remember(token: Token, digest: string): void {
    const { name, role, groups, expiresAt } = token;
    this.byDigest.set(digest, {
      token,
      digest,
      expiresAt: expiresAt === null ? Infinity : Date.parse(expiresAt),
      caller: { kind: 'token', name: nameOf(name), role, groups: groups ? new Set(groups) : undefined },
    });
  }
}
