import type { Dependency } from '../../model/kinds/component.js';
import type { Draft } from '../draft.js';
import { safeName, safePath } from '../names.js';
import { convertEach, originOf } from './origins.js';
import { convertConditions } from './rules/conditions.js';
import { Vocabulary } from './rules/vocabulary.js';
import type { Statement } from './syntax/statement.js';
import { descriptionOf, listOrNone, mapOrNone, typeOf } from './values.js';

type Term = Dependency['terms'][number];

/** A `.resource` file's resource, which says what a part of a device depends on. */
export function convertResource(resource: Statement, draft: Draft<'Component'>): void {
  const vocabulary = new Vocabulary(draft);
  const fields = convertEach(draft, resource.all('field'), (field) => {
    const rules = field.child('source')?.all('rule') ?? [];
    const type = typeOf(field);
    return {
      description: descriptionOf(field),
      type: type === 'string' ? undefined : type,
      sources: Object.fromEntries(
        rules.map((rule) => [safePath(rule.name), rule.text('field-name') ?? field.name]),
      ),
    };
  });
  const dependencies = resource.all('depends-on').map((needed) =>
    draft.trace(originOf(needed), {
      component: safePath(needed.name),
      description: descriptionOf(needed),
      many: needed.has('depends-on-multiple-instances')
        ? needed.text('depends-on-multiple-instances') !== 'false'
        : undefined,
      terms: convertEach(draft, needed.all('term'), (term, name) => convertTerm(term, name, vocabulary)).map(
        ([, term]) => term,
      ),
    }),
  );
  draft.spec.description = descriptionOf(resource);
  draft.spec.keys = listOrNone(resource.words('keys'));
  draft.spec.fields = mapOrNone(fields);
  draft.spec.dependsOn = listOrNone(dependencies);
}

function convertTerm(term: Statement, name: string, vocabulary: Vocabulary): Term {
  const everyDevice = term.child('for-every-device');
  return {
    name,
    description: descriptionOf(term),
    everyDevice: everyDevice && safeName(everyDevice.text('label-as') ?? 'other-device'),
    captures: capturesOf(term, vocabulary),
    locate: term.all('locate-resource').map((step) => {
      const [component = '', device] = step.name.split(':').reverse();
      return {
        component: safePath(component),
        device,
        as: step.text('label-as'),
        captures: capturesOf(step, vocabulary),
        where: listOrNone(
          convertConditions(step.child('where'), vocabulary, (condition) => joinOf(condition, vocabulary)),
        ),
      };
    }),
  };
}

/** As a search, slot 10 would match slot 1, and its alarms would be hidden under another card's. */
function joinOf({ keyword, args, children }: Statement, vocabulary: Vocabulary): string | undefined {
  const isBetweenFields = args.length === 2 && args.every((word) => word.startsWith('$'));
  if (keyword !== 'matches-with' || !isBetweenFields || children.length > 0) return undefined;
  return args.map((word) => vocabulary.subject(word)).join(' == ');
}

function capturesOf(holder: Statement, vocabulary: Vocabulary): Term['captures'] {
  const captures = holder.all('with-capture-group').map((capture) => {
    const from = vocabulary.name((capture.text('field-name') ?? '').replace(/^\$/, ''));
    return [safeName(capture.name), { from, pattern: capture.text('expression') ?? '' }] as const;
  });
  return mapOrNone(captures);
}
