import { compareText } from '../../model/text.js';
import { Assignment, type Member } from '../assignment.js';
import type { Report } from '../messages.js';

/** A replica may take this long to run a new revision. After that its devices go to those that do. */
const LONGEST_LAG_MS = 300_000;

interface Heard extends Pick<Report, 'address' | 'generation' | 'runs'> {
  at: number;
  /** Since when it has run the same old generation. */
  behindSince: number | undefined;
}

/** Decides who the members are: the replicas that hold a Lease, report to the leader, and run its revision. */
export class Roster {
  /** Undefined until every replica with a Lease has had its time to report. */
  assignment: Assignment | undefined;
  private readonly heard = new Map<string, Heard>();
  private readonly leasedAt = new Map<string, number>();
  private readonly startedAt = performance.now();
  private assignedAt = 0;
  private reviewedAt = performance.now();

  constructor(private readonly patienceMs: number) {}

  hear({ replica, address, generation, runs }: Report, latestGeneration: number): void {
    const now = performance.now();
    const earlier = this.heard.get(replica);
    const stuckSince = earlier?.generation === generation ? earlier?.behindSince : undefined;
    const behindSince = generation === latestGeneration ? undefined : (stuckSince ?? now);
    this.heard.set(replica, { address, generation, runs, at: now, behindSince });
  }

  /** `live` are those whose Leases had not run out when the API server last answered. Says whether the assignment has changed. */
  review(live: ReadonlySet<string>): boolean {
    const now = performance.now();
    this.excuseStall(now);
    for (const name of live) if (!this.leasedAt.has(name)) this.leasedAt.set(name, now);
    for (const name of this.leasedAt.keys()) if (!live.has(name)) this.leasedAt.delete(name);
    const isYoung = now - this.startedAt < this.patienceMs;
    if (!this.assignment && isYoung && [...live].some((name) => !this.heard.has(name))) return false;

    const able = [...this.heard].filter(([name]) => live.has(name) && this.faultOf(name, now) === undefined);
    // With nobody to take them, the devices stay where they are.
    if (able.length === 0) return false;
    const mayJoin = this.haveAllLetGo(able, now);
    const members = able.map(([name, { address, runs }]): Member => {
      const known = this.assignment?.member(name);
      const isJoining = known ? known.isJoining && !mayJoin : !runs.hasDevices;
      return {
        name,
        address,
        isJoining: isJoining && able.some(([other, each]) => other !== name && each.runs.hasDevices),
      };
    });
    const next = new Assignment(members.sort((left, right) => compareText(left.name, right.name)));
    if (next.id === this.assignment?.id) return false;
    this.assignment = next;
    this.assignedAt = now;
    return true;
  }

  /** The replicas that have long held a Lease and can be given no devices, each with why. */
  troubles(): Map<string, string> {
    const now = performance.now();
    const troubles = new Map<string, string>();
    for (const [name, leasedAt] of this.leasedAt) {
      const heard = this.heard.get(name);
      const since = Math.max(leasedAt, heard?.at ?? 0);
      const isStuck = now - (heard?.behindSince ?? now) > LONGEST_LAG_MS;
      const fault = this.faultOf(name, now);
      if (fault !== undefined && (isStuck || now - since > 4 * this.patienceMs)) troubles.set(name, fault);
    }
    return troubles;
  }

  holdsLease(name: string): boolean {
    return this.leasedAt.has(name);
  }

  /** Whether it runs the present assignment. */
  isSettled(name: string): boolean {
    return this.assignment !== undefined && this.heard.get(name)?.runs.assignment === this.assignment.id;
  }

  /** While the leader itself stood still, nobody could report. Else the first to be heard would get every device. */
  private excuseStall(now: number): void {
    const gapMs = now - this.reviewedAt;
    this.reviewedAt = now;
    if (gapMs < this.patienceMs / 3) return;
    for (const heard of this.heard.values()) heard.at = Math.min(now, heard.at + gapMs);
  }

  private faultOf(name: string, now: number): string | undefined {
    const heard = this.heard.get(name);
    if (!heard || now - heard.at > this.patienceMs)
      return 'it holds a Lease, and does not report to the leader. Check that it can reach the others at --peer-listen.';
    if (heard.generation === undefined || now - (heard.behindSince ?? now) > LONGEST_LAG_MS)
      return "it does not run the leader's revision. See its log.";
    return undefined;
  }

  private haveAllLetGo(able: readonly [string, Heard][], now: number): boolean {
    return now - this.assignedAt > this.patienceMs || able.every(([name]) => this.isSettled(name));
  }
}
