import { mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import type { Accounts } from '../../access/accounts.js';
import { ACCESS_FILE } from '../../access/database.js';
import { codeOf } from '../../model/problem.js';
import { PARTIAL } from '../../reports/disk.js';
import type { SharedDatabase } from './database.js';

const REPORTS = 'reports';
/** No step of a path starts with a dot, so none leads out of the folder. */
const SAFE_PATH = /^[\w-][\w.-]*(?:\/[\w-][\w.-]*)*$/;

/** The leader's accounts and reports are files of its state folder. PostgreSQL holds them for the next. Not for concurrent use. */
export class FileCopy {
  /** By path: the size and time of each report's file that PostgreSQL has. */
  private stamps = new Map<string, string>();
  private accountsVersion: number | undefined;

  constructor(
    private readonly database: SharedDatabase,
    private readonly term: number,
    private readonly stateFolder: string,
  ) {}

  /** Says whether there were any. The first leader finds none, and keeps its own. */
  async pull(): Promise<boolean> {
    const { database, stateFolder } = this;
    const paths = await database.query<{ path: string }>('SELECT path FROM files');
    if (paths.length === 0) return false;
    const old = [REPORTS, ...['', '-wal', '-shm'].map((end) => ACCESS_FILE.name + end)];
    for (const name of old) await rm(join(stateFolder, name), { recursive: true, force: true });
    for (const { path } of paths.filter((each) => SAFE_PATH.test(each.path))) {
      const [row] = await database.query<{ content: Buffer }>('SELECT content FROM files WHERE path = $1', [
        path,
      ]);
      await mkdir(dirname(join(stateFolder, path)), { recursive: true, mode: 0o700 });
      await writeFile(join(stateFolder, path), row?.content ?? '', { mode: 0o600 });
    }
    this.stamps = await this.stampReports();
    return true;
  }

  async push(accounts: Accounts): Promise<void> {
    const stamps = await this.stampReports();
    const changed = [...stamps].filter(([path, stamp]) => this.stamps.get(path) !== stamp);
    const gone = [...this.stamps.keys()].filter((path) => !stamps.has(path));
    const { version } = accounts;
    const access = version === this.accountsVersion ? undefined : accounts.serialize();
    if (!access && changed.length + gone.length === 0) return;
    await this.database.write(this.term, async (query) => {
      const sql = 'INSERT INTO files VALUES ($1, $2) ON CONFLICT (path) DO UPDATE SET content = $2';
      if (access) await query(sql, [ACCESS_FILE.name, access]);
      for (const [path] of changed) {
        const content = await readFile(join(this.stateFolder, path)).catch(unlessGone);
        if (content) await query(sql, [path, content]);
      }
      await query('DELETE FROM files WHERE path = ANY($1)', [gone]);
    });
    this.stamps = stamps;
    this.accountsVersion = version;
  }

  private async stampReports(): Promise<Map<string, string>> {
    const folder = join(this.stateFolder, REPORTS);
    const stamps = new Map<string, string>();
    await mkdir(folder, { recursive: true, mode: 0o700 });
    for (const name of await readdir(folder, { recursive: true })) {
      const path = relative(this.stateFolder, join(folder, name)).replaceAll(sep, '/');
      if (path.split('/').some((step) => step.endsWith(PARTIAL))) continue;
      const found = await stat(join(folder, name)).catch(unlessGone);
      if (found?.isFile()) stamps.set(path, `${found.size} ${found.mtimeMs}`);
    }
    return stamps;
  }
}

function unlessGone(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
}
