import { join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import type { TextFile } from '../source/loader.js';
import { AppliedState } from '../store/applied.js';
import { SavedHealth } from '../store/health.js';
import { LocalReader } from '../store/local-reader.js';
import type { HistoryReader } from '../store/reader.js';
import { VictoriaReader } from '../store/victoria/reader.js';
import type { Whereabouts } from './job.js';

/** A controller's store, as another process reads it. */
export class Archive {
  readonly health: SavedHealth;
  readonly history: HistoryReader;
  private readonly database: Database;

  constructor({ stateFolder, remote }: Whereabouts) {
    this.database = new Sqlite(join(stateFolder, 'state.db'), { readonly: true, fileMustExist: true });
    this.health = new SavedHealth(this.database);
    this.history = remote ? new VictoriaReader(remote) : new LocalReader(this.database);
  }

  applied(): { revision: string | undefined; files: TextFile[] } {
    return this.database.transaction(() => {
      const applied = new AppliedState(this.database);
      return { revision: applied.revision, files: applied.files() };
    })();
  }

  close(): void {
    this.database.close();
  }
}
