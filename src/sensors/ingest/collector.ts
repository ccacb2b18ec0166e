import type { Batch, Delivery, Happening, SensorRow } from '../../model/rows.js';
import { printable } from '../../model/text.js';
import type { Value } from '../../model/value.js';
import { EventBuffer, PeriodBuffer } from '../buffers.js';
import type { Job } from '../sensor.js';
import { whenAborted } from '../sleep.js';

export const NOTHING_SENT = 'no rows have been sent for this topic. See POST /api/v1/ingest.';
const LONGEST_REASON = 200;

interface Gatherer {
  /** Undefined for a poll without rows. */
  add: (row: SensorRow | undefined) => void;
  /** Hands on what came before some other news. */
  settle: () => void;
}

export async function collectSent(
  { name, delivery }: { name: string; delivery: Delivery },
  job: Job,
  deliver: (batch: Batch) => void,
  signal: AbortSignal,
): Promise<void> {
  const gatherer = (delivery === 'event' ? gatherEvents : gatherPeriods)(job, deliver, signal);
  const take = ({ event, values, reason = 'the sender reports a failure' }: Happening): void => {
    if (event === undefined || event === 'empty') {
      gatherer.add(event ? undefined : values);
      return;
    }
    gatherer.settle();
    const time = Date.now();
    if (event === 'restart') deliver({ type: 'restart', time });
    else if (event === 'delete') deliver({ type: 'delete', time, rows: [copyInto(new Map(), values, job)] });
    else deliver({ type: 'failed', time, reason: printable(reason.slice(0, LONGEST_REASON)) });
  };
  const { host, sender } = job.connection;
  const aliases = [host, ...(sender?.names ?? []), ...(sender?.addresses ?? [])];
  const flushEvents = (): void => {
    if (delivery === 'event') gatherer.settle();
  };
  const { device, replica } = job;
  const remove = job.station.inbox.add({ device, replica, topic: name, aliases, take, flushEvents });
  const time = Date.now();
  if (!signal.aborted)
    deliver(
      delivery === 'event'
        ? { type: 'rows', time, rows: [] }
        : { type: 'failed', time, reason: NOTHING_SENT },
    );
  await whenAborted(signal);
  remove();
}

function gatherEvents(job: Job, deliver: (batch: Batch) => void, signal: AbortSignal): Gatherer {
  const events = new EventBuffer(deliver, signal);
  return {
    add(row) {
      if (row) events.add(copyInto(new Map(), row, job));
      else deliver({ type: 'rows', time: Date.now(), rows: [] });
    },
    settle: () => events.flush(),
  };
}

/** Only a rule knows which rows share keys, so all are kept, and the later ones win there. */
function gatherPeriods(job: Job, deliver: (batch: Batch) => void, signal: AbortSignal): Gatherer {
  const period = new PeriodBuffer(job, deliver, signal);
  return {
    add(row) {
      const cells = row && period.rowOf(String(period.rows.size));
      if (cells) copyInto(cells, row, job);
      period.noteMessage();
    },
    settle() {
      if (period.rows.size > 0) period.flush();
    },
  };
}

function copyInto(cells: Map<string, Value>, row: SensorRow, job: Job): Map<string, Value> {
  for (const column of job.wantsAllColumns ? row.keys() : job.columns) {
    const value = row.get(column);
    if (value !== undefined) cells.set(column, value);
  }
  return cells;
}
