import { describeOmitted, digestOf, type Entry, type Standing } from './digest.js';
import type { Mail } from './email.js';
import type { Message } from './sender.js';

const MOST_ENTRIES = 100;

const COLORS: Record<Standing, string> = {
  major: '#b3261e',
  minor: '#8a5a00',
  removed: '#555555',
  manual: '#555555',
  recovered: '#1b6e34',
};

export function mailOf(message: Message): Mail {
  const { title, entries } = digestOf(message);
  const shown = entries.slice(0, MOST_ENTRIES);
  const ending = entries.length > MOST_ENTRIES ? [describeOmitted(entries.slice(MOST_ENTRIES))] : [];
  const paragraphs = [...shown.map(htmlOf), ...ending.map((text) => `<p>${escapeHtml(text)}</p>`)];
  return {
    id: message.id,
    subject: `[Plumbline] ${title}`,
    text: `${[...shown.map(textOf), ...ending].join('\n\n')}\n`,
    html: `<!doctype html>\n<html lang="en"><body style="font-family:sans-serif">\n${paragraphs.join('\n')}\n</body></html>\n`,
  };
}

function textOf({ heading, text, details }: Entry): string {
  return [heading, text, details].filter((line) => line !== '').join('\n  ');
}

function htmlOf({ standing, heading, text, details }: Entry): string {
  const lines = [
    `<b style="color:${COLORS[standing]}">${escapeHtml(heading)}</b>`,
    escapeHtml(text),
    `<small>${escapeHtml(details)}</small>`,
  ];
  return `<p>${lines.filter((line) => line !== '').join('<br>')}</p>`;
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
