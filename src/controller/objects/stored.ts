import type { Versions } from '../../compile/objects/versions.js';
import { isObjectPath } from '../../model/custom-resources.js';
import { readStoredVersion } from '../../source/kube/object.js';
import type { TextFile } from '../../source/loader.js';
import type { AppliedState } from '../../store/applied.js';

export interface Stored {
  gitFiles: readonly TextFile[];
  versions: Versions;
}

export function hasFiles(applied: AppliedState, files: readonly TextFile[]): boolean {
  return (
    [...applied.paths].length === files.length && files.every(({ path, id }) => applied.fileId(path) === id)
  );
}

/** The applied files, sorted into git's and the objects'. They are read again only when they have changed. */
export class StoredFiles {
  private files: TextFile[] = [];
  private stored: Stored = { gitFiles: [], versions: new Map() };

  constructor(private readonly applied: AppliedState) {}

  read(): Stored {
    if (hasFiles(this.applied, this.files)) return this.stored;
    const known = this.stored.versions;
    this.files = this.applied.files();
    const versions = this.files.flatMap((file) => {
      const version = known.get(file.path);
      return (version?.file.id === file.id ? version : readStoredVersion(file)) ?? [];
    });
    this.stored = {
      gitFiles: this.files.filter(({ path }) => !isObjectPath(path)),
      versions: new Map(versions.map((version) => [version.file.path, version])),
    };
    return this.stored;
  }
}
