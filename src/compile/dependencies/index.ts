import type { Dependency } from '../../model/kinds/component.js';
import type { RuleDependency } from '../../model/kinds/rule.js';
import { contentHash, getOrCreate, own } from '../../model/objects.js';
import type { Path } from '../../model/problem.js';
import type { Resource } from '../../model/resource.js';
import { quote } from '../../model/text.js';
import type { Catalog } from '../catalog.js';
import type { Report } from '../report.js';
import type { CheckedRule } from '../rules.js';
import { WayBuilder, WayFault, type Part } from './way-builder.js';
import type { Dependencies, Way } from './way.js';

/** What rules and Components say that they depend on, in one form. */
export function compileDependencies(
  catalog: Catalog,
  rules: ReadonlyMap<string, CheckedRule>,
  report: Report,
): Dependencies {
  const ways = new Map<string, Way[]>();
  const add = (resource: Resource, ofRules: readonly string[], build: () => Way | undefined): void => {
    try {
      const way = build();
      if (way) for (const rule of ofRules) getOrCreate(ways, rule, () => []).push(way);
    } catch (error) {
      if (!(error instanceof WayFault)) throw error;
      const place = { resource, path: error.path, within: error.at };
      // Imported Components have slips, and a term that is left out only means more notifications.
      if (resource.kind === 'Rule') report.error(place, error.message);
      else report.warn('dependency', place, `${error.message} Until then, this term finds no cause.`);
    }
  };

  const dependent = [...rules.values()].filter(({ resource }) => resource.spec.dependsOn);
  for (const rule of dependent) {
    const { resource } = rule;
    for (const [index, needed] of (resource.spec.dependsOn ?? []).entries()) {
      const path = ['dependsOn', index];
      catalog.follow('Rule', needed.rule, { resource, path: [...path, 'rule'] });
      const cause = rules.get(needed.rule);
      if (cause) add(resource, [resource.name], () => wayOfRule(rule, cause, needed, path, report));
    }
  }
  const components = catalog.all('Component');
  for (const resource of components.values()) {
    const part = partOfComponent(resource);
    for (const [index, { terms }] of (resource.spec.dependsOn ?? []).entries()) {
      for (const [position, term] of terms.entries())
        add(resource, part.rules, () =>
          wayOfTerm(part, term, ['dependsOn', index, 'terms', position], components),
        );
    }
  }
  const hash = contentHash([
    dependent.map(({ resource }) => [resource.name, resource.spec.dependsOn]),
    [...components.values()].map((component) => component.hash),
  ]);
  return { ways, hash };
}

function partOfRule({ resource, outline, knownTags }: CheckedRule): Part {
  const fields = new Set([...outline.keyNames, ...outline.fieldSlots.keys(), ...knownTags]);
  return { rules: [resource.name], fields: [...fields], fieldIn: (_rule, field) => field };
}

function partOfComponent({ spec: { fields = {} } }: Resource<'Component'>): Part {
  const rules = new Set(Object.values(fields).flatMap(({ sources }) => Object.keys(sources)));
  return {
    rules: [...rules],
    fields: Object.keys(fields),
    fieldIn: (rule, field) => own(own(fields, field)?.sources, rule),
  };
}

function wayOfRule(
  rule: CheckedRule,
  cause: CheckedRule,
  { trigger, keys = {}, captures, device }: RuleDependency,
  path: Path,
  report: Report,
): Way {
  const part = partOfRule(cause);
  const refuse = (what: string, name: string, known: readonly string[], at: Path): never => {
    const hint = report.suggest(name, known, `It has ${known.join(', ') || 'none'}.`);
    throw new WayFault(`${cause.resource.name} has no ${what} ${quote(name)}. ${hint}`, [...path, ...at]);
  };
  const triggers = cause.outline.triggers.map(({ name }) => name);
  if (trigger !== undefined && !triggers.includes(trigger)) refuse('trigger', trigger, triggers, ['trigger']);
  for (const key of Object.keys(keys)) {
    if (!part.fields.includes(key)) refuse('key or field', key, part.fields, ['keys', key]);
  }
  const builder = new WayBuilder(partOfRule(rule), captures, [...path, 'captures']);
  builder.addStep({
    part,
    label: undefined,
    trigger,
    device: device === undefined ? 'same' : { text: device, path: [...path, 'device'] },
    equal: Object.entries(keys).map(([key, text]) => [key, { text, path: [...path, 'keys', key] }]),
  });
  return builder.finish();
}

function wayOfTerm(
  part: Part,
  { captures, locate, everyDevice }: Dependency['terms'][number],
  path: Path,
  components: ReadonlyMap<string, Resource<'Component'>>,
): Way | undefined {
  const builder = new WayBuilder(part, captures, [...path, 'captures']);
  for (const [index, step] of locate.entries()) {
    const stepPath = [...path, 'locate', index];
    const component = components.get(step.component);
    if (!component)
      throw new WayFault(`there is no Component ${quote(step.component)}. Add it, or mend the name.`, [
        ...stepPath,
        'component',
      ]);
    if (step.device !== undefined && step.device !== everyDevice)
      throw new WayFault('"device" must repeat the "everyDevice" of its term.', [...stepPath, 'device']);
    builder.addStep({
      part: partOfComponent(component),
      label: step.as,
      device: step.device === undefined ? 'same' : 'other',
      captures: { specs: step.captures, path: [...stepPath, 'captures'] },
      where: step.where?.map((text, position) => ({ text, path: [...stepPath, 'where', position] })),
    });
  }
  return locate.length > 0 ? builder.finish() : undefined;
}
