import type { Caller } from '../../access/caller.js';
import { Refusal } from '../../access/refusal.js';
import type { InstanceUnit } from '../../compile/desired.js';
import type { Controller } from '../../controller/controller.js';
import type { Explained } from '../../controller/explain.js';
import { tableOf, unknownTable, type FieldTable } from '../../controller/field-table.js';
import {
  cursorOf,
  queryHealth,
  type HealthCursor,
  type HealthPage,
  type HealthQuery,
  type Listed,
} from '../../controller/health-query.js';
import { localNetwork, type Network } from '../../controller/network.js';
import { lotOf } from '../../controller/share.js';
import { getOrCreate } from '../../model/objects.js';
import { compareText } from '../../model/text.js';
import { busiestOf, type ShownStranger } from '../../sensors/receiving/strangers.js';
import { NOBODY, type Member } from '../assignment.js';
import { answer, call } from '../messages.js';
import { PeerError, type Peers } from '../peers.js';
import { UNKNOWN, type Overview } from './overview.js';
import type { Roster } from './roster.js';

/** Every replica answers for its own instances. */
export function answerForOwn(peers: Peers, controller: Controller): void {
  const local = localNetwork(controller);
  answer(peers, 'health', (query) => local.health(query));
  answer(peers, 'explain', ({ name, caller }) => local.explain(name, caller));
  answer(peers, 'tables', (ids) => ids.map((id) => tableOf(controller.monitor.instances.get(id))));
}

/** Asks the replicas. What one of them cannot tell is gray, and never left out. */
export class WholeNetwork implements Network {
  readonly strangersOf = new Map<string, ShownStranger[]>();

  constructor(
    private readonly controller: Controller,
    private readonly peers: Peers,
    private readonly roster: Roster,
    private readonly overview: Overview,
  ) {}

  async health(query: HealthQuery): Promise<HealthPage> {
    const { members } = this.roster.assignment ?? NOBODY;
    const asked = query.device
      ? members.filter((each) => each === this.ownerOf(query.device ?? ''))
      : members;
    const pages = new Map<string | undefined, HealthPage>();
    await Promise.allSettled(
      asked.map(async ({ name, address }) =>
        pages.set(name, await call(this.peers, address, 'health', query)),
      ),
    );
    const { views, ids } = this.overview;
    const unknown = new Map<string, Listed>();
    for (const view of query.device ? this.overview.onDevice(query.device) : views.values()) {
      if (view.digest && pages.has(view.owner)) continue;
      const statuses = view.digest ? [view.unknownStatus(silenceOf(view.owner))] : [...view.notGreen()];
      unknown.set(view.unit.id, {
        unit: view.unit,
        tally: UNKNOWN,
        warning: undefined,
        statuses: () => statuses,
      });
    }
    const vouched = [...pages].map(([name, { items, next }]) => {
      const isVouched = (id: string): boolean => views.get(id)?.owner === name && !unknown.has(id);
      return { items: items.filter((item) => isVouched(cursorOf(item)[0])), next };
    });
    return merge(
      [...vouched, queryHealth({ instances: unknown, instanceIds: () => ids }, query)],
      query.limit,
    );
  }

  async explain(name: string, caller: Caller): Promise<Explained> {
    const isDevice = this.controller.monitor.desired.resources.has(`Device/${name}`);
    const isGroup = !isDevice && this.controller.monitor.desired.resources.has(`NetworkGroup/${name}`);
    const owner = this.ownerOf(lotOf({ device: isGroup ? '' : name, group: name }));
    try {
      if (!owner || owner.isJoining) throw new PeerError('it is being handed over');
      return await call(this.peers, owner.address, 'explain', { name, caller });
    } catch (error) {
      if (!(error instanceof PeerError)) throw error;
      throw new Refusal(503, `the replica that runs it cannot tell: ${error.message}. Try again.`, 1);
    }
  }

  async tablesOf(units: readonly InstanceUnit[]): Promise<FieldTable[]> {
    const byOwner = new Map<Member | undefined, string[]>();
    for (const unit of units) getOrCreate(byOwner, this.ownerOf(lotOf(unit)), () => []).push(unit.id);
    const tables = new Map<string | undefined, FieldTable>();
    await Promise.allSettled(
      [...byOwner].map(async ([owner, ids]) => {
        const answered = owner ? await call(this.peers, owner.address, 'tables', ids) : [];
        for (const [position, table] of answered.entries()) tables.set(ids[position], table);
      }),
    );
    return units.map(
      (unit) => tables.get(unit.id) ?? unknownTable(silenceOf(this.ownerOf(lotOf(unit))?.name)),
    );
  }

  strangers(): ShownStranger[] {
    const { members } = this.roster.assignment ?? NOBODY;
    return busiestOf(members.flatMap(({ name }) => this.strangersOf.get(name) ?? []));
  }

  private ownerOf(lot: string): Member | undefined {
    return this.roster.assignment?.ownerOf(lot);
  }
}

function silenceOf(replica: string | undefined): string {
  return replica === undefined
    ? 'no replica runs it'
    : `the replica ${replica}, which runs it, does not answer`;
}

function compareCursors(left: HealthCursor, right: HealthCursor): number {
  return compareText(left[0], right[0]) || compareText(left[1], right[1]);
}

/** The page ends where the first of its parts does, since that may have more before the items of the others. */
function merge(pages: readonly HealthPage[], limit: number): HealthPage {
  const [end] = pages.flatMap(({ next }) => (next ? [next] : [])).sort(compareCursors);
  const placed = pages
    .flatMap(({ items }) => items.map((item) => ({ item, cursor: cursorOf(item) })))
    .filter(({ cursor }) => !end || compareCursors(cursor, end) < 0)
    .sort((left, right) => compareCursors(left.cursor, right.cursor));
  return { items: placed.slice(0, limit).map(({ item }) => item), next: placed[limit]?.cursor ?? end };
}
