import { mkdir, readdir, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from '../controller/log.js';
import type { ReportFormat } from '../model/kinds/report.js';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { compareText } from '../model/text.js';
import { DiskError, PARTIAL, readJson, renameDurably, replaceJson, writeDurably } from './disk.js';
import type { ReportDocument } from './document.js';
import { ReportEntry } from './entry.js';
import { render } from './formats/index.js';
import { parseReport } from './parse.js';

const ENTRY_FILE = 'entry.json';

/** The stored reports. Each is a folder, which appears and goes whole. */
export class Archive {
  private readonly byId = new Map<string, ReportEntry>();
  private writing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly folder: string,
    private readonly log: Logger,
  ) {}

  /** What cannot be read is left alone, with a line in the log. */
  async load(): Promise<void> {
    const found = await readdir(this.folder, { withFileTypes: true }).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') this.log.error(`stored reports cannot be read: ${messageOf(error)}`);
      return [];
    });
    for (const item of found) {
      const path = join(this.folder, item.name);
      try {
        if (item.name.endsWith(PARTIAL)) await rm(path, { recursive: true });
        else if (item.isDirectory())
          this.byId.set(item.name, {
            ...(await readJson(join(path, ENTRY_FILE), ReportEntry)),
            id: item.name,
          });
      } catch (error) {
        this.log.warn(`the stored report ${path} is passed over: ${messageOf(error)}`);
      }
    }
  }

  get(id: string): ReportEntry | undefined {
    return this.byId.get(id);
  }

  /** Newest first. */
  entries(): ReportEntry[] {
    const timed = [...this.byId.values()].map((entry) => ({ entry, time: Date.parse(entry.time) }));
    timed.sort((left, right) => right.time - left.time || compareText(right.entry.id, left.entry.id));
    return timed.map(({ entry }) => entry);
  }

  /** The JSON is always kept, for differences and for the other formats. */
  async add(entry: ReportEntry, document: ReportDocument): Promise<void> {
    const files = new Map<string, Buffer>([[ENTRY_FILE, Buffer.from(JSON.stringify(entry))]]);
    for (const format of new Set<ReportFormat>(['json', ...entry.formats]))
      files.set(`report.${format}`, await render(document, format));
    const path = join(this.folder, entry.id);
    try {
      await mkdir(path + PARTIAL, { recursive: true, mode: 0o700 });
      for (const [name, content] of files) await writeDurably(join(path + PARTIAL, name), content);
      await renameDurably(path + PARTIAL, path);
    } catch (error) {
      await rm(path + PARTIAL, { recursive: true, force: true }).catch(() => undefined);
      throw new DiskError(error);
    }
    this.byId.set(entry.id, entry);
  }

  /** Writes an entry that has changed. */
  update(entry: ReportEntry): Promise<void> {
    return this.inTurn(async () => {
      if (this.byId.has(entry.id)) await replaceJson(join(this.folder, entry.id, ENTRY_FILE), entry);
    });
  }

  remove({ id }: ReportEntry): Promise<void> {
    const path = join(this.folder, id);
    return this.inTurn(async () => {
      // On a full disk a rename may fail, just when the space is needed.
      const doomed = await rename(path, path + PARTIAL).then(
        () => path + PARTIAL,
        () => path,
      );
      await rm(doomed, { recursive: true, force: true }).catch((error: unknown) => {
        throw new DiskError(error);
      });
      this.byId.delete(id);
    });
  }

  /** Keeps the newest of those that are like `entry`, and any whose mail has yet to go. */
  async prune({ report, by }: ReportEntry, keep: number): Promise<void> {
    const alike = this.entries().filter(
      (each) => each.report === report && (each.by === null) === (by === null),
    );
    for (const entry of alike.slice(keep)) {
      if (!entry.deliveries.some(({ state }) => state === 'pending')) await this.remove(entry);
    }
  }

  async read(entry: ReportEntry, format: ReportFormat): Promise<Buffer> {
    if (format !== 'json' && !entry.formats.includes(format))
      return render(await this.document(entry), format);
    try {
      return await readFile(join(this.folder, entry.id, `report.${format}`));
    } catch (error) {
      throw new UserError(`report.${format} of ${entry.id} cannot be read (${String(codeOf(error))}).`);
    }
  }

  async document(entry: ReportEntry): Promise<ReportDocument> {
    return parseReport((await this.read(entry, 'json')).toString(), entry.id);
  }

  private inTurn(write: () => Promise<void>): Promise<void> {
    const written = this.writing.then(write);
    this.writing = written.catch(() => undefined);
    return written;
  }
}
