import { getOrCreate } from '../model/objects.js';
import { resourceId, type Kind, type Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import type { Repository } from '../source/loader.js';
import type { Place, Report } from './report.js';

const NOUNS: Record<Kind, string> = {
  Device: 'device',
  DeviceGroup: 'group',
  NetworkGroup: 'network group',
  Playbook: 'playbook',
  Rule: 'rule',
  FrequencyProfile: 'frequency profile',
  TaggingProfile: 'tagging profile',
  SummarizationProfile: 'summarization profile',
  Schedule: 'schedule',
  Rollout: 'rollout',
  Destination: 'destination',
  Blackout: 'blackout',
  Report: 'report',
  SyslogPattern: 'syslog pattern',
  SyslogPatternSet: 'syslog pattern set',
  Component: 'component',
  Grant: 'grant',
  RuleTest: 'test',
};

/** A repository's resources by kind and name. */
export class Catalog {
  readonly byId = new Map<string, Resource>();
  private readonly byKind = new Map<Kind, Map<string, Resource>>();

  constructor(
    private readonly repository: Repository,
    private readonly report: Report,
  ) {
    for (const resource of repository.resources) {
      const named = getOrCreate(this.byKind, resource.kind, () => new Map<string, Resource>());
      const first = named.get(resource.name);
      if (first) {
        this.reportDuplicate(first, resource);
      } else {
        named.set(resource.name, resource);
        this.byId.set(resource.id, resource);
      }
    }
  }

  get hasBroken(): boolean {
    return this.repository.brokenIds.size > 0;
  }

  all<K extends Kind>(kind: K): ReadonlyMap<string, Resource<K>> {
    return (this.byKind.get(kind) ?? new Map()) as ReadonlyMap<string, Resource<K>>;
  }

  /** Follows a reference, and reports it at `from` if it leads nowhere. */
  follow<K extends Kind>(kind: K, name: string, from: Place): Resource<K> | undefined {
    const named = this.all(kind);
    const resource = named.get(name);
    if (!resource && !this.isBroken(kind, name)) {
      const hint = this.report.suggest(name, named.keys(), `Add the ${kind}, or remove it here.`);
      this.report.error(from, `${NOUNS[kind]} ${quote(name)} does not exist. ${hint}`);
    }
    return resource;
  }

  /** Whether a document that was meant as this resource has an error. */
  isBroken(kind: Kind, name: string): boolean {
    const { brokenIds } = this.repository;
    return (
      brokenIds.has(resourceId({ kind, name })) || brokenIds.has(`?/${name.slice(name.indexOf('/') + 1)}`)
    );
  }

  private reportDuplicate(first: Resource, second: Resource): void {
    const { file, line } = first.locate(['metadata', 'name']);
    const message = `${NOUNS[first.kind]} ${quote(first.name)} is also defined at ${file}:${line}. Rename or remove one.`;
    this.report.add({ severity: 'error', ...second.locate(['metadata', 'name']), message });
  }
}
