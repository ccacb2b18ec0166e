import type { Database } from 'better-sqlite3';
import { formatTime } from '../model/duration.js';
import type { Change } from './records.js';

/** Who changed which user or token, and when. It outlives what it tells of. */
export class Changes {
  constructor(private readonly database: Database) {}

  /** Does `write` and records it, both or neither. `settings` must hold no secret. */
  record(change: Pick<Change, 'by' | 'action' | 'name'>, settings: object, write: () => unknown): void {
    const detail = Object.entries(settings)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => `${key}=${JSON.stringify(value)}`)
      .join(' ');
    this.database.transaction(() => {
      write();
      this.database
        .prepare('INSERT INTO changes VALUES (NULL, :time, :by, :action, :name, :detail)')
        .run({ ...change, detail, time: formatTime(Date.now()) });
    })();
  }

  /** Newest first, from the one with the id `from` on. */
  page(limit: number, from = Number.MAX_SAFE_INTEGER): { items: Change[]; next: number | undefined } {
    const rows = this.database
      .prepare<[number, number], Change & { id: number }>(
        'SELECT * FROM changes WHERE id <= ? ORDER BY id DESC LIMIT ?',
      )
      .all(from, limit + 1);
    const items = rows
      .slice(0, limit)
      .map(({ time, by, action, name, detail }) => ({ time, by, action, name, detail }));
    return { items, next: rows[limit]?.id };
  }
}
