/** What a route asks of its caller. An admin may do all, and an operator what a viewer may. */
export type Access = 'open' | 'viewer' | 'operator' | 'admin' | 'ingest';

/** Who makes a request. */
export interface Caller {
  /** The user or the token, for records. */
  name: string;
  /** Undefined where it is not limited to some groups. */
  groups: ReadonlySet<string> | undefined;
}

/** Whether the caller may see what belongs to these groups. What belongs to none is for the unlimited. */
export function maySee({ groups: allowed }: Caller, groups: readonly string[]): boolean {
  return allowed === undefined || groups.some((group) => allowed.has(group));
}
