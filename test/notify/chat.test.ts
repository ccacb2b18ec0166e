import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { digestOf } from '../../src/notify/digest.js';
import { cleared, HOSTILE, httpReceiver, messageOf, raised, senderFor, storm } from './support.js';

// Its main entry needs a bundler.
const cards = createRequire(import.meta.url)('adaptivecards/dist/adaptivecards.js');

const FILLERS = ['x', '&'.repeat(9000), '🔥'.repeat(9000), '漢'.repeat(9000), '\u0000'.repeat(9000)];

async function chat(channel: 'slack' | 'teams' | 'alertmanager', status: number, body: string) {
  const receiver = await httpReceiver((response) => response.writeHead(status).end(body));
  return { ...receiver, ...(await senderFor({ [channel]: { url: `${receiver.url}/private` } })) };
}

describe('a digest', () => {
  it('puts the most urgent first, each alarm once, and says why one cleared', () => {
    const { title, entries } = digestOf(
      messageOf(
        cleared('fine'),
        cleared('gone', { closedReason: 'removed' }),
        cleared('shut', { closedReason: 'manual' }),
        { ...raised('milder', { severity: 'minor' }), event: 'changed', previousSeverity: 'major' },
        ...[raised('flaps'), cleared('flaps'), raised('flaps')],
        raised('card', { folded: 48 }),
      ),
    );
    expect(title).toBe(
      '6 alarms on edge1: 2 major, 1 minor, 1 removed, 1 closed by hand, 1 recovered (+48 folded)',
    );
    expect(
      entries.map(({ heading, details }) => `${heading.replace(/:.* /, ' ')}: ${details.split(' · ')[0]}`),
    ).toEqual([
      'MAJOR card: 48 alarms folded under it',
      'MAJOR flaps: raised 2 times since the last message',
      'MINOR milder: was major',
      'REMOVED gone: no longer watched, so the fault may remain',
      'CLOSED shut: closed by hand, so the fault may remain',
      'RECOVERED fine: was major',
    ]);
  });
});

describe('Slack', () => {
  it("gets a device's text as plain text, with no mention or link", async () => {
    const { send, posts, last } = await chat('slack', 200, 'ok');
    await send(messageOf(raised('xe-0', { keys: { name: HOSTILE }, message: HOSTILE })));
    expect(posts[0].body).not.toMatch(/[<>]|"type":"mrkdwn"|link_names/);
    expect(last()).toMatchObject({ mrkdwn: false, unfurl_links: false });
    expect(last().blocks[1].text.text).toContain('&lt;!channel&gt; @here &lt;@U1&gt;');
  });

  it.each(FILLERS)('gets a storm within its limits, with a count of the rest (%#)', async (filler) => {
    const { send, posts, last } = await chat('slack', 200, 'ok');
    await send(storm(filler));
    const [header, ...blocks] = last().blocks;
    const sections = blocks.filter(({ type }) => type === 'section').map(({ text }) => text.text);
    expect(blocks.length).toBeLessThan(50);
    expect(posts[0].body.length).toBeLessThan(13_000);
    expect(header.text.text).toBe('1000 alarms on edge1: 1000 major');
    expect(sections.length).toBeGreaterThan(2);
    expect(sections.at(-1)).toContain(`Not shown: ${1001 - sections.length} more alarms`);
    for (const text of sections) {
      expect(text.length).toBeLessThanOrEqual(3000);
      expect(text.isWellFormed()).toBe(true);
      expect(text).not.toMatch(/&(?!amp;)/);
    }
  });
});

describe('Teams', () => {
  function parseCard(content: object) {
    const context = new cards.SerializationContext(cards.Versions.v1_2);
    const card = new cards.AdaptiveCard();
    card.parse(content, context);
    const events = Array.from({ length: context.eventCount }, (_, index) => context.getEventAt(index));
    const faults = [...events, ...card.validateProperties().validationEvents].map(({ message }) => message);
    return { faults, body: card.toJSON(context).body };
  }

  it.each([...FILLERS, HOSTILE])(
    "gets a card that Microsoft's parser takes whole, within 28 KB (%#)",
    async (filler) => {
      const { send, posts, last } = await chat('teams', 202, '');
      await send(storm(filler));
      const contentType = 'application/vnd.microsoft.card.adaptive';
      expect(last()).toMatchObject({ type: 'message', attachments: [{ contentType, contentUrl: null }] });
      const { content } = last().attachments[0];
      const { faults, body } = parseCard(content);
      expect(faults).toEqual([]);
      expect(JSON.parse(JSON.stringify(body).toLowerCase())).toEqual(
        JSON.parse(JSON.stringify(content.body).toLowerCase()),
      );
      expect(Buffer.byteLength(posts[0].body, 'utf16le')).toBeLessThan(28_000);
      const shown = content.body.filter(({ separator }) => separator).length;
      expect(shown).toBeGreaterThan(1);
      expect(content.body.at(-1).inlines[0].text).toContain(`Not shown: ${1000 - shown} more alarms`);
      expect(parseCard({ ...content, body: [{ type: 'Nonsense' }] }).faults).not.toEqual([]);
    },
  );

  it("gets a device's text only where there is no Markdown, and no date to work out", async () => {
    const { send, posts, last } = await chat('teams', 202, '');
    await send(
      messageOf(raised('xe-0', { keys: { name: '{{{TIME(2026-01-05T10:00:00Z)}}' }, message: HOSTILE })),
    );
    const { body, msteams } = last().attachments[0].content;
    expect(new Set(body.map(({ type }) => type))).toEqual(new Set(['RichTextBlock']));
    expect(msteams).not.toHaveProperty('entities');
    expect(posts[0].body).not.toMatch(/\{\{(?:DATE|TIME)/);
    expect(posts[0].body).toContain('[go](http://localhost/x) *b*');
  });
});

it.each([
  ['slack', 200, '<html>Sign in to see /private</html>', 'does not answer "ok"'],
  ['slack', 200, '', 'does not answer "ok"'],
  ['slack', 410, 'channel_is_archived', 'HTTP 410 (channel_is_archived)'],
  ['teams', 200, 'Microsoft Teams endpoint returned HTTP error 429', 'Check teams.url'],
  [
    'teams',
    400,
    '{"error":{"code":"WorkflowTriggerIsNotEnabled","message":"/private"}}',
    '(WorkflowTriggerIsNotEnabled)',
  ],
  ['alertmanager', 200, '<html>/private</html>', 'Check alertmanager.url'],
] as const)('%s fails on %i %j', async (channel, status, body, expected) => {
  const { message } = await (await chat(channel, status, body)).failure();
  expect(message).toContain(expected);
  expect(message).not.toContain('private');
});
