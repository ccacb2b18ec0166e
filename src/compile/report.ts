import { getOrCreate } from '../model/objects.js';
import type { Path, Problem } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { compareText, didYouMean } from '../model/text.js';

export const MOST_WARNINGS_OF_A_SORT = 100;

/** A suggestion compares a name with all others, so thousands of them would take the square of the time. */
const MOST_SUGGESTIONS = 200;

export interface Place {
  resource: Resource;
  /** From the resource's `spec`. */
  path: Path;
  within?: 'key' | number;
}

interface Tally {
  count: number;
  last?: Problem;
}

/** Gathers the problems of one compile. The same fault, met for each member of a group, is told once. */
export class Report {
  private readonly problems: Problem[];
  private readonly told = new Set<string>();
  private readonly warnings = new Map<string, Tally>();
  private suggestions = 0;

  constructor(earlier: readonly Problem[]) {
    this.problems = [...earlier];
  }

  /** `others` have a part in it. Of Kubernetes objects, the one that has changed is then refused. */
  error(place: Place, message: string, others: readonly Resource[] = []): void {
    const objects = others.filter(({ namespace }) => namespace !== undefined);
    const involves = objects.map((object) => object.locate([]).file);
    if (!this.isNew(place, message + involves.join())) return;
    this.add({ ...locate('error', place, message), ...(involves.length > 0 && { involves }) });
  }

  /** Past a limit, warnings of one `sort` are only counted. */
  warn(sort: string, place: Place, message: string): void {
    if (!this.isNew(place, message)) return;
    const tally = getOrCreate(this.warnings, sort, (): Tally => ({ count: 0 }));
    tally.count += 1;
    if (tally.count > MOST_WARNINGS_OF_A_SORT) return;
    tally.last = locate('warning', place, message);
    this.add(tally.last);
  }

  add(problem: Problem): void {
    this.problems.push(problem);
  }

  suggest(word: string, candidates: Iterable<string>, fallback: string): string {
    this.suggestions += 1;
    return this.suggestions > MOST_SUGGESTIONS ? fallback : didYouMean(word, candidates, fallback);
  }

  /** In the order of files and lines. */
  finish(): Problem[] {
    for (const { count, last } of this.warnings.values()) {
      const untold = count - MOST_WARNINGS_OF_A_SORT;
      if (last && untold > 0) last.message += ` There are ${untold} more like this.`;
    }
    return this.problems.sort(
      (left, right) =>
        compareText(left.file, right.file) || left.line - right.line || left.column - right.column,
    );
  }

  private isNew({ resource, path }: Place, message: string): boolean {
    const key = `${resource.id}\n${path.join('/')}\n${message}`;
    if (this.told.has(key)) return false;
    this.told.add(key);
    return true;
  }
}

function locate(severity: Problem['severity'], { resource, path, within }: Place, message: string): Problem {
  return { severity, ...resource.locate(['spec', ...path], within), message };
}
