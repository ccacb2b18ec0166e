import { isFailure, type Agent, type Varbind } from './agent.js';
import { Tag } from './ber.js';
import { compareOids, suffixOf } from './oid.js';
import type { ReplySize } from './reply-size.js';

const SYS_UP_TIME = '1.3.6.1.2.1.1.3.0';

/** Reads any number of values from an agent, in requests of a size that it can answer. */
export class Reader {
  constructor(
    private readonly agent: Agent,
    private readonly size: ReplySize,
  ) {}

  /** sysUpTime in hundredths of a second, if the agent has it. Also the smallest test that it is alive. */
  async uptime(): Promise<number | undefined> {
    try {
      const value = (await this.agent.get([SYS_UP_TIME])).get(SYS_UP_TIME)?.value;
      return typeof value === 'number' ? value >>> 0 : undefined;
    } catch (error) {
      if (isFailure(error, 'status')) return undefined;
      throw error;
    }
  }

  /** The values that exist, by OID. */
  async get(oids: readonly string[]): Promise<Map<string, Varbind>> {
    const found = new Map<string, Varbind>();
    let done = 0;
    while (done < oids.length) {
      let group: string[] = [];
      const reply = await this.size.fit(
        (mostValues) => {
          group = oids.slice(done, done + mostValues);
          return { values: group.length, send: () => this.agent.get(group) };
        },
        () => this.uptime(),
      );
      reply.forEach((varbind, oid) => found.set(oid, varbind));
      done += group.length;
    }
    return found;
  }

  /** For each OID, one or more of those that follow it: from a single reply wherever the agent can manage. */
  async following(oids: readonly string[]): Promise<Varbind[][]> {
    const runs: Varbind[][] = [];
    while (runs.length < oids.length) {
      const reply = await this.size.fit(
        (mostValues) => {
          const group = oids.slice(runs.length, runs.length + mostValues);
          const repetitions = Math.max(1, Math.floor(mostValues / oids.length));
          return {
            values: group.length * repetitions,
            send: () => this.agent.getFollowing(group, repetitions),
          };
        },
        () => this.uptime(),
      );
      // A reply may stop inside a repetition. Its whole ones show every column at the same moment.
      const whole = Math.min(...reply.map((run) => run.length));
      runs.push(...reply.map((run) => run.slice(0, whole)));
    }
    return runs;
  }

  /** The suffix of the first OID below `root` that follows `from`. */
  async firstBelow(root: string, from = root): Promise<string | undefined> {
    const next = (await this.agent.getFollowing([from], 1))[0]?.[0];
    return next && suffixOfNext(next, from, root);
  }
}

/** The suffix of what an agent gave as following `previous`, or undefined once it has left `root`. */
export function suffixOfNext(next: Varbind, previous: string, root: string): string | undefined {
  if (next.type === Tag.endOfMibView) return undefined;
  if (compareOids(next.oid, previous) <= 0) {
    throw new Error("the agent's OIDs do not increase, so the table cannot be read to its end");
  }
  return suffixOf(next.oid, root);
}
