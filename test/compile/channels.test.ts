import { describe, expect, it } from 'vitest';
import { specWithHiddenSecrets } from '../../src/compile/secrets.js';
import { POWER } from '../notify/power.js';
import { compile } from '../support/documents.js';

const HEAD = 'apiVersion: plumbline.dev/v1\nkind: Destination\nmetadata: {name: noc}\nspec:\n';
const MAIL = 'host: mail, from: a@example.com';
const BUS = 'brokers: ["k:9092"]';

function check(spec: string) {
  return compile({ 'power.yaml': POWER, 'noc.yaml': `${HEAD}  ${spec}\n` });
}

describe('a channel', () => {
  it.each([
    'webhook: {url: "https://hooks.example.com/alarms", token: {secret: t}}',
    'alertmanager: {url: "http://am:9093/prefix", labels: {site: ams}}',
    'email: {host: "::1", from: "Night shift <noc@example.com>", to: [root@localhost, ann+noc@bücher.example]}',
    `kafka: {brokers: ["[::1]:9092"], publish: {rows: {topic: a.b-c_d, groups: [east], targets: [power], rules: ["t/*"]}}}`,
  ])('is fine as %s', async (spec) => {
    expect((await check(spec)).messages).toEqual([]);
  });

  // The message must point at the text after the arrow.
  it.each([
    ['{slack: {url: {secret: a}}, →teams: {url: {secret: b}}}', 'has one channel'],
    ['webhook: {url: →"hooks.example.com/private"}', 'must start with https://'],
    ['webhook: {url: →"https://ann:private@example.com/"}', 'warning: "url" is a secret in plain text'],
    ['webhook: {url: →"https://example.com/?key=private"}', 'warning: "url" is a secret in plain text'],
    ['slack: {url: →"https://example.com/private"}', 'warning: "url" is a secret in plain text'],
    ['webhook: {url: "http://a", tls: →{}}', 'does nothing for an http://'],
    ['webhook: {url: "https://a", tls: →{key: {secret: k}}}', 'go together'],
    ['webhook: →{url: "https://a", username: ann}', 'go together'],
    ['webhook: {url: "https://a", username: a, password: {secret: p}, token: →{secret: t}}', 'not both'],
    ['alertmanager: {url: →"http://am:9093/api/v2/alerts"}', 'must end before /api'],
    ['alertmanager: {url: "http://am", labels: {→my-site: a}}', 'not a label name'],
    ['alertmanager: {url: "http://am", labels: {→severity: a}}', 'is set from the alarm'],
    [`email: {${MAIL}, to: [a@example.com, →"b@example.com, c@example.com"]}`, 'not one mail address'],
    [`email: {${MAIL}, to: [→"a@example.com\\nBcc: b"]}`, 'not one mail address'],
    ['email: {host: →"mail:25", from: a@example.com, to: [a@example.com]}', 'A port goes in "port"'],
    [`email: {${MAIL}, to: [a@b], username: a, password: {secret: p}, security: →none}`, 'in the clear'],
    ['kafka: {brokers: [→kafka1]}', 'host:port'],
    [`kafka: {${BUS}, topic: →"my alarms"}`, 'not a Kafka topic'],
    [`kafka: {${BUS}, sasl: {username: a, password: {secret: p}, mechanism: →plain}}`, 'in the clear'],
    [`kafka: {${BUS}, publish: {fields: {topic: f, groups: [→eats]}}}`, 'Did you mean "east"?'],
    [`kafka: {${BUS}, publish: {fields: {topic: f, rules: [→t/powr]}}}`, 'matches no rule. Did you mean'],
    [`kafka: {${BUS}, publish: {rows: {topic: r, targets: [→powr]}}}`, 'matches no target in use'],
  ])('is faulted in %s', async (marked, expected) => {
    const { messages } = await check(marked.replace('→', ''));
    expect(messages).toEqual([expect.stringContaining(expected)]);
    expect(messages[0]).toContain(`noc.yaml:5:${marked.indexOf('→') + 3}:`);
    expect(messages[0]).not.toContain('private');
  });

  it('is needed', async () => {
    expect((await check('groupWait: 1s')).messages).toEqual([expect.stringContaining('needs a channel')]);
  });

  it('has its plain secrets hidden in plans', async () => {
    const { resources, messages } = await check(
      'webhook: {url: "https://a/private", signingSecret: private}',
    );
    const destination = resources.find(({ kind }) => kind === 'Destination');
    expect(JSON.stringify(specWithHiddenSecrets(destination))).toBe(
      '{"webhook":{"url":"(hidden)","signingSecret":"(hidden)"}}',
    );
    expect(messages.join()).toContain('"signingSecret" must be "whsec_"');
  });
});
