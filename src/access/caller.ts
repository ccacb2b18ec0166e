export const USER_ROLES = ['viewer', 'operator', 'admin'] as const;
/** The last two are narrow: each opens one route. */
export const ROLES = [...USER_ROLES, 'ingest', 'backtest'] as const;
export type UserRole = (typeof USER_ROLES)[number];
export type Role = (typeof ROLES)[number];

/** What a route asks of its caller: nothing, any valid token or session, or the rights of a role. */
export type Access = 'open' | 'any' | Role;

/** Only an admin may do what the ingest token does, since rows that are made up can turn a status green. */
const RIGHTS: Record<Role, readonly Role[]> = {
  viewer: ['viewer', 'backtest'],
  operator: ['operator', 'viewer', 'backtest'],
  admin: ROLES,
  ingest: ['ingest'],
  backtest: ['backtest'],
};

/** Who makes a request. */
export interface Caller {
  /** For records: a user's name, or `token:NAME`. */
  name: string;
  /** Undefined where it is not limited to some groups. */
  groups: ReadonlySet<string> | undefined;
}

/** A caller whom a token or a session has proved. */
export interface KnownCaller extends Caller {
  kind: 'user' | 'token';
  role: Role;
}

export function hasRightsOf(role: Role, access: Access): boolean {
  return access === 'open' || access === 'any' || RIGHTS[role].includes(access);
}

/** Whether the caller may see what belongs to these groups. What belongs to none is for the unlimited. */
export function maySee({ groups: allowed }: Caller, groups: readonly string[]): boolean {
  return allowed === undefined || groups.some((group) => allowed.has(group));
}
