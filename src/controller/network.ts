import type { Caller } from '../access/caller.js';
import type { InstanceUnit } from '../compile/desired.js';
import type { ShownStranger } from '../sensors/receiving/strangers.js';
import type { Controller } from './controller.js';
import { explain, type Explained } from './explain.js';
import { queryHealth, type HealthPage, type HealthQuery } from './health-query.js';
import { tableOf, type FieldTable } from './field-table.js';

/** The questions that only the process which runs an instance can answer. */
export interface Network {
  health(query: HealthQuery): Promise<HealthPage>;
  explain(name: string, caller: Caller): Promise<Explained>;
  /** In the order of `units`. */
  tablesOf(units: readonly InstanceUnit[]): Promise<FieldTable[]>;
  strangers(): ShownStranger[];
}

/** As far as this process runs it. */
export function localNetwork(controller: Controller): Network {
  const { monitor, lock } = controller;
  return {
    health: (query) => Promise.resolve(queryHealth(monitor, query)),
    async explain(name, caller) {
      await lock.free();
      return explain(controller, name, caller);
    },
    tablesOf: (units) => Promise.resolve(units.map(({ id }) => tableOf(monitor.instances.get(id)))),
    strangers: () => monitor.station.strangers.busiest(Date.now()),
  };
}
