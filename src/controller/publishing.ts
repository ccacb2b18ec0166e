import { Publisher } from '../notify/publisher.js';
import type { CollectorsContext } from './collectors.js';

/** A publisher that tells the log and `/metrics` how it fares. */
export function openPublisher({ reveal, metrics, log }: CollectorsContext): Publisher {
  return new Publisher({
    reveal,
    onPublished: (destination, kind, count) => metrics.published.inc({ destination, kind }, count),
    onDropped: (count) => metrics.dropped.inc({ cause: 'publish' }, count),
    onFault(destination, kind, reason) {
      if (reason === undefined) log.info({ destination }, `${kind} are published again`);
      else log.warn({ destination }, `${kind} cannot be published: ${reason}`);
    },
  });
}
