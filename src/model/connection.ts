import { Type, type Static } from '@sinclair/typebox';
import { choice, closed, secret, text } from './schema.js';

function port(standard: number): ReturnType<typeof Type.Integer> {
  return Type.Integer({ minimum: 1, maximum: 65535, description: `The port. Default ${standard}.` });
}

const SnmpV3 = closed(
  {
    user: text('The USM user.'),
    auth: Type.Optional(
      closed(
        {
          protocol: Type.Optional(
            choice(['md5', 'sha', 'sha224', 'sha256', 'sha384', 'sha512'], 'Default `sha`.'),
          ),
          password: secret('The authentication password.'),
        },
        'Authentication. Without it the level is noAuthNoPriv.',
      ),
    ),
    privacy: Type.Optional(
      closed(
        {
          protocol: Type.Optional(
            choice(
              ['aes', 'aes256b', 'aes256r'],
              'AES-128, or AES-256 with the Blumenthal or the Reeder (Cisco) key extension. Default `aes`.',
            ),
          ),
          password: secret('The privacy password.'),
        },
        'Encryption, which makes the level authPriv. Needs `auth`.',
      ),
    ),
    context: Type.Optional(text('The context name, such as a routing instance.')),
  },
  'SNMP v3, in place of `community`.',
);

const Snmp = closed(
  {
    port: Type.Optional(port(161)),
    version: Type.Optional(choice(['v1', 'v2c', 'v3'], 'Default `v3` where `v3` is given, otherwise `v2c`.')),
    community: Type.Optional(secret('The community, for v1 and v2c.')),
    v3: Type.Optional(SnmpV3),
    timeoutSeconds: Type.Optional(
      Type.Number({ minimum: 0.05, maximum: 60, description: 'How long to wait for each reply. Default 2.' }),
    ),
    retries: Type.Optional(
      Type.Integer({ minimum: 0, maximum: 10, description: 'How often a request is sent again. Default 1.' }),
    ),
  },
  'How to reach the SNMP agent.',
);

/** The settings that a device gives for itself, or takes from its groups' `defaults`. */
export const connectionSettings = {
  snmp: Type.Optional(Snmp),
  gnmi: Type.Optional(
    closed(
      {
        port: Type.Optional(port(32767)),
        insecure: Type.Optional(Type.Boolean({ description: 'Connect without TLS.' })),
      },
      'How to reach the gNMI server.',
    ),
  ),
  netconf: Type.Optional(closed({ port: Type.Optional(port(830)) }, 'How to reach the NETCONF server.')),
  credentials: Type.Optional(
    closed(
      {
        username: Type.Optional(text('The login name.')),
        password: Type.Optional(secret('The login password.')),
      },
      'The login for gNMI and NETCONF.',
    ),
  ),
};

export const ConnectionSettings = closed(
  connectionSettings,
  'Connection settings for members that give none.',
);
export type ConnectionSettings = Static<typeof ConnectionSettings>;
export type SnmpSettings = Static<typeof Snmp>;

/** How to reach one device, after its groups' defaults. */
export interface Connection extends ConnectionSettings {
  host: string;
}
