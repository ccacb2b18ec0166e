import type { InstanceName } from '../model/health.js';
import { getOrCreate } from '../model/objects.js';
import { quote } from '../model/text.js';
import type { Program, Read } from '../rules/program.js';
import type { Desired, InstanceUnit } from './desired.js';
import type { Grants } from './grants.js';
import type { Library } from './playbooks.js';
import { checkWindow, checkWords } from './reads.js';

type Linkable = InstanceName & { program: Program };

/** Finds the instances that a reference or a vector reads. */
export class SourceFinder<Instance extends Linkable> {
  /** By rule, then by device. */
  private readonly index = new Map<string, Map<string, Instance[]>>();

  constructor(instances: Iterable<Instance>) {
    for (const instance of instances) {
      const byDevice = getOrCreate(this.index, instance.rule, () => new Map<string, Instance[]>());
      getOrCreate(byDevice, instance.device, () => []).push(instance);
    }
  }

  find(
    reader: InstanceName,
    { rule, device, group, instance }: Pick<Read, 'rule' | 'device' | 'group' | 'instance'>,
  ): Instance[] {
    const byDevice = this.index.get(rule) ?? new Map<string, Instance[]>();
    const wanted = device || reader.device;
    // A network rule has no device, and is the same for all who read it.
    const devices = wanted === '' || byDevice.has('') ? [...byDevice.values()] : [byDevice.get(wanted) ?? []];
    return devices.flatMap((all) => {
      const fitting = all.filter(
        (each) => (!group || each.group === group) && (!instance || each.instance === instance),
      );
      const inGroup = fitting.filter((each) => each.group === reader.group);
      const inInstance = inGroup.filter((each) => each.instance === reader.instance);
      const nearest = [inInstance, inGroup, fitting].find((some) => some.length > 0) ?? [];
      // Two playbooks that run the same rule alike would put each value in twice.
      return nearest.filter((each) => nearest.find(({ program }) => program === each.program) === each);
    });
  }
}

/** What reads nothing is gray. That is only a warning, so that suspending one playbook does not reject a commit. */
export function linkInstances(
  instances: Desired['instances'],
  { catalog, report }: Library,
  grants: Grants,
): Desired['links'] {
  const links = new Map<string, string[][]>();
  let finder: SourceFinder<InstanceUnit> | undefined;
  for (const unit of instances.values()) {
    const resource = unit.program.reads.length > 0 && catalog.all('Rule').get(unit.rule);
    if (!resource) continue;
    const group = catalog.all('DeviceGroup').get(unit.group);
    // A variable can name any device, and a network rule tells of all.
    const mayRead = ({ device: name }: InstanceUnit): boolean => {
      if (!group || !grants.isLimited(group)) return true;
      const device = catalog.all('Device').get(name);
      return device !== undefined && grants.mayHold(group, device);
    };
    const sources = unit.program.reads.map((read) => {
      finder ??= new SourceFinder(instances.values());
      const found = finder.find(unit, read).filter(mayRead);
      const place = { resource, path: [...read.path, 'rule'] };
      if (found.length === 0 && catalog.follow('Rule', read.rule, place)) {
        const where = read.device === '' ? 'there' : `on ${quote(read.device)}`;
        const message = `in group ${quote(unit.group)}, ${read.name} will be missing: ${quote(read.rule)} does not run ${where}. Add it to a playbook.`;
        report.warn('link', place, message);
      }
      for (const periodMs of new Set(found.map(({ program }) => program.periodMs)))
        checkWindow(resource, read, periodMs, report);
      if (found[0]) checkWords(resource, read, found[0].program, report);
      return found.map(({ id }) => id);
    });
    links.set(unit.id, sources);
  }
  return links;
}
