import type { Alarm } from '../../alarms/alarm.js';
import type { AlarmBook } from '../../alarms/book.js';
import type { AlarmSubject } from '../../model/alarm.js';
import { isFault } from '../../model/health.js';
import { getOrCreate, own } from '../../model/objects.js';
import type { FeedState } from '../../rules/feed-state.js';
import { rowId } from '../../rules/merge.js';
import type { Evidence } from '../../rules/program.js';
import type { Row } from '../../rules/row.js';
import type { LiveInstance } from '../live-instance.js';

/** Doubts are looked at whenever a row moves, and else this often. */
const RECHECK_EVERY_MS = 1000;

export interface StatusWatchContext {
  book: AlarmBook;
  revisionOf: (resource: string, device: string) => string | null;
}

export function findRow({ engine, unit }: LiveInstance, keys: Record<string, string>): Row | undefined {
  return engine.table.rows.get(rowIdOf(unit.program.keyNames, keys));
}

function rowIdOf(keyNames: readonly string[], keys: Record<string, string>): string {
  return rowId(keyNames.map((name) => own(keys, name) ?? ''));
}

/**
 * Turns one instance's statuses into alarms. An alarm moves only on data that is no older than what last moved
 * it: after a restart, an instance first shows what history held, or nothing at all.
 */
export class StatusWatch {
  readonly startedAt = Date.now();
  /** The instance's `version` at the last pass. */
  seenVersion = -1;
  private readonly changed: Set<Row>;
  /** The alarms of which this instance cannot yet say how they stand. */
  private readonly doubts: Set<Alarm>;
  /** For each row, how many events have been judged a fault by each trigger since the last look. */
  private readonly repeats = new Map<Row, { count: number; last: Evidence }[]>();
  private checked = { at: -Infinity, revision: -1 };
  /** Since when each stream has been seen up while there were doubts. */
  private readonly upSince = new Map<FeedState, number>();
  private readonly stopListening: (() => void) | undefined;

  /** `followsEdit`: it takes over from another instance in this process, and not after a restart. */
  constructor(
    readonly live: LiveInstance,
    readonly followsEdit: boolean,
    private readonly context: StatusWatchContext,
  ) {
    const { engine, unit } = live;
    this.changed = engine.table.changed = new Set(engine.table.rows.values());
    this.doubts = new Set(context.book.standingOf(unit.id));
    const { hasSensors, feeds } = unit.program;
    if (hasSensors && feeds.every(({ delivery }) => delivery === 'event'))
      this.stopListening = engine.listen((rows, time) => this.countRepeats(rows, time));
  }

  get hasNews(): boolean {
    return this.changed.size > 0 || this.doubts.size > 0;
  }

  close(): void {
    this.stopListening?.();
  }

  *look(now: number): Generator<void> {
    const { table } = this.live.engine;
    // A copy, so that a flood of events cannot keep this from ending.
    for (const row of [...this.changed]) {
      this.changed.delete(row);
      if (table.has(row)) this.read(row, now);
      else this.lose(row, now);
      this.repeats.delete(row);
      yield;
    }
    const { at, revision } = this.checked;
    if (revision === table.revision && Math.abs(now - at) < RECHECK_EVERY_MS) return;
    this.checked = { at: now, revision: table.revision };
    yield* this.recheck(now);
  }

  private countRepeats(rows: readonly Row[], time: number): void {
    for (const row of rows) {
      for (const [position, { evidence }] of row.verdicts.entries()) {
        if (evidence?.time !== time) continue;
        const repeats = getOrCreate(this.repeats, row, () => []);
        const { count = 0, last } = repeats[position] ?? {};
        // A fault still shows after a good event of the same moment.
        if (evidence !== last) repeats[position] = { count: count + 1, last: evidence };
        this.changed.add(row);
      }
    }
  }

  private subjectOf(row: Row, position: number): AlarmSubject {
    const { group, instance, device, rule, program } = this.live.unit;
    const trigger = program.triggers[position]?.name ?? '';
    return { type: 'status', group, instance, device, rule, trigger, keys: row.namedKeys };
  }

  private read(row: Row, now: number): void {
    if (!row.isJudged) {
      this.changed.add(row);
      return;
    }
    const { book, revisionOf } = this.context;
    const { id, group, device, rule } = this.live.unit;
    const { sampledAt } = row;
    for (const [position, { color, message, evidence }] of row.verdicts.entries()) {
      if (!isFault(color) && book.standingOf(id).size === 0) continue;
      const subject = this.subjectOf(row, position);
      const alarm = book.find(subject);
      // One from the future means that the clock was set back.
      const isOld = alarm && sampledAt < alarm.sampledAt && alarm.sampledAt <= Date.now();
      // As after a gap, while the window of the red term fills again.
      const onlySeemsMilder =
        alarm?.severity === 'major' && !alarm.closed && color === 'yellow' && evidence?.mayBeRed;
      if (alarm && (isOld || onlySeemsMilder)) {
        this.doubts.add(alarm);
        continue;
      }
      if (alarm) this.doubts.delete(alarm);
      if (isFault(color)) {
        const severity = color === 'red' ? 'major' : 'minor';
        const revision = revisionOf(`Rule/${rule}`, device);
        const repeats = this.repeats.get(row)?.[position]?.count;
        book.raise(subject, id, { severity, message, groups: [group], revision, sampledAt }, now, repeats);
      } else if (alarm && color === 'gray') {
        book.setStale(alarm, true);
      } else if (alarm) {
        book.end(alarm, 'recovered', now, sampledAt);
      }
    }
  }

  private lose(row: Row, now: number): void {
    const { book } = this.context;
    const { engine, unit } = this.live;
    // It may be back already with no status, which is no change of colour.
    const successor = engine.table.rows.get(row.id);
    if (successor) this.read(successor, now);
    if (successor || book.standingOf(unit.id).size === 0) return;
    for (const position of row.verdicts.keys()) {
      const alarm = book.find(this.subjectOf(row, position));
      if (!alarm || this.doubts.has(alarm)) continue;
      // A stream that is back may bring its rows one by one.
      if (alarm.isStale || engine.blindSpot) this.doubts.add(alarm);
      else book.end(alarm, 'removed', now, Math.max(alarm.sampledAt, row.sampledAt + 1));
    }
  }

  private *recheck(now: number): Generator<void> {
    const { book } = this.context;
    const { live } = this;
    const { keyNames, triggers } = live.unit.program;
    if (this.doubts.size === 0) return;
    for (const state of live.engine.sampler.feeds) {
      if (state.isLive) getOrCreate(this.upSince, state, () => now);
      else this.upSince.delete(state);
    }
    const unconfirmed = new Set(live.unconfirmedStatuses.map(({ keys }) => rowIdOf(keyNames, keys)));
    for (const alarm of [...this.doubts]) {
      const row = findRow(live, alarm.keys);
      const position = triggers.findIndex(({ name }) => name === alarm.trigger);
      if (row && position >= 0 && book.find(this.subjectOf(row, position)) === alarm) {
        this.read(row, now);
      } else if (
        row ||
        position < 0 ||
        this.isGone(alarm, unconfirmed.has(rowIdOf(keyNames, alarm.keys)), now)
      ) {
        this.doubts.delete(alarm);
        book.end(alarm, 'removed', now);
      }
      if (this.doubts.has(alarm)) book.setStale(alarm, true);
      yield;
    }
    if (this.doubts.size === 0) this.upSince.clear();
  }

  /** Whether a row that the instance lacks is truly not there. */
  private isGone(alarm: Alarm, isUnconfirmed: boolean, now: number): boolean {
    const { engine, hasResult } = this.live;
    if (engine.isPaused) return true;
    if (!hasResult || engine.blindSpot || engine.work.pending || isUnconfirmed) return false;
    return engine.sampler.feeds.every((state) => {
      const { delivery, expireMs } = state.feed;
      if (delivery === 'event') return this.followsEdit || now >= alarm.sampledAt + expireMs;
      const heardAt = state.isLive ? (state.heardAt ?? -Infinity) : -Infinity;
      if (delivery === 'polled') return heardAt >= Math.min(alarm.sampledAt, this.startedAt);
      return now - (this.upSince.get(state) ?? Infinity) > state.graceMs;
    });
  }
}
