import { createHmac } from 'node:crypto';
import { parseSigningSecret, SIGNING_SECRET_RULE } from '../model/channel-values.js';
import type { Channel } from '../model/kinds/channels.js';
import { HttpEndpoint, requireSuccess } from './http.js';
import { DeliveryError, type Reveal, type Sender } from './sender.js';

export function webhookSender(webhook: Channel<'webhook'>, reveal: Reveal): Sender {
  const endpoint = new HttpEndpoint('webhook', webhook, reveal);
  return {
    async send(message, signal) {
      const body = JSON.stringify(message);
      const timestamp = String(Math.floor(Date.now() / 1000));
      const headers: Record<string, string> = { 'webhook-id': message.id, 'webhook-timestamp': timestamp };
      if (webhook.signingSecret !== undefined) {
        const secret = await reveal(webhook.signingSecret);
        headers['webhook-signature'] = sign(`${message.id}.${timestamp}.${body}`, secret);
      }
      requireSuccess(await endpoint.post({ body, headers }, signal));
    },
  };
}

/** The symmetric signature of Standard Webhooks. */
function sign(content: string, secret: string): string {
  const key = parseSigningSecret(secret);
  if (!key) throw new DeliveryError(`webhook.signingSecret ${SIGNING_SECRET_RULE}`);
  return `v1,${createHmac('sha256', key).update(content).digest('base64')}`;
}
