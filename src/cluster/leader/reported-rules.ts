import type { Alarm } from '../../alarms/alarm.js';
import type { LiveRules } from '../../alarms/folding.js';
import type { Thing } from '../../compile/dependencies/way.js';
import { recoveryMsOf } from '../../controller/alarms/live-rules.js';
import { own } from '../../model/objects.js';
import { rowId } from '../../rules/merge.js';
import type { Digest, RowFacts } from '../messages.js';
import type { Overview, RemoteView } from './overview.js';

/** Shows folding the rows that the replicas have told of, so that a cause on one explains an alarm on another. */
export class ReportedRules implements LiveRules {
  readonly dueOf = new WeakMap<Alarm, Map<string, number[]>>();
  private readonly indexes = new WeakMap<Digest, Map<string, RowFacts>>();

  constructor(private readonly overview: Overview) {}

  *rows(rule: string, device: string | undefined): Generator<Thing> {
    const { overview } = this;
    for (const { unit, digest } of device === undefined
      ? overview.views.values()
      : overview.onDevice(device)) {
      if (unit.rule !== rule) continue;
      for (const facts of digest?.facts ?? [])
        yield { device: unit.device, rule, field: (name) => own(facts, name) };
    }
  }

  rowOf({ source, device, rule, keys }: Alarm): Thing {
    const field = (name: string): string | undefined => {
      const view = this.overview.views.get(source);
      return own((view && this.factsOf(view, keys)) ?? {}, name);
    };
    return { device, rule, field: (name) => own(keys, name) ?? field(name) };
  }

  samplesDue(rule: string, alarm: Alarm): number[] {
    return this.dueOf.get(alarm)?.get(rule) ?? [];
  }

  recoveryMs({ source, trigger }: Alarm): number {
    const view = this.overview.views.get(source);
    return view ? recoveryMsOf(view.unit, trigger) : 0;
  }

  private factsOf({ unit, digest }: RemoteView, keys: RowFacts): RowFacts | undefined {
    if (!digest?.facts) return undefined;
    const idOf = (row: RowFacts): string => rowId(unit.program.keyNames.map((name) => own(row, name) ?? ''));
    const index = this.indexes.get(digest) ?? new Map(digest.facts.map((facts) => [idOf(facts), facts]));
    this.indexes.set(digest, index);
    return index.get(idOf(keys));
  }
}
