// What `validate` checks in plain values, and the senders in those that come from secrets.

export function parseHttpUrl(text: string): URL | undefined {
  const url = URL.parse(text.trim());
  return url?.protocol === 'http:' || url?.protocol === 'https:' ? url : undefined;
}

export const SIGNING_SECRET_RULE =
  'must be "whsec_" and at least 24 bytes in base64. Make them with "openssl rand -base64 32".';

export function parseSigningSecret(text: string): Buffer | undefined {
  const encoded = text.trim().replace(/^whsec_/, '');
  const key = Buffer.from(encoded, 'base64');
  return /^[A-Za-z0-9+/]+={0,2}$/.test(encoded) && key.length >= 24 ? key : undefined;
}

export interface Mailbox {
  name: string;
  address: string;
}

const ADDRESS = /^[^\s\p{Cc}@<>()[\]\\,;:"]+@[\p{L}\p{N}_-]+(?:\.[\p{L}\p{N}_-]+)*$/u;

/** Reads `noc@example.com`, or `Night shift <noc@example.com>`. */
export function parseMailbox(text: string): Mailbox | undefined {
  const [, name = '', address = text.trim()] = /^([^<>@\p{Cc}]*)<([^<>]*)>$/u.exec(text.trim()) ?? [];
  if (!ADDRESS.test(address)) return undefined;
  return { name: name.trim().replace(/^"(.*)"$/, '$1'), address };
}

/** Reads `host:port`, or `[address]:port`. */
export function parseBroker(text: string): { host: string; port: number } | undefined {
  const [, ipv6, host = ipv6, digits] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  const port = Number(digits);
  return host !== undefined && port >= 1 && port <= 65535 ? { host, port } : undefined;
}

/** The labels that we give an alert in Alertmanager, beside `key_*`. */
export const OWN_LABELS = [
  'alertname',
  'alarm_id',
  'severity',
  'type',
  'device',
  'group',
  'playbook_instance',
  'rule',
  'trigger',
] as const;

export const ALARMS_TOPIC = 'plumbline.alarms';
