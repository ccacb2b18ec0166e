import type { Database } from 'better-sqlite3';
import { durationMs } from '../model/duration.js';
import { messageOf } from '../model/problem.js';
import { openFile } from '../store/database.js';
import { Attempts, networkOf, type Allowance } from './attempts.js';
import type { KnownCaller } from './caller.js';
import { Changes } from './changes.js';
import { Cookies } from './cookies.js';
import { ACCESS_FILE } from './database.js';
import { digestOf } from './keys.js';
import { PasswordHasher } from './passwords.js';
import type { User } from './records.js';
import { Refusal } from './refusal.js';
import { Tokens } from './tokens.js';
import { Users, type Account } from './users.js';

/** Failures in a window. One address cannot use up a user's, and a known browser has its own. */
const MOST_FAILURES = { ofUserAtAddress: 5, ofAddress: 20, ofUser: 50, ofKnownBrowser: 5, ofSignedIn: 5 };

export interface SignIn {
  name: string;
  password: string;
  address: string;
  /** The key that an earlier sign-in left in this browser. */
  browser: string | undefined;
}

export function openAccounts(
  stateFolder: string,
  firstToken: string,
  log: { error: (message: string) => void },
): Accounts {
  return new Accounts(stateFolder, firstToken, (error) =>
    log.error(`a session cannot be saved: ${messageOf(error)}`),
  );
}

/** Users, tokens and sessions. All are held in memory too, so that no request waits for the disk to be let in. */
export class Accounts {
  readonly changes: Changes;
  readonly users: Users;
  readonly tokens: Tokens;
  readonly sessions: Cookies;
  readonly browsers: Cookies;
  /** Strangers have their own, so that a flood of them keeps nobody else waiting. */
  readonly hasher = new PasswordHasher();
  private readonly strangersHasher = new PasswordHasher();
  private readonly attempts = new Attempts();
  private readonly database: Database;

  /** The caller has locked the folder. */
  constructor(stateFolder: string, firstToken: string, onUnsaved: (error: unknown) => void) {
    const database = openFile(stateFolder, ACCESS_FILE);
    this.database = database;
    this.changes = new Changes(database);
    this.sessions = new Cookies(database, 'session', durationMs('24h'), onUnsaved);
    this.browsers = new Cookies(database, 'browser', durationMs('180d'), onUnsaved);
    this.tokens = new Tokens(database, this.changes, firstToken);
    this.users = new Users(database, this.changes, (name) => {
      this.sessions.endAllOf(name);
      this.browsers.endAllOf(name);
    });
  }

  callerOfSession(key: string | undefined): KnownCaller | undefined {
    const name = this.sessions.userOf(key);
    return name === undefined ? undefined : this.users.find(name)?.caller;
  }

  /** Whether the name exists changes neither the answer, nor its time, nor the limits. */
  async signIn({ name, password, address, browser }: SignIn): Promise<KnownCaller> {
    const user = name.toLowerCase();
    const network = networkOf(address);
    const isKnown = browser !== undefined && this.browsers.userOf(browser)?.toLowerCase() === user;
    const allowances: Allowance[] = isKnown
      ? [[`browser ${digestOf(browser)}`, MOST_FAILURES.ofKnownBrowser]]
      : [
          [`pair ${network} ${user}`, MOST_FAILURES.ofUserAtAddress],
          [`address ${network}`, MOST_FAILURES.ofAddress],
          [`user ${user}`, MOST_FAILURES.ofUser],
        ];
    const account = await this.check(
      name,
      password,
      allowances,
      isKnown ? this.hasher : this.strangersHasher,
    );
    if (!account) throw new Refusal(401, 'the name or the password is wrong, or the user is disabled.');
    return account.caller;
  }

  /** It ends all of the user's sessions. */
  async changePassword(name: string, current: string, password: string): Promise<User> {
    const allowance: Allowance = [`session ${name}`, MOST_FAILURES.ofSignedIn];
    const account = await this.check(name, current, [allowance], this.hasher);
    if (!account) throw new Refusal(403, 'the current password is wrong.');
    const passwordHash = await this.hasher.hash(password);
    if (this.users.find(name) !== account)
      throw new Refusal(409, 'the user was changed meanwhile. Try again.');
    return this.users.set(name, name, {}, passwordHash);
  }

  /** Moves with each write. */
  get version(): number {
    return Number(this.database.prepare('SELECT total_changes()').pluck().get());
  }

  /** The bytes of its file. */
  serialize(): Buffer {
    return this.database.serialize();
  }

  close(): void {
    this.database.close();
  }

  private async check(
    name: string,
    password: string,
    allowances: readonly Allowance[],
    hasher: PasswordHasher,
  ): Promise<Account | undefined> {
    const takeBack = this.attempts.begin(allowances);
    const passwordHash = this.users.find(name)?.passwordHash;
    const isRight = await hasher.matches(password, passwordHash).catch((error: unknown) => {
      takeBack();
      throw error;
    });
    // An admin may have acted while the hash was worked out.
    const account = this.users.find(name);
    if (!isRight || !account || account.passwordHash !== passwordHash || account.user.disabled)
      return undefined;
    takeBack();
    return account;
  }
}
