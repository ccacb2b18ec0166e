import { hash } from 'node:crypto';
import type { Condition } from '../../model/conditions.js';
import type { TextFile } from '../../source/loader.js';
import type { AppliedResource, AppliedState } from '../../store/applied.js';
import type { SharedDatabase } from './database.js';

const FILE = 'file ';
const RESOURCE = 'resource ';
const ROWS_AT_ONCE = 500;

/** One file, resource or setting. One that is gone stays with no id, so that followers learn of it. */
interface Row {
  name: string;
  id: string | null;
  content: Buffer | null;
}

function bearsOnWhatRuns({ name }: Row): boolean {
  return name !== 'conditions' && name !== 'rollout';
}

/** Keeps a replica's applied revision equal to that in PostgreSQL: the leader pushes, and the others pull. Not for concurrent use. */
export class AppliedCopy {
  /** The last that was pushed or pulled. */
  generation = 0;
  /** The last at which what must run has changed. */
  revisionGeneration = 0;
  /** What PostgreSQL has at that generation. */
  private ids = new Map<string, string>();
  private pushedVersion = -1;
  private pushedFilesVersion = -1;

  constructor(
    private readonly database: SharedDatabase,
    private readonly applied: AppliedState,
  ) {}

  get isOwed(): boolean {
    return this.pushedVersion !== this.applied.version;
  }

  /** For one that has led: it may have applied what it could not push, so its next pull takes all. */
  forget(): void {
    this.generation = 0;
    this.ids = new Map();
    this.pushedVersion = this.pushedFilesVersion = -1;
  }

  async push(term: number): Promise<void> {
    const { version, filesVersion, revision, lacksFiles } = this.applied;
    if (!this.isOwed || revision === undefined || lacksFiles) return;
    const rows = [
      ...this.changedSettings(),
      ...(filesVersion === this.pushedFilesVersion ? [] : this.changedFiles()),
    ];
    if (rows.length > 0) {
      this.generation = await this.database.write(term, async (query) => {
        const [{ generation } = { generation: 0 }] = await query<{ generation: number }>(
          'UPDATE cluster SET generation = generation + 1 RETURNING generation',
        );
        const sql = `INSERT INTO applied SELECT *, $4::bigint FROM unnest($1::text[], $2::text[], $3::bytea[])
                     ON CONFLICT (name) DO UPDATE SET id = excluded.id, content = excluded.content, generation = $4`;
        for (let start = 0; start < rows.length; start += ROWS_AT_ONCE) {
          const some = rows.slice(start, start + ROWS_AT_ONCE);
          const column = (key: keyof Row): unknown[] => some.map((row) => row[key]);
          await query(sql, [column('name'), column('id'), column('content'), generation]);
        }
        return generation;
      });
      this.note(rows);
      if (rows.some(bearsOnWhatRuns)) this.revisionGeneration = this.generation;
    }
    this.pushedVersion = version;
    this.pushedFilesVersion = filesVersion;
  }

  /** Says whether what must run has changed. */
  async pull(): Promise<boolean> {
    const rows = await this.database.query<Row & { generation: number }>(
      'SELECT * FROM applied WHERE generation > $1',
      [this.generation],
    );
    if (rows.length === 0) return false;
    const texts = new Map(rows.map(({ name, content }) => [name, content?.toString()]));
    const ids = new Map(this.ids);
    this.note(rows, ids);
    const hasFiles = rows.some(({ name }) => name.includes(' ') || name === 'revision');
    if (hasFiles) this.saveFiles(ids, texts);
    for (const name of ['rollout', 'candidate'] as const) {
      const text = texts.get(name);
      if (text !== undefined) this.applied.keep({ [name]: JSON.parse(text) as object | null });
    }
    const conditions = texts.get('conditions');
    if (conditions !== undefined) this.applied.saveConditions(JSON.parse(conditions) as Condition[]);
    this.ids = ids;
    for (const row of rows) {
      this.generation = Math.max(this.generation, row.generation);
      if (bearsOnWhatRuns(row)) this.revisionGeneration = Math.max(this.revisionGeneration, row.generation);
    }
    return rows.some(bearsOnWhatRuns);
  }

  private saveFiles(ids: ReadonlyMap<string, string>, texts: ReadonlyMap<string, string | undefined>): void {
    const { applied } = this;
    const files: TextFile[] = [];
    const changed = new Map<string, AppliedResource>();
    for (const [name, id] of ids) {
      // The store writes only the files whose ids have moved, and those have come with their texts.
      if (name.startsWith(FILE))
        files.push({ path: name.slice(FILE.length), id, text: texts.get(name) ?? '' });
      else if (name.startsWith(RESOURCE) && texts.has(name))
        changed.set(name.slice(RESOURCE.length), JSON.parse(id) as AppliedResource);
    }
    const removed = [...applied.resources.keys()].filter((id) => !ids.has(RESOURCE + id));
    applied.save(texts.get('revision') ?? applied.revision ?? '', files, changed, removed);
  }

  private changedSettings(): Row[] {
    const { applied } = this;
    const settings = {
      revision: applied.revision ?? '',
      rollout: JSON.stringify(applied.recall('rollout') ?? null),
      candidate: JSON.stringify(applied.recall('candidate') ?? null),
      conditions: JSON.stringify(applied.conditions() ?? []),
    };
    const rows = Object.entries(settings).map(([name, text]) => ({
      name,
      id: hash('sha256', text),
      content: Buffer.from(text),
    }));
    return rows.filter(({ name, id }) => this.ids.get(name) !== id);
  }

  private changedFiles(): Row[] {
    const { applied, ids } = this;
    const rows: Row[] = [];
    for (const path of applied.paths) {
      const file = ids.get(FILE + path) === applied.fileId(path) ? undefined : applied.file(path);
      if (file) rows.push({ name: FILE + path, id: file.id, content: Buffer.from(file.text) });
    }
    for (const [resource, record] of applied.resources) {
      const id = JSON.stringify({ hash: record.hash, revision: record.revision });
      if (ids.get(RESOURCE + resource) !== id) rows.push({ name: RESOURCE + resource, id, content: null });
    }
    for (const name of ids.keys()) {
      const isGone = name.startsWith(FILE)
        ? applied.fileId(name.slice(FILE.length)) === undefined
        : name.startsWith(RESOURCE) && !applied.resources.has(name.slice(RESOURCE.length));
      if (isGone) rows.push({ name, id: null, content: null });
    }
    return rows;
  }

  private note(rows: readonly Row[], ids = this.ids): void {
    for (const { name, id } of rows) {
      if (id === null) ids.delete(name);
      else ids.set(name, id);
    }
  }
}
