import { hash } from 'node:crypto';

export interface Member {
  name: string;
  /** Where the other replicas reach it. */
  address: string;
  /** It runs nothing yet, since others may not have let go of its devices. */
  isJoining: boolean;
}

/** Who runs what, by rendezvous hashing: when a replica goes, only its own devices move. */
export class Assignment {
  /** Equal for equal members. */
  readonly id: string;
  private readonly seeds: number[];

  /** `members` are sorted by name. */
  constructor(readonly members: readonly Member[]) {
    this.id = hash(
      'sha256',
      JSON.stringify(members.map((each) => [each.name, each.address, each.isJoining])),
    );
    this.seeds = members.map(({ name }) => numberOf(name));
  }

  /** Undefined only where there are no members. */
  ownerOf(lot: string): Member | undefined {
    const number = numberOf(lot);
    let [best, bestScore] = [0, -1];
    for (const [position, seed] of this.seeds.entries()) {
      const score = mix(number ^ seed);
      if (score > bestScore) [best, bestScore] = [position, score];
    }
    return this.members[best];
  }

  runs(replica: string, lot: string): boolean {
    const owner = this.ownerOf(lot);
    return owner?.name === replica && !owner.isJoining;
  }

  member(name: string): Member | undefined {
    return this.members.find((member) => member.name === name);
  }
}

export const NOBODY = new Assignment([]);

// Replicas of two releases run together during an upgrade, so these two functions must never change.

/** FNV-1a over UTF-16 units, and then mixed. */
function numberOf(text: string): number {
  let number = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    number = Math.imul(number ^ text.charCodeAt(index), 0x01000193);
  return mix(number);
}

/** The last step of MurmurHash3. It is one to one, so two replicas tie only if their seeds are equal. */
function mix(given: number): number {
  let number = Math.imul(given ^ (given >>> 16), 0x85ebca6b);
  number = Math.imul(number ^ (number >>> 13), 0xc2b2ae35);
  return (number ^ (number >>> 16)) >>> 0;
}
