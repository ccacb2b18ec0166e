import { Type, type Static, type TUnsafe } from '@sinclair/typebox';
import { choice, closed, mapOf, name, port, secret, text, type Secret } from '../schema.js';
import { clientTls, pem } from '../../model/sensors/tls.js';

/** The title of a secret that may stand in git without a warning, if it holds no login and no query. */
export const URL_OR_SECRET = 'URL or secret';

function url(purpose: string): TUnsafe<Secret> {
  return { ...secret(purpose), title: URL_OR_SECRET };
}

function serverTls(description: string): typeof clientTls {
  const ca = pem("The authorities that may sign the server's certificate. Default: the public ones.");
  const serverName = text("The name in the server's certificate, where that is not the one dialled.");
  return closed(
    { ...clientTls.properties, ca: Type.Optional(ca), serverName: Type.Optional(serverName) },
    description,
  );
}

const tls = Type.Optional(serverTls('Whom to trust, and how to prove who we are.'));

const login = {
  username: Type.Optional(text('The login name.')),
  password: Type.Optional(secret('The login password.')),
};

const httpAccess = { ...login, token: Type.Optional(secret('A bearer token, in place of a login.')), tls };

const Webhook = closed(
  {
    url: url('Where to post.'),
    signingSecret: Type.Optional(secret('Signs each post, as Standard Webhooks does: `whsec_` and base64.')),
    ...httpAccess,
  },
  'Post JSON.',
);

const Slack = closed(
  {
    url: secret('The URL of an incoming webhook.'),
    channel: Type.Optional(text('Another channel than its own. Only a legacy webhook heeds this.')),
    tls,
  },
  'Post to a Slack channel.',
);

const Teams = closed(
  { url: secret('The URL of a workflow that starts with a Teams webhook request.'), tls },
  'Post a card to Microsoft Teams.',
);

const Email = closed(
  {
    host: text('The mail server.'),
    port: Type.Optional({
      ...port(587),
      description: 'The port. Default 587, or 465 with `security: tls`, or 25 with `none`.',
    }),
    security: Type.Optional(
      choice(
        ['starttls', 'tls', 'none'],
        '`starttls` fails unless the server offers it. Default `starttls`, or `tls` on port 465.',
      ),
    ),
    from: text('The sender: `noc@example.com`, or `Plumbline <noc@example.com>`.'),
    to: Type.Array(text(''), { minItems: 1, maxItems: 100, description: 'The recipients.' }),
    ...login,
    tls,
  },
  'Send mail over SMTP.',
);

const published = {
  topic: text('The Kafka topic.'),
  groups: Type.Optional(Type.Array(name(), { minItems: 1, description: 'Only of these groups.' })),
  rules: Type.Optional(
    Type.Array(text(''), { minItems: 1, description: 'Only of these rules, as fnmatch patterns.' }),
  ),
};

const Publish = closed(
  {
    rows: Type.Optional(
      closed(
        {
          ...published,
          targets: Type.Optional(
            Type.Array(text(''), {
              minItems: 1,
              description: 'Only these tables, paths or topics: in full, or as fnmatch patterns.',
            }),
          ),
        },
        'The rows of sensors.',
      ),
    ),
    fields: Type.Optional(closed(published, 'The fields of rules.')),
  },
  'Data to publish, beside alarms.',
);

const Kafka = closed(
  {
    brokers: Type.Array(text(''), { minItems: 1, description: 'Brokers to start from, as `host:port`.' }),
    topic: Type.Optional(text('The topic for alarms. Default `plumbline.alarms`.')),
    tls: Type.Optional(serverTls('Turns TLS on. `{}` trusts the public authorities.')),
    sasl: Type.Optional(
      closed(
        {
          mechanism: choice(['plain', 'scram-sha-256', 'scram-sha-512'], 'How to log in.'),
          username: text('The login name.'),
          password: secret('The login password.'),
        },
        'The login.',
      ),
    ),
    publish: Type.Optional(Publish),
  },
  'Write records to Kafka.',
);

const Alertmanager = closed(
  {
    url: url('Where it is served, without `/api/v2`.'),
    labels: Type.Optional(mapOf(text(''), 'More labels for every alert.')),
    ...httpAccess,
  },
  'Hand alerts to a Prometheus Alertmanager.',
);

/** The ways to reach people and systems. A Destination has one. */
export const channelSpecs = {
  webhook: Webhook,
  slack: Slack,
  teams: Teams,
  email: Email,
  kafka: Kafka,
  alertmanager: Alertmanager,
};

export const Channels = Type.Partial(Type.Object(channelSpecs));
export type Channels = Static<typeof Channels>;

export type ChannelName = keyof typeof channelSpecs;
export type Channel<Name extends ChannelName> = NonNullable<Channels[Name]>;
export const CHANNEL_NAMES = Object.keys(channelSpecs) as ChannelName[];
