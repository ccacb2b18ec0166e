import type { Database } from 'better-sqlite3';
import type { Condition } from '../model/conditions.js';
import type { TextFile } from '../source/loader.js';

export interface AppliedResource {
  hash: string;
  /** The revision that last changed it. */
  revision: string;
}

/** The last good revision: its files, and the inventory of its resources. */
export class AppliedState {
  revision: string | undefined;
  readonly resources: Map<string, AppliedResource>;
  /** Moves with each write. */
  version = 0;
  /** Moves with each `save`. */
  filesVersion = 0;
  private fileIds: Map<string, string>;

  constructor(private readonly database: Database) {
    this.revision = this.setting('revision');
    const files = database.prepare<[], Omit<TextFile, 'text'>>('SELECT path, id FROM applied_files').all();
    this.fileIds = new Map(files.map(({ path, id }) => [path, id]));
    const resources = database
      .prepare<[], AppliedResource & { id: string }>('SELECT * FROM applied_resources')
      .all();
    this.resources = new Map(resources.map(({ id, hash, revision }) => [id, { hash, revision }]));
  }

  /** As after a restore: a backup has the revision and its resources, and not its files. */
  get lacksFiles(): boolean {
    return this.fileIds.size === 0 && this.resources.size > 0;
  }

  fileId(path: string): string | undefined {
    return this.fileIds.get(path);
  }

  get paths(): Iterable<string> {
    return this.fileIds.keys();
  }

  files(): TextFile[] {
    return this.database.prepare<[], TextFile>('SELECT path, id, text FROM applied_files').all();
  }

  file(path: string): TextFile | undefined {
    return this.database
      .prepare<[string], TextFile>('SELECT path, id, text FROM applied_files WHERE path = ?')
      .get(path);
  }

  /** One transaction, so a kill leaves the old revision or the new one. It writes only what differs. */
  save(
    revision: string,
    files: readonly TextFile[],
    changed: ReadonlyMap<string, AppliedResource>,
    removed: readonly string[],
  ): void {
    const { database } = this;
    const fileIds = new Map(files.map(({ path, id }) => [path, id]));
    const putFile = database.prepare('REPLACE INTO applied_files VALUES (?, ?, ?)');
    const dropFile = database.prepare('DELETE FROM applied_files WHERE path = ?');
    const putResource = database.prepare('REPLACE INTO applied_resources VALUES (?, ?, ?)');
    const dropResource = database.prepare('DELETE FROM applied_resources WHERE id = ?');
    database.transaction(() => {
      for (const { path, id, text } of files) {
        if (this.fileIds.get(path) !== id) putFile.run(path, id, text);
      }
      for (const path of this.fileIds.keys()) {
        if (!fileIds.has(path)) dropFile.run(path);
      }
      for (const [id, resource] of changed) putResource.run(id, resource.hash, resource.revision);
      for (const id of removed) dropResource.run(id);
      this.saveSetting('revision', revision);
    })();

    this.version += 1;
    this.filesVersion += 1;
    this.revision = revision;
    this.fileIds = fileIds;
    for (const [id, resource] of changed) this.resources.set(id, resource);
    for (const id of removed) this.resources.delete(id);
  }

  conditions(): Condition[] | undefined {
    const saved = this.setting('conditions');
    return saved === undefined ? undefined : (JSON.parse(saved) as Condition[]);
  }

  saveConditions(conditions: readonly Condition[]): void {
    this.saveSetting('conditions', JSON.stringify(conditions));
    this.version += 1;
  }

  /** State that outlives a restart, as JSON. */
  recall(name: 'rollout' | 'candidate'): unknown {
    return JSON.parse(this.setting(name) ?? 'null') ?? undefined;
  }

  keep(records: Partial<Record<'rollout' | 'candidate', object | null>>): void {
    this.database.transaction(() => {
      for (const [name, record] of Object.entries(records)) this.saveSetting(name, JSON.stringify(record));
    })();
    this.version += 1;
  }

  private setting(name: string): string | undefined {
    return this.database
      .prepare<[string], string>('SELECT value FROM settings WHERE name = ?')
      .pluck()
      .get(name);
  }

  private saveSetting(name: string, value: string): void {
    this.database.prepare('REPLACE INTO settings VALUES (?, ?)').run(name, value);
  }
}
