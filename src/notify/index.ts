import type { Channels } from '../model/kinds/channels.js';
import { DeliveryError, type Reveal, type Sender } from './sender.js';

/** Connects to nothing, and reads no secret, until something is sent. */
export function openSender({ webhook }: Channels, reveal: Reveal): Promise<Sender> {
  return Promise.resolve({
    async send(message, signal) {
      const response = await fetch(await reveal(webhook?.url ?? ''), {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(message),
        signal,
      });
      await response.body?.cancel();
      if (!response.ok) throw new DeliveryError(`HTTP ${response.status}`);
    },
  });
}
