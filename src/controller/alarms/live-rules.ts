import type { Alarm } from '../../alarms/alarm.js';
import type { LiveRules } from '../../alarms/folding.js';
import type { Thing } from '../../compile/dependencies/way.js';
import type { InstanceUnit } from '../../compile/desired.js';
import { own } from '../../model/objects.js';
import type { Row } from '../../rules/row.js';
import { lagMsOf, type LiveInstance } from '../live-instance.js';
import { findRow } from './status-watch.js';

/** For a pass of the alarms to see a sample, and for a poll to take its time. */
const SLACK_MS = 500;

/** Shows folding the running instances. */
export class RunningRules implements LiveRules {
  constructor(
    private readonly byId: ReadonlyMap<string, LiveInstance>,
    private readonly onDevice: (device: string) => readonly LiveInstance[],
  ) {}

  *rows(rule: string, device: string | undefined): Generator<Thing> {
    for (const live of device === undefined ? this.byId.values() : this.onDevice(device)) {
      if (live.unit.rule !== rule) continue;
      for (const row of live.engine.table.rows.values())
        yield { device: live.unit.device, rule, field: (name) => fieldOf(live, row, name) };
    }
  }

  rowOf({ source, device, rule, keys }: Alarm): Thing {
    const field = (name: string): string | undefined => {
      const live = this.byId.get(source);
      const row = live && findRow(live, keys);
      return row && fieldOf(live, row, name);
    };
    return { device, rule, field: (name) => own(keys, name) ?? field(name) };
  }

  samplesDue(rule: string, { device, sampledAt, since }: Alarm): number[] {
    const instances = this.onDevice(device).filter(
      ({ unit, engine }) => unit.rule === rule && !engine.isPaused,
    );
    return instances.flatMap((live) =>
      live.engine.sampler.feeds.flatMap((state) => {
        const { heardAt, feed } = state;
        // A poll is read later than it is stamped, so one stamped in between may be from before the fault.
        const isFresh = heardAt === sampledAt || (heardAt ?? -Infinity) >= since;
        const isAwaited = !isFresh && live.failureOf(state) === undefined;
        if (!isAwaited || feed.periodMs === undefined || feed.onChange) return [];
        return (heardAt ?? since) + feed.periodMs + live.lagMs + SLACK_MS;
      }),
    );
  }

  recoveryMs({ source, trigger }: Alarm): number {
    const live = this.byId.get(source);
    return live ? recoveryMsOf(live.unit, trigger) : 0;
  }
}

export function recoveryMsOf(unit: InstanceUnit, trigger: string): number {
  const { periodMs = 0, triggers } = unit.program;
  const { holdMs = 0 } = triggers.find(({ name }) => name === trigger) ?? {};
  return 2 * periodMs + holdMs + lagMsOf(unit) + SLACK_MS;
}

export function fieldOf({ unit: { program } }: LiveInstance, row: Row, name: string): string | undefined {
  const value = own(row.namedKeys, name) ?? row.frame.values[program.fieldSlots.get(name) ?? -1];
  return value === undefined ? undefined : String(value);
}
