import type { AlarmBook } from '../../alarms/book.js';
import { controllerSubject, RESTART_PATIENCE_MS, watchTrouble } from '../../controller/alarms/own-faults.js';
import type { Notices } from '../../controller/notices.js';
import { listSome } from '../../model/text.js';
import type { Roster } from './roster.js';

const OF_A_REPLICA = ['listener', 'disk', 'history', 'cluster'];

/** Says what is wrong with the cluster itself: at once in a condition, and as an alarm if it lasts. */
export class ClusterWatch {
  private readonly failingSince = new Map<string, number>();

  constructor(
    private readonly book: AlarmBook,
    private readonly notices: Notices,
    private readonly roster: Roster,
  ) {}

  look(failures: Record<'kubernetes' | 'postgres', string | undefined>, now: number): void {
    const { book, notices, roster } = this;
    for (const [part, failure] of Object.entries(failures)) {
      const since = this.failingSince.get(part) ?? performance.now();
      if (failure === undefined) this.failingSince.delete(part);
      else this.failingSince.set(part, since);
      if (failure === undefined || performance.now() - since > RESTART_PATIENCE_MS)
        watchTrouble(book, controllerSubject('cluster', { part }), failure, now);
    }
    const troubles = new Map(
      [...roster.troubles()].map(([name, why]) => [name, `${name} runs no devices: ${why}`]),
    );
    for (const [replica, message] of troubles)
      watchTrouble(book, controllerSubject('cluster', { replica }), message, now);
    if (roster.assignment) this.endOutdated(troubles, now);

    const all = [...Object.values(failures).filter((failure) => failure !== undefined), ...troubles.values()];
    if (all.length > 0) notices.raise('ClusterDegraded', 'Degraded', listSome(all, 3));
    else notices.clear('ClusterDegraded');
  }

  /** Nobody else would end the alarms about a replica that has gone. */
  private endOutdated(troubles: ReadonlyMap<string, string>, now: number): void {
    const { book, roster } = this;
    for (const alarm of OF_A_REPLICA.flatMap((source) => [...book.standingOf(source)])) {
      const { replica = '', part } = alarm.keys;
      if (part !== undefined || troubles.has(replica)) continue;
      if (!roster.holdsLease(replica)) book.end(alarm, 'removed', now);
      else if (alarm.type === 'cluster' && roster.assignment?.member(replica))
        book.end(alarm, 'recovered', now);
    }
  }
}
