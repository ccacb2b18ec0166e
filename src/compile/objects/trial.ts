import { getOrCreate } from '../../model/objects.js';
import { isError, type Problem } from '../../model/problem.js';
import { compareText, quote } from '../../model/text.js';
import type { ObjectVersion } from '../../source/kube/object.js';
import type { Repository } from '../../source/loader.js';
import { Turns } from '../../source/turns.js';
import type { Compiler } from '../compiler.js';
import type { Desired } from '../desired.js';
import { describeFile, documentOf, inOrder, refusalOf, type Refusal, type Versions } from './versions.js';

/** What is valid together. */
export interface Accepted {
  desired: Desired;
  versions: Versions;
}

/** Tries changes on top of git and some objects, and refuses those that do harm. A round refuses many at once. */
export class Trial {
  /** The errors that each refused change brought. */
  readonly errors = new Map<string, Problem[]>();
  private conflicts = new Map<string, Refusal>();
  private readonly changes: ObjectVersion[];
  private readonly turns = new Turns();

  constructor(
    private readonly compiler: Compiler,
    private readonly git: Repository,
    /** What runs in place of a refused change. */
    private readonly floor: Versions,
    wanted: Iterable<ObjectVersion>,
  ) {
    this.changes = inOrder([...wanted].filter(({ file }) => floor.get(file.path)?.file.id !== file.id));
  }

  get refusals(): Map<string, Refusal> {
    const invalid = [...this.errors].map(([path, problems]) => [path, refusalOf(path, problems)] as const);
    return new Map([...invalid, ...this.conflicts]);
  }

  /** Undefined if errors are left that no change can be blamed for. Only on a sound floor may it search for one. */
  async run(isFloorSound: boolean): Promise<Accepted | undefined> {
    for (const version of this.changes) {
      const { problems } = documentOf(version);
      if (problems.length > 0) this.errors.set(version.file.path, problems);
      if (this.turns.isOver) await this.turns.next();
    }
    while (true) {
      const changes = this.withoutConflicts(this.changes.filter(({ file }) => !this.errors.has(file.path)));
      const { desired, versions, errors } = await this.compile(changes);
      if (desired) return { desired, versions };
      if (this.blame(errors, changes)) continue;
      const culprit = isFloorSound && errors[0] && (await this.firstToCause(errors[0], changes));
      if (!culprit) return undefined;
      this.errors.set(culprit.file.path, errors.slice(0, 1));
    }
  }

  /** A name is git's, else that of the object which runs under it, else that of the oldest. */
  private withoutConflicts(changes: readonly ObjectVersion[]): ObjectVersion[] {
    const holders = new Map(this.git.resources.map(({ id }) => [id, 'git']));
    const holderOf = (version: ObjectVersion): string => {
      const id = documentOf(version).resource?.id ?? version.file.path;
      return getOrCreate(holders, id, () => version.file.path);
    };
    for (const version of this.floor.values()) holderOf(version);
    this.conflicts = new Map();
    return changes.filter((version) => {
      const holder = holderOf(version);
      if (holder === version.file.path) return true;
      const name = `${version.kind} ${quote(documentOf(version).resource?.name ?? '')}`;
      const winner = holder === 'git' ? 'git, which wins' : `${describeFile(holder)}, which came first`;
      const message = `${name} is also defined in ${winner}. Rename or remove one.`;
      this.conflicts.set(version.file.path, { reason: 'Conflict', message });
      return false;
    });
  }

  /** Says whether any error lies in a change, or names one. */
  private blame(errors: readonly Problem[], changes: readonly ObjectVersion[]): boolean {
    const suspects = new Set(changes.map(({ file }) => file.path));
    // An error between two objects may go with one of them that has errors of its own.
    for (const some of [errors.filter(({ involves }) => !involves), errors]) {
      const before = this.errors.size;
      for (const error of some) {
        const file = [error.file, ...(error.involves ?? [])].find((each) => suspects.has(each));
        if (file !== undefined) getOrCreate(this.errors, file, () => []).push(error);
      }
      if (this.errors.size > before) return true;
    }
    return false;
  }

  /** For an error in what has not changed, as when a rule gains a variable that a group does not set. */
  private async firstToCause(
    error: Problem,
    changes: readonly ObjectVersion[],
  ): Promise<ObjectVersion | undefined> {
    const placeOf = ({ file, line, column, path }: Problem): string =>
      JSON.stringify([file, line, column, path]);
    let [without, within] = [0, changes.length];
    while (within - without > 1) {
      const middle = Math.floor((without + within) / 2);
      const { errors } = await this.compile(changes.slice(0, middle));
      if (errors.map(placeOf).includes(placeOf(error))) within = middle;
      else without = middle;
    }
    return changes[within - 1];
  }

  private async compile(
    changes: readonly ObjectVersion[],
  ): Promise<{ desired: Desired | undefined; versions: Versions; errors: Problem[] }> {
    if (this.turns.isOver) await this.turns.next();
    const versions = new Map(this.floor);
    for (const version of changes) versions.set(version.file.path, version);
    // In the order that the loader gives them, so that the stored files compile to the same.
    const sorted = [...versions.values()].sort((left, right) => compareText(left.file.path, right.file.path));
    const documents = sorted.map(documentOf);
    const { desired, problems } = await this.compiler.compile({
      ...this.git,
      resources: [...this.git.resources, ...documents.flatMap(({ resource }) => resource ?? [])],
      problems: [...this.git.problems, ...documents.flatMap((document) => document.problems)],
    });
    return { desired, versions, errors: problems.filter(isError) };
  }
}
