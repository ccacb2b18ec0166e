import { isObjectPath } from '../model/custom-resources.js';
import type { Problem } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { compareText } from '../model/text.js';
import { placeDocument, readDocument, type ReadDocument } from './document.js';
import { decodeText } from './encoding.js';
import { readObjectDocument } from './object-document.js';
import { FileTooLarge, roleOf, type FileRole, type SourceFile, type SourceTree } from './tree.js';
import { Turns } from './turns.js';
import { splitDocuments } from './yaml/split.js';

/** A file as it was decoded. The store keeps these, to bring back the last good revision. */
export interface TextFile {
  path: string;
  id: string;
  text: string;
}

/** All that one revision holds. */
export interface Repository {
  files: TextFile[];
  filesOf: (role: FileRole) => TextFile[];
  resources: Resource[];
  /** Resources whose documents have errors. A reference to one is not a second error. */
  brokenIds: Set<string>;
  problems: Problem[];
}

interface LoadedFile extends TextFile {
  role: FileRole | undefined;
  resources: Resource[];
  brokenIds: string[];
  problems: Problem[];
  documents: Map<string, ReadDocument>;
}

/** Told how many documents have been read so far. */
export type Progress = (documents: number) => void;

const READ_AHEAD = 32;

/** Reads trees into resources. From one tree to the next it parses only the documents that changed. */
export class Loader {
  private loaded = new Map<string, LoadedFile>();
  private turns = new Turns();
  private documentsRead = 0;

  /** `lender` has read other versions of the same files, and shares its documents. */
  constructor(
    private readonly progress?: Progress,
    private readonly lender?: Loader,
  ) {}

  async load(tree: SourceTree): Promise<Repository> {
    this.documentsRead = 0;
    this.turns = new Turns();
    const files = tree.files.toSorted(gitFirst);
    const changed = files.filter(({ path, id }) => this.loaded.get(path)?.id !== id);
    const fresh = new Map<string, LoadedFile>();
    for (let start = 0; start < changed.length; start += READ_AHEAD) {
      const group = changed.slice(start, start + READ_AHEAD);
      const contents = await Promise.all(group.map(readUnlessTooLarge));
      for (const { file, content } of contents) fresh.set(file.path, await this.loadFile(file, content));
      if (this.turns.isOver) await this.turns.next();
    }

    const all = files.flatMap(({ path }) => fresh.get(path) ?? this.loaded.get(path) ?? []);
    this.loaded = new Map(all.map((file) => [file.path, file]));
    return {
      files: all,
      filesOf: (role) => all.filter((file) => file.role === role),
      resources: all.flatMap((file) => file.resources),
      brokenIds: new Set(all.flatMap((file) => file.brokenIds)),
      problems: [...tree.problems, ...all.flatMap((file) => file.problems)],
    };
  }

  private async loadFile({ path, id }: SourceFile, content: Uint8Array | FileTooLarge): Promise<LoadedFile> {
    const role = roleOf(path);
    const holdsResources = role === 'resources';
    const file: LoadedFile = {
      role,
      path,
      id,
      text: '',
      resources: [],
      brokenIds: [],
      problems: [],
      documents: new Map(),
    };
    const decoded =
      content instanceof FileTooLarge
        ? { problem: content.message, line: 1 }
        : decodeText(content, !holdsResources);
    if ('problem' in decoded) {
      file.problems.push({
        severity: 'error',
        file: path,
        line: decoded.line,
        column: 1,
        message: decoded.problem,
      });
      return file;
    }
    file.text = decoded.text;
    if (!holdsResources) return file;
    if (isObjectPath(path)) {
      const { resource, problems } = readObjectDocument(path, file.text);
      return { ...file, resources: resource ? [resource] : [], problems };
    }

    const earlier = this.loaded.get(path)?.documents;
    const lent = this.lender?.loaded.get(path)?.documents;
    for (const chunk of splitDocuments(file.text)) {
      const known = earlier?.get(chunk.text) ?? lent?.get(chunk.text);
      const document = known ?? readDocument(chunk.text);
      file.documents.set(chunk.text, document);
      const { resource, problems } = placeDocument(document, path, chunk);
      if (resource) file.resources.push(resource);
      for (const id of document.meantIds ?? []) file.brokenIds.push(id);
      for (const problem of problems) file.problems.push(problem);
      if (known) continue;
      this.documentsRead += 1;
      this.progress?.(this.documentsRead);
      if (this.turns.isOver) await this.turns.next();
    }
    return file;
  }
}

function gitFirst({ path: left }: SourceFile, { path: right }: SourceFile): number {
  return Number(isObjectPath(left)) - Number(isObjectPath(right)) || compareText(left, right);
}

async function readUnlessTooLarge(
  file: SourceFile,
): Promise<{ file: SourceFile; content: Uint8Array | FileTooLarge }> {
  try {
    return { file, content: await file.read() };
  } catch (error) {
    if (error instanceof FileTooLarge) return { file, content: error };
    throw error;
  }
}

export function treeOfTexts(files: readonly TextFile[]): SourceTree {
  const read = (text: string) => () => Promise.resolve(Buffer.from(text));
  return { files: files.map(({ path, id, text }) => ({ path, id, read: read(text) })), problems: [] };
}
