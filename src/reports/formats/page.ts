import { hash } from 'node:crypto';
import type { Some } from '../document.js';
import { shownOf } from '../limits.js';
import { Markup, markup, type Content } from './markup.js';
import { STYLE } from './style.js';

// The parts that reports and their differences are made of.

/** It holds also where the file is opened from a disk or a mail. */
const POLICY = `default-src 'none'; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'; base-uri 'none'; form-action 'none'`;
const MOST_COLUMNS_ON_PAPER = 9;

/** `tight` never wraps, and `text` may wrap anywhere. */
export type Column<Item> = [
  heading: string,
  cellOf: (item: Item) => Content,
  sort?: 'number' | 'tight' | 'text',
];

export function* page(title: string, parts: Iterable<Markup>): Generator<string> {
  yield markup`<!doctype html>
    <html lang="en"><head><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${new Markup(POLICY)}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${title}</title><style>${new Markup(STYLE)}</style></head>
    <body><h1>${title}</h1>\n`.text;
  for (const part of parts) yield `${part.text}\n`;
  yield '</body></html>\n';
}

/** `empty` is said in place of a table without rows. */
export function table<Item>(list: Some<Item>, columns: readonly Column<Item>[], empty: string): Markup {
  const { items, more } = shownOf(list);
  if (items.length + more === 0) return faint(empty);
  const classOf = (sort: string | undefined): Content => sort && markup` class="${sort}"`;
  const headings = columns.map(([heading, , sort]) => markup`<th${classOf(sort)}>${heading}</th>`);
  const rows = items.map((item) => {
    return markup`<tr>${columns.map(([, cellOf, sort]) => markup`<td${classOf(sort)}>${cellOf(item)}</td>`)}</tr>\n`;
  });
  const width = classOf(columns.length > MOST_COLUMNS_ON_PAPER ? 'wide' : undefined);
  return markup`<div class="scroll"><table${width}><thead><tr>${headings}</tr></thead>
    <tbody>${rows}</tbody></table></div>${more > 0 && faint(`and ${more} more`)}`;
}

export function faint(text: string): Markup {
  return markup`<p class="faint">${text}</p>`;
}

/** Its word says what its colour does, for print and for those who see colours otherwise. */
export function badge(sort: string, word = sort): Markup {
  return markup`<span class="badge ${sort}">${word}</span>`;
}

export function notes(texts: readonly string[]): Markup {
  return markup`${texts.map((text) => markup`<p class="note">${text}</p>`)}`;
}

export function facts(pairs: readonly [string, Content][]): Markup {
  return markup`<dl>${pairs.map(([name, value]) => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}
