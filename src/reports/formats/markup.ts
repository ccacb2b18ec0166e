import { printable } from '../../model/text.js';

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** HTML or SVG that is safe as it stands. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | null | undefined | readonly Content[];

function textOf(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'string')
    return printable(content).replace(/[&<>"']/g, (each) => ENTITIES[each] ?? '');
  if (typeof content === 'number') return String(content);
  return content ? content.map(textOf).join('') : '';
}

/** Escapes all that is put into it, but for other markup. Attributes must be quoted. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(
    parts.map((part, position) => part.replace(/\n\s*/g, '\n') + textOf(contents[position])).join(''),
  );
}
