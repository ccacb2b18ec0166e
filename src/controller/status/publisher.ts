import { stampConditions, type Condition } from '../../model/conditions.js';
import { getOrCreate } from '../../model/objects.js';
import { UserError } from '../../model/problem.js';
import { BranchWriter } from '../../source/git/branch-writer.js';
import type { GitLocation } from '../../source/git/discover.js';
import { gitObject, type GitObject } from '../../source/git/object-id.js';
import { isStatusEntry, STATUS_BRANCH, STATUS_FILE } from '../../source/source.js';
import { Turns } from '../../source/turns.js';
import { toYaml } from '../../source/yaml/write.js';
import { nextRecords, recordsOnBranch, type RecordFiles } from '../objects/records.js';
import type { ObjectsOutcome } from '../objects/verdicts.js';
import { commitMessage } from './commit-message.js';
import { recall, type Recalled } from './recall.js';
import type { ResourceStatus } from './resource-status.js';
import type { Status } from './status.js';

interface Published {
  /** The status as JSON. Writing YAML costs far more than comparing this. */
  key: string;
  conditions: Condition[];
  file: GitObject;
}

export interface StatusCommit {
  commit: string;
  subject: string;
}

interface PublishOptions {
  objects?: Pick<ObjectsOutcome, 'verdicts' | 'isGone'> | undefined;
  mayWrite?: () => boolean;
}

const NO_OBJECTS = { verdicts: new Map(), isGone: () => true };

function blobOf(text: string): GitObject {
  return gitObject('blob', Buffer.from(text));
}

/** Most devices differ only in their names, so `bodies` saves most of the work. */
function resourceYaml({ kind, name, ...body }: ResourceStatus, bodies: Map<string, string>): string {
  return toYaml({ kind, name }) + getOrCreate(bodies, JSON.stringify(body), () => toYaml(body));
}

/** Writes status to the status branch, when a file would differ. Not for concurrent use. */
export class StatusPublisher {
  private readonly writer: BranchWriter;
  private published: Map<string, Published> | undefined;
  private records: RecordFiles = new Map();
  private lastStatus: Recalled | undefined;

  constructor(
    location: GitLocation,
    private readonly branch = STATUS_BRANCH,
  ) {
    this.writer = new BranchWriter(location, branch, isStatusEntry);
  }

  async statusOnBranch(): Promise<Recalled | undefined> {
    return recall((await this.writer.read((path) => path === STATUS_FILE)).get(STATUS_FILE));
  }

  async publish(
    status: Status,
    resources: ReadonlyMap<string, ResourceStatus>,
    { objects = NO_OBJECTS, mayWrite }: PublishOptions = {},
  ): Promise<StatusCommit | undefined> {
    // The branch itself is the memory of when each condition last moved, so a restart writes nothing new.
    const onBranch = this.published ? undefined : await this.writer.read((path) => path.endsWith('.yaml'));
    if (this.branch !== STATUS_BRANCH && onBranch?.size && !onBranch.has(STATUS_FILE)) {
      throw new UserError(`${this.branch} holds YAML files, and no status. Give --status-branch a new name.`);
    }
    const recalled = onBranch && recall(onBranch.get(STATUS_FILE));
    if (recalled) this.lastStatus = recalled;

    const published = new Map<string, Published>();
    const files = new Map([[STATUS_FILE, blobOf(toYaml(status))]]);
    const changed: string[] = [];
    const bodies = new Map<string, string>();
    const now = Date.now();
    const turns = new Turns();
    for (const [id, resource] of resources) {
      const path = `${id}.yaml`;
      const key = JSON.stringify(resource);
      let entry = this.published?.get(id);
      if (entry?.key !== key) {
        const earlier =
          entry?.conditions ?? (onBranch?.has(path) ? recall(onBranch.get(path))?.conditions : []);
        const conditions = stampConditions(resource.conditions, earlier ?? [], now);
        const text = resourceYaml({ ...resource, conditions }, bodies);
        entry = { key, conditions, file: blobOf(text) };
        if (onBranch?.get(path) !== text) changed.push(id);
      }
      published.set(id, entry);
      files.set(path, entry.file);
      if (turns.isOver) await turns.next();
    }

    const next = await nextRecords(onBranch ? recordsOnBranch(onBranch) : this.records, objects);
    for (const [path, { file }] of next.records) files.set(path, file);

    const message = commitMessage(status, this.lastStatus, changed, next.changed);
    const commit = await this.writer.write(files, message, mayWrite);
    this.records = next.records;
    this.published = published;
    this.lastStatus = status;
    return commit === undefined ? undefined : { commit, subject: message.slice(0, message.indexOf('\n')) };
  }
}
