import type { Dependencies, Load } from '../compile/dependencies/way.js';
import { fieldOf } from '../controller/alarms/live-rules.js';
import type { LiveInstance } from '../controller/live-instance.js';
import type { Monitor } from '../controller/monitor.js';
import { createFrame } from '../expression/scope.js';
import { isFault } from '../model/health.js';
import { getOrCreate } from '../model/objects.js';
import type { Digest, RowFacts } from './messages.js';

const MOST_ITEMS_AT_ONCE = 5000;
/** Facts, such as a port's line card, may change while no colour does. */
const FACTS_EVERY_MS = 30_000;

/** What dependencies read of one rule. */
interface Need {
  fields: Set<string>;
  /** It is a step on the way to a cause, so its rows count even where they have no alarm. */
  wantsAllRows: boolean;
}

interface Told {
  version: number;
  facts: string | undefined;
  factsAt: number;
}

/** Finds the instances of which the leader has yet to hear the latest. */
export class Digests {
  private told = new WeakMap<LiveInstance, Told>();
  private needs: { of: Dependencies; byRule: Map<string, Need> } | undefined;

  constructor(private readonly monitor: Monitor) {}

  /** For a leader that may lack some. */
  forget(): void {
    this.told = new WeakMap();
  }

  take(): { digests: Digest[]; isComplete: boolean } {
    const digests: Digest[] = [];
    const needs = this.currentNeeds();
    const now = performance.now();
    let items = 0;
    for (const live of this.monitor.instances.values()) {
      const [told, need] = [this.told.get(live), needs.get(live.unit.rule)];
      const isSame = told?.version === live.version;
      if (isSame && (!need || now - told.factsAt < FACTS_EVERY_MS)) continue;
      if (items > MOST_ITEMS_AT_ONCE) return { digests, isComplete: false };
      const facts = need && factsOf(live, need);
      const latest = { version: live.version, facts: facts && JSON.stringify(facts), factsAt: now };
      this.told.set(live, latest);
      if (isSame && told.facts === latest.facts) continue;
      const { unit, tally, isWaiting, passedLimit, notes, failingIds } = live;
      const notGreen = live.notGreen();
      digests.push({ id: unit.id, tally, isWaiting, passedLimit, notes, failingIds, notGreen, facts });
      items += 1 + notGreen.length + (facts?.length ?? 0);
    }
    return { digests, isComplete: !this.monitor.isHalfApplied };
  }

  private currentNeeds(): Map<string, Need> {
    const { dependencies } = this.monitor.desired.alarms;
    if (this.needs?.of === dependencies) return this.needs.byRule;
    if (this.needs?.of.hash !== dependencies.hash) this.forget();
    this.needs = { of: dependencies, byRule: needsOf(dependencies) };
    return this.needs.byRule;
  }
}

function needsOf({ ways }: Dependencies): Map<string, Need> {
  const needs = new Map<string, Need>();
  // A load asks for each field that it needs, whatever it is given.
  const note = (rule: string, load: Load, wantsAllRows: boolean): void => {
    const need = getOrCreate(needs, rule, (): Need => ({ fields: new Set(), wantsAllRows }));
    need.wantsAllRows ||= wantsAllRows;
    load(createFrame(0, [], []), { device: '', rule, field: (name) => void need.fields.add(name) });
  };
  for (const [dependent, ofRule] of ways) {
    for (const { load, steps } of ofRule) {
      note(dependent, load, false);
      for (const step of steps) for (const rule of step.rules) note(rule, step.load, step !== steps.at(-1));
    }
  }
  return needs;
}

function factsOf(live: LiveInstance, { fields, wantsAllRows }: Need): RowFacts[] {
  const rows = [...live.engine.table.rows.values()].filter(
    ({ verdicts }) => wantsAllRows || verdicts.some(({ color }) => isFault(color) || color === 'gray'),
  );
  return rows.map((row) => {
    const known = [...fields].flatMap((name) => {
      const value = fieldOf(live, row, name);
      return value === undefined ? [] : [[name, value] as const];
    });
    return { ...Object.fromEntries(known), ...row.namedKeys };
  });
}
