import type { Pause } from '../audit/pause.js';
import type { Desired } from '../compile/desired.js';
import type { InstanceView } from '../controller/instance-view.js';
import type { Network } from '../controller/network.js';
import { matchesGlob } from '../expression/pattern.js';
import type { ChartSpec, SnapshotSpec } from '../model/kinds/report.js';
import { own } from '../model/objects.js';

/** What one report covers. Its sections read nothing else. */
export interface Scope {
  desired: Desired;
  groups: ReadonlySet<string>;
  /** It names no groups, so it also has what belongs to none. */
  isEverything: boolean;
  /** By device, group, instance and rule. */
  instances: readonly InstanceView[];
  tablesOf: Network['tablesOf'];
  /** The period: after `from`, up to and including `to`. */
  from: number;
  to: number;
  /** Lets other work go on when this turn is over. Rejects once the report is no longer wanted. */
  pause: Pause;
}

type RowChoice = ChartSpec | SnapshotSpec;

export function choosesInstance(
  choice: RowChoice,
  { rule, device }: { rule: string; device: string },
): boolean {
  return rule === choice.rule && (choice.devices?.includes(device) ?? true);
}

export function choosesRow(choice: RowChoice, keys: Record<string, string>): boolean {
  return Object.entries(choice.keys ?? {}).every(([name, glob]) => matchesGlob(glob, own(keys, name) ?? ''));
}
