import { objectNameOf } from '../../model/custom-resources.js';
import { listSome } from '../../model/text.js';
import type { ObjectView } from '../../source/kube/objects.js';
import { SourceFault, type Source } from '../../source/source.js';
import type { AppliedState } from '../../store/applied.js';

const NOT_WATCHING: ObjectView = {
  objects: new Map(),
  isWatched: () => false,
  isKnown: () => true,
  isListed: true,
  fault: undefined,
};

/** Keeps the stored objects of namespaces that are no longer watched. A slip in a flag would else end their monitoring, and look green. */
export class ObjectScope {
  private last: { given: ObjectView; message: string; view: ObjectView } | undefined;

  constructor(private readonly context: { source: Source; applied: AppliedState; allowEmpty: boolean }) {}

  /** The same until something has changed. Undefined where there are no objects to think of. */
  view(): ObjectView | undefined {
    const { source, applied, allowEmpty } = this.context;
    const watched = source.kube?.view();
    const given = watched ?? NOT_WATCHING;
    const stored = new Set([...applied.paths].flatMap((path) => objectNameOf(path)?.namespace ?? []));
    const stranded = [...stored].filter((namespace) => !given.isWatched(namespace)).sort();
    if (stranded.length === 0) return watched;
    if (allowEmpty) return given;

    const flag = watched ? 'Mend --kube-namespace' : 'Run with --kube';
    const message = `the objects of ${listSome(stranded)} are no longer watched, and run on as they were. ${flag}, or drop them by a run with --allow-empty.`;
    if (this.last?.given === given && this.last.message === message) return this.last.view;
    const view: ObjectView = {
      ...given,
      isKnown: (object) => given.isWatched(object.namespace) && given.isKnown(object),
      fault: new SourceFault('NamespaceNotWatched', message),
    };
    this.last = { given, message, view };
    return view;
  }
}
