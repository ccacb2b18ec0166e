import type { Channels } from '../model/kinds/channels.js';
import { DeliveryError, type Reveal, type Sender } from './sender.js';

/**
 * Connects to nothing, and reads no secret, until something is sent. `warn` is told of a fault that did not
 * fail the delivery, such as one refused recipient among several.
 */
export async function openSender(
  { webhook, slack, teams, email, kafka, alertmanager }: Channels,
  reveal: Reveal,
  warn: (text: string) => void = () => undefined,
): Promise<Sender> {
  if (webhook) return (await import('./webhook.js')).webhookSender(webhook, reveal);
  if (slack) return (await import('./slack.js')).slackSender(slack, reveal);
  if (teams) return (await import('./teams.js')).teamsSender(teams, reveal);
  if (kafka) return (await import('./kafka.js')).kafkaSender(kafka, reveal);
  if (alertmanager) return (await import('./alertmanager.js')).alertmanagerSender(alertmanager, reveal);
  if (email) return new (await import('./mail-sender.js')).MailSender(email, reveal, warn);
  throw new DeliveryError('the destination has no channel.');
}
