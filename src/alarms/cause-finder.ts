import type { Step, Thing, Way } from '../compile/dependencies/way.js';
import { createFrame, type Frame } from '../expression/scope.js';
import { getOrCreate } from '../model/objects.js';
import type { Value } from '../model/value.js';
import type { Alarm } from './alarm.js';

/** Conditions that are no equality can try every pair of rows. Past this, the alarm counts as having no cause. */
const MOST_TRIES = 10_000;

export type Found = Thing & { alarm?: Alarm };

/** Without a device, each gives those of all devices. */
export interface Things {
  rows(rule: string, device: string | undefined): Iterable<Found>;
  alarmed(rule: string, device: string | undefined): Iterable<Found>;
}

interface Search {
  steps: readonly Step[];
  frame: Frame;
  home: string;
  accepts: (cause: Alarm) => boolean;
  tries: number;
}

/** Follows dependencies. It keeps indexes of what it has read, so it serves for one moment only. */
export class CauseFinder {
  /** By step, then device, then the values that the step joins on. */
  private readonly indexes = new Map<Step, Map<string | undefined, Map<string | undefined, Found[]>>>();

  constructor(private readonly things: Things) {}

  find(ways: readonly Way[], from: Thing, accepts: (cause: Alarm) => boolean): Alarm | undefined {
    for (const { load, steps } of ways) {
      const frame = createFrame(0, [], []);
      load(frame, from);
      const cause = this.follow({ steps, frame, home: from.device, accepts, tries: 0 }, 0, undefined);
      if (cause) return cause;
    }
    return undefined;
  }

  private follow(search: Search, position: number, otherDevice: string | undefined): Alarm | undefined {
    const { steps, frame, home } = search;
    const step = steps[position];
    if (!step) return undefined;
    const isLast = position === steps.length - 1;
    step.prepare(frame);
    const key = keyOf(step.joins.map(({ ours }) => ours(frame)));
    const named = typeof step.device === 'function' ? step.device(frame) : home;
    if (key === undefined || named === undefined) return undefined;
    const isAway = step.device === 'other';
    for (const found of this.indexOf(step, isAway ? otherDevice : String(named), isLast).get(key) ?? []) {
      if (++search.tries > MOST_TRIES) return undefined;
      if (isAway && found.device === home) continue;
      step.load(frame, found);
      if (!step.conditions.every((holds) => holds(frame) === true)) continue;
      if (isLast && found.alarm && search.accepts(found.alarm)) return found.alarm;
      const cause = this.follow(search, position + 1, isAway ? found.device : otherDevice);
      if (cause) return cause;
    }
    return undefined;
  }

  private indexOf(step: Step, device: string | undefined, isLast: boolean): Map<string | undefined, Found[]> {
    const byDevice = getOrCreate(
      this.indexes,
      step,
      () => new Map<string | undefined, Map<string | undefined, Found[]>>(),
    );
    return getOrCreate(byDevice, device, () => {
      const index = new Map<string | undefined, Found[]>();
      const frame = createFrame(0, [], []);
      for (const rule of step.rules) {
        for (const found of this.things[isLast ? 'alarmed' : 'rows'](rule, device)) {
          if (step.trigger !== undefined && found.alarm?.trigger !== step.trigger) continue;
          step.load(frame, found);
          getOrCreate(index, keyOf(step.joins.map(({ theirs }) => theirs(frame))), () => []).push(found);
        }
      }
      return index;
    });
  }
}

/** What is missing equals nothing. */
function keyOf(values: readonly (Value | undefined)[]): string | undefined {
  return values.includes(undefined) ? undefined : JSON.stringify(values.map(String));
}
