import type { Database, Statement } from 'better-sqlite3';
import type { RowStatus } from '../model/health.js';

/** Each instance's statuses as of their last change of colour, so that `since` outlives a restart. */
export class SavedHealth {
  private readonly select: Statement<[string], string>;

  constructor(private readonly database: Database) {
    this.select = database
      .prepare<[string], string>('SELECT statuses FROM health WHERE instance = ?')
      .pluck();
  }

  of(instance: string): RowStatus[] {
    return JSON.parse(this.select.get(instance) ?? '[]') as RowStatus[];
  }

  save(statusesByInstance: Iterable<[string, RowStatus[]]>): void {
    const put = this.database.prepare('REPLACE INTO health VALUES (?, ?)');
    this.database.transaction(() => {
      for (const [instance, statuses] of statusesByInstance) put.run(instance, JSON.stringify(statuses));
    })();
  }

  keepOnly(isWanted: (instance: string) => boolean): void {
    const instances = this.database.prepare<[], string>('SELECT instance FROM health').pluck().all();
    const drop = this.database.prepare('DELETE FROM health WHERE instance = ?');
    this.database.transaction(() => {
      for (const instance of instances) {
        if (!isWanted(instance)) drop.run(instance);
      }
    })();
  }
}
