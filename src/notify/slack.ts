import type { Channel } from '../model/kinds/channels.js';
import { shorten } from '../model/text.js';
import { digestOf, fitPayload, type Entry, type Standing } from './digest.js';
import { HttpEndpoint, requireSuccess } from './http.js';
import { DeliveryError, type Message, type Reveal, type Sender } from './sender.js';

/** Slack takes 50 blocks, and an entry is two. It is known to refuse blocks of about 13,000 characters in all. */
const LIMITS = { entries: 20, bytes: 12_000 };
const LONGEST_HEADER = 150;
const LONGEST_TEXT = 3000;

const MARKS: Record<Standing, string> = {
  major: '🔴',
  minor: '🟡',
  removed: '⚪',
  manual: '⚪',
  recovered: '🟢',
};

export function slackSender(slack: Channel<'slack'>, reveal: Reveal): Sender {
  const endpoint = new HttpEndpoint('slack', slack, reveal);
  return {
    async send(message, signal) {
      const answer = await endpoint.post({ body: payloadOf(message, slack.channel) }, signal);
      const word = /^[a-z_]{2,50}$/.exec(answer.body.trim())?.[0];
      requireSuccess(answer, word);
      if (word !== 'ok')
        throw new DeliveryError('the server does not answer "ok", as Slack does. Check slack.url.');
    },
  };
}

function payloadOf(message: Message, channel: string | undefined): string {
  const { title, entries } = digestOf(message);
  return fitPayload(entries, LIMITS, (shown, omitted) => ({
    channel,
    // What a phone's notification shows.
    text: escape(title, LONGEST_TEXT),
    mrkdwn: false,
    unfurl_links: false,
    unfurl_media: false,
    blocks: [
      { type: 'header', text: plainText(title, LONGEST_HEADER) },
      ...shown.flatMap(blocksOf),
      ...(omitted ? [{ type: 'section', text: plainText(omitted) }] : []),
    ],
  }));
}

function blocksOf({ standing, heading, text, details }: Entry): object[] {
  return [
    { type: 'section', text: plainText(`${MARKS[standing]} ${heading}${text && ` — ${text}`}`) },
    { type: 'context', elements: [plainText(details)] },
  ];
}

function plainText(text: string, longest = LONGEST_TEXT): object {
  return { type: 'plain_text', text: escape(text, longest), emoji: false };
}

/** Mentions and links are made of these three characters. */
function escape(text: string, longest: number): string {
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return shorten(escaped, longest).replace(/&[a-z]*…$/, '…');
}
