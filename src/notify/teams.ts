import type { Channel } from '../model/kinds/channels.js';
import { digestOf, fitPayload, type Entry, type Standing } from './digest.js';
import { HttpEndpoint, requireSuccess, type Answer } from './http.js';
import { DeliveryError, type Message, type Reveal, type Sender } from './sender.js';

/**
 * Teams takes about 28 KB, and this stays below that even as UTF-16. A workflow answers before it posts, so a
 * card that is too large would be lost unseen.
 */
const LIMITS = { entries: 20, bytes: 13_000 };

const COLORS: Record<Standing, string> = {
  major: 'attention',
  minor: 'warning',
  removed: 'default',
  manual: 'default',
  recovered: 'good',
};

export function teamsSender(teams: Channel<'teams'>, reveal: Reveal): Sender {
  const endpoint = new HttpEndpoint('teams', teams, reveal);
  return {
    async send(message, signal) {
      const answer = await endpoint.post({ body: payloadOf(message) }, signal);
      requireSuccess(answer, /"code"\s*:\s*"([A-Za-z]{2,60})"/.exec(answer.body)?.[1]);
      if (!isAccepted(answer))
        throw new DeliveryError('the server does not answer as a Teams workflow does. Check teams.url.');
    },
  };
}

/** A workflow answers 202. The older connectors answer "1", or else tell of a fault under status 200. */
function isAccepted({ status, body }: Answer): boolean {
  return status === 202 || ['', '1'].includes(body.trim());
}

function payloadOf(message: Message): string {
  const { title, entries } = digestOf(message);
  return fitPayload(entries, LIMITS, (shown, omitted) => ({
    type: 'message',
    attachments: [
      {
        contentType: 'application/vnd.microsoft.card.adaptive',
        contentUrl: null,
        content: {
          $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
          type: 'AdaptiveCard',
          version: '1.2',
          msteams: { width: 'Full' },
          body: [
            paragraph(title, { size: 'medium', weight: 'bolder' }),
            ...shown.flatMap(elementsOf),
            ...(omitted ? [paragraph(omitted)] : []),
          ],
        },
      },
    ],
  }));
}

function elementsOf({ standing, heading, text, details }: Entry): object[] {
  return [
    { ...paragraph(heading, { weight: 'bolder', color: COLORS[standing] }), separator: true },
    ...(text ? [{ ...paragraph(text), spacing: 'none' }] : []),
    { ...paragraph(details, { size: 'small', isSubtle: true }), spacing: 'none' },
  ];
}

/** A TextRun knows no Markdown. It does work out `{{DATE(...)}}`, which a space of no width prevents. */
function paragraph(text: string, style: object = {}): object {
  const run = { type: 'TextRun', text: text.replace(/\{(?=\{)/g, '{\u200b'), ...style };
  return { type: 'RichTextBlock', inlines: [run] };
}
