import type { Database } from 'better-sqlite3';
import { formatTime } from '../model/duration.js';
import { didYouMean, quote } from '../model/text.js';
import type { KnownCaller } from './caller.js';
import type { Changes } from './changes.js';
import type { User } from './records.js';
import { Refusal } from './refusal.js';

export type UserSettings = Partial<Pick<User, 'role' | 'groups' | 'description' | 'disabled'>>;

/** It is replaced at each change, never altered. */
export interface Account {
  user: User;
  passwordHash: string;
  caller: KnownCaller;
}

export class Users {
  /** By name in lower case. */
  private readonly accounts = new Map<string, Account>();

  /** `signOut` ends all that a user's browsers hold. */
  constructor(
    private readonly database: Database,
    private readonly changes: Changes,
    private readonly signOut: (name: string) => void,
  ) {
    const rows = database.prepare<[], { password: string; record: string }>('SELECT * FROM users').all();
    for (const { password, record } of rows) this.remember(JSON.parse(record) as User, password);
  }

  find(name: string): Account | undefined {
    return this.accounts.get(name.toLowerCase());
  }

  list(): User[] {
    return [...this.accounts.values()].map(({ user }) => user);
  }

  add(by: string, name: string, settings: UserSettings & Pick<User, 'role'>, passwordHash: string): User {
    if (this.find(name))
      throw new Refusal(409, `there is a user ${quote(name)} already. Change it, or choose another name.`);
    const now = formatTime(Date.now());
    const { role, groups = null, description = '', disabled = false } = settings;
    const stamps = { createdBy: by, createdAt: now, changedBy: by, changedAt: now };
    const user = { name, role, groups, description, disabled, ...stamps };
    this.changes.record({ by, action: 'add', name }, settings, () => this.write(user, passwordHash));
    return this.remember(user, passwordHash);
  }

  set(by: string, name: string, settings: UserSettings, newHash?: string): User {
    const { user: before, passwordHash: oldHash } = this.get(name);
    const user = { ...before, ...settings, changedBy: by, changedAt: formatTime(Date.now()) };
    const passwordHash = newHash ?? oldHash;
    const shown = { ...settings, password: newHash && 'changed' };
    this.changes.record({ by, action: 'set', name: user.name }, shown, () => {
      this.write(user, passwordHash);
      if (user.disabled || newHash !== undefined) this.signOut(user.name);
    });
    return this.remember(user, passwordHash);
  }

  remove(by: string, name: string): User {
    const { user } = this.get(name);
    this.changes.record({ by, action: 'remove', name: user.name }, {}, () => {
      this.database.prepare('DELETE FROM users WHERE name = ?').run(user.name);
      this.signOut(user.name);
    });
    this.accounts.delete(name.toLowerCase());
    return user;
  }

  private get(name: string): Account {
    const account = this.find(name);
    if (account) return account;
    const names = this.list().map((user) => user.name);
    const hint = didYouMean(name, names, 'See "plumbline user list".');
    throw new Refusal(404, `there is no user ${quote(name)}. ${hint}`);
  }

  private write(user: User, passwordHash: string): void {
    this.database
      .prepare('REPLACE INTO users VALUES (?, ?, ?)')
      .run(user.name, passwordHash, JSON.stringify(user));
  }

  private remember(user: User, passwordHash: string): User {
    const { name, role, groups } = user;
    const caller: KnownCaller = { kind: 'user', name, role, groups: groups ? new Set(groups) : undefined };
    this.accounts.set(name.toLowerCase(), { user, passwordHash, caller });
    return user;
  }
}
