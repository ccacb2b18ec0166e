import { matchesGlob } from '../expression/pattern.js';
import {
  OWN_LABELS,
  parseBroker,
  parseHttpUrl,
  parseMailbox,
  parseSigningSecret,
  SIGNING_SECRET_RULE,
} from '../model/channel-values.js';
import { CHANNEL_NAMES, type Channel } from '../model/kinds/channels.js';
import type { Path } from '../model/problem.js';
import type { Resource } from '../model/resource.js';
import { quote } from '../model/text.js';
import type { Catalog } from './catalog.js';
import type { Desired } from './desired.js';
import type { Report } from './report.js';

const HTTP_CHANNELS = ['webhook', 'slack', 'teams', 'alertmanager'] as const;

/** Checks what the schema cannot. A value that comes from a secret is checked when it is used. */
export function checkChannels(
  catalog: Catalog,
  subscriptions: Desired['subscriptions'],
  report: Report,
): void {
  for (const resource of catalog.all('Destination').values())
    new ChannelCheck(resource, catalog, subscriptions, report).run();
}

class ChannelCheck {
  constructor(
    private readonly resource: Resource<'Destination'>,
    private readonly catalog: Catalog,
    private readonly subscriptions: Desired['subscriptions'],
    private readonly report: Report,
  ) {}

  run(): void {
    const { resource, report } = this;
    const { webhook, email, kafka, alertmanager } = resource.spec;
    const [first, ...others] = CHANNEL_NAMES.filter((name) => resource.spec[name]);
    if (!first) this.error([], `a Destination needs a channel. Add one of ${CHANNEL_NAMES.join(', ')}.`);
    for (const other of others) {
      const message = `a Destination has one channel, and this has "${first ?? ''}" too. Make a Destination for each.`;
      report.error({ resource, path: [other], within: 'key' }, message);
    }
    for (const name of HTTP_CHANNELS) this.checkUrl(name);
    for (const name of ['webhook', 'alertmanager', 'email'] as const) this.checkLogin(name);
    for (const name of CHANNEL_NAMES) {
      const { certificate, key } = resource.spec[name]?.tls ?? {};
      if ((certificate === undefined) !== (key === undefined))
        this.error([name, 'tls'], '"certificate" and "key" go together. Add the other, or remove both.');
    }
    if (typeof webhook?.signingSecret === 'string' && !parseSigningSecret(webhook.signingSecret))
      this.error(['webhook', 'signingSecret'], `"signingSecret" ${SIGNING_SECRET_RULE}`);
    if (email) this.checkEmail(email);
    if (kafka) this.checkKafka(kafka);
    if (alertmanager) this.checkLabels(alertmanager);
  }

  /** It never quotes the URL, which may be a secret. */
  private checkUrl(name: (typeof HTTP_CHANNELS)[number]): void {
    const { url: text, tls } = this.resource.spec[name] ?? {};
    if (typeof text !== 'string') return;
    const url = parseHttpUrl(text);
    if (!url) this.error([name, 'url'], '"url" must start with https:// or http://, or be {secret: NAME}.');
    else if (tls && url.protocol === 'http:')
      this.error([name, 'tls'], '"tls" does nothing for an http:// URL. Write https://, or remove it.');
    else if (name === 'alertmanager' && /\/api\/v\d(?:\/alerts)?\/*$/.test(url.pathname))
      this.error([name, 'url'], '"url" must end before /api. The rest is added.');
  }

  private checkLogin(name: 'webhook' | 'alertmanager' | 'email'): void {
    const channel = this.resource.spec[name];
    if (!channel) return;
    if ((channel.username === undefined) !== (channel.password === undefined))
      this.error([name], '"username" and "password" go together. Add the other, or remove both.');
    else if ('token' in channel && channel.username !== undefined)
      this.error([name, 'token'], 'give "token", or "username" and "password", but not both.');
  }

  private checkEmail({ host, from, to, security, tls, username }: Channel<'email'>): void {
    if (!/^(?:[\w.-]+|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i.test(host))
      this.error(['email', 'host'], '"host" must be a name or an address alone. A port goes in "port".');
    const checkAddress = (text: string, path: Path): void => {
      if (!parseMailbox(text))
        this.error(
          path,
          `${quote(text)} is not one mail address. Write ann@example.com, or Ann <ann@example.com>.`,
        );
    };
    checkAddress(from, ['email', 'from']);
    for (const [index, text] of to.entries()) checkAddress(text, ['email', 'to', index]);
    if (security !== 'none') return;
    if (tls) this.error(['email', 'tls'], '"tls" does nothing with "security: none". Remove one.');
    if (username !== undefined)
      this.warn(['email', 'security'], 'the password crosses the network in the clear. Use starttls or tls.');
  }

  private checkKafka({ brokers, topic, tls, sasl, publish = {} }: Channel<'kafka'>): void {
    for (const [index, broker] of brokers.entries()) {
      if (!parseBroker(broker))
        this.error(
          ['kafka', 'brokers', index],
          'a broker must be one host:port, such as kafka1:9092 or [::1]:9092.',
        );
    }
    if (topic !== undefined) this.checkTopic(topic, ['kafka', 'topic']);
    if (sasl?.mechanism === 'plain' && !tls)
      this.warn(
        ['kafka', 'sasl', 'mechanism'],
        'the password crosses the network in the clear. Add "tls: {}", or use SCRAM.',
      );
    for (const kind of ['rows', 'fields'] as const) {
      const choice = publish[kind];
      if (!choice) continue;
      const path = ['kafka', 'publish', kind];
      this.checkTopic(choice.topic, [...path, 'topic']);
      for (const [index, name] of choice.groups?.entries() ?? [])
        this.checkGroup(name, [...path, 'groups', index]);
      this.checkPatterns('rule', choice.rules, [...this.catalog.all('Rule').keys()], [...path, 'rules']);
    }
    if (!publish.rows?.targets) return;
    const targets = new Set([...this.subscriptions.values()].map(({ target }) => target.name));
    this.checkPatterns(
      'target in use',
      publish.rows.targets,
      [...targets],
      ['kafka', 'publish', 'rows', 'targets'],
    );
  }

  private checkTopic(topic: string, path: Path): void {
    if (/^(?!\.\.?$)[\w.-]{1,249}$/.test(topic)) return;
    this.error(
      path,
      `${quote(topic)} is not a Kafka topic. Use up to 249 letters, digits, ".", "_" and "-".`,
    );
  }

  private checkGroup(name: string, path: Path): void {
    const { catalog, resource } = this;
    if (catalog.all('NetworkGroup').has(name) || catalog.isBroken('NetworkGroup', name)) return;
    catalog.follow('DeviceGroup', name, { resource, path });
  }

  private checkPatterns(noun: string, patterns: string[] | undefined, names: string[], path: Path): void {
    if (this.catalog.hasBroken) return;
    for (const [index, pattern] of patterns?.entries() ?? []) {
      if (names.some((name) => name === pattern || matchesGlob(pattern, name))) continue;
      const hint = this.report.suggest(pattern, names, 'Correct it, or remove it.');
      this.warn([...path, index], `${quote(pattern)} matches no ${noun}. ${hint}`);
    }
  }

  private checkLabels({ labels = {} }: Channel<'alertmanager'>): void {
    for (const name of Object.keys(labels)) {
      const place = {
        resource: this.resource,
        path: ['alertmanager', 'labels', name],
        within: 'key' as const,
      };
      if (!/^(?!__)[A-Za-z_]\w*$/.test(name))
        this.report.error(
          place,
          `${quote(name)} is not a label name. Use letters, digits and "_", and start with a letter.`,
        );
      else if (name.startsWith('key_') || OWN_LABELS.some((own) => own === name))
        this.report.error(place, `the label ${quote(name)} is set from the alarm. Choose another name.`);
    }
  }

  private error(path: Path, message: string): void {
    this.report.error({ resource: this.resource, path }, message);
  }

  private warn(path: Path, message: string): void {
    this.report.warn('channel', { resource: this.resource, path }, message);
  }
}
