import type { Desired, InstanceUnit, SubscriptionUnit } from '../compile/desired.js';
import { matchesGlob } from '../expression/pattern.js';
import { formatTime } from '../model/duration.js';
import type { Channel } from '../model/kinds/channels.js';
import { canonicalJson, getOrCreate } from '../model/objects.js';
import type { Resource } from '../model/resource.js';
import type { Batch } from '../model/rows.js';
import type { RecordedFields } from '../store/entries.js';
import { batchItems, sampleItems } from '../store/history-query.js';
import { KafkaThread } from './kafka-thread.js';
import type { Reveal } from './sender.js';
import { TopicQueue } from './topic-queue.js';

const KINDS = ['rows', 'fields'] as const;
type Kind = (typeof KINDS)[number];
type Choice = NonNullable<NonNullable<Channel<'kafka'>['publish']>['rows']>;

export interface PublisherContext {
  reveal: Reveal;
  onPublished: (destination: string, kind: Kind, count: number) => void;
  onDropped: (count: number) => void;
  onFault: (destination: string, kind: Kind, reason: string | undefined) => void;
}

interface Outlet {
  choice: Choice;
  queue: TopicQueue;
}

/** Copies live rows and fields to the Kafka topics that Destinations name. */
export class Publisher {
  private outlets: Record<Kind, Outlet[]> = { rows: [], fields: [] };
  private queues = new Map<string, TopicQueue>();
  private chosen = new WeakMap<SubscriptionUnit | InstanceUnit, TopicQueue[]>();
  private readonly closing = new Set<Promise<void>>();

  constructor(private readonly context: PublisherContext) {}

  /** A queue lasts for as long as its brokers, login and topic do. */
  apply({ resources }: Pick<Desired, 'resources'>): void {
    const earlier = this.queues;
    this.queues = new Map();
    this.outlets = { rows: [], fields: [] };
    this.chosen = new WeakMap();
    for (const resource of resources.values()) {
      const kafka = resource.kind === 'Destination' && (resource as Resource<'Destination'>).spec.kafka;
      if (!kafka) continue;
      for (const kind of KINDS) {
        const choice = kafka.publish?.[kind];
        if (!choice) continue;
        const id = canonicalJson([resource.name, kind, choice.topic, kafka.brokers, kafka.tls, kafka.sasl]);
        const queue = earlier.get(id) ?? this.openQueue(resource.name, kind, kafka, choice.topic);
        earlier.delete(id);
        this.queues.set(id, queue);
        this.outlets[kind].push({ choice, queue });
      }
    }
    for (const queue of earlier.values()) {
      const closed: Promise<void> = queue.close().finally(() => this.closing.delete(closed));
      this.closing.add(closed);
    }
  }

  publishBatch(unit: SubscriptionUnit, batch: Batch): void {
    if (this.outlets.rows.length === 0) return;
    const { device, type, target } = unit;
    const count = 'rows' in batch ? batch.rows.length || Number(batch.type === 'rows') : 1;
    for (const queue of this.queuesOf('rows', unit, (choice) => takesRows(choice, unit))) {
      const head = { time: formatTime(batch.time), device, type, target: target.name };
      queue.add(
        device,
        count,
        lines(head, () => batchItems(batch)),
      );
    }
  }

  publishFields(unit: InstanceUnit, time: number, recorded: RecordedFields): void {
    if (this.outlets.fields.length === 0) return;
    const { group, instance, device, rule } = unit;
    for (const queue of this.queuesOf('fields', unit, (choice) => takesInstance(choice, unit))) {
      const head = { time: formatTime(time), group, instance, device, rule };
      queue.add(
        device || group,
        recorded.samples.length,
        lines(head, () => sampleItems(recorded)),
      );
    }
  }

  async close(): Promise<void> {
    this.apply({ resources: new Map() });
    await Promise.all(this.closing);
  }

  private queuesOf(
    kind: Kind,
    unit: SubscriptionUnit | InstanceUnit,
    takes: (choice: Choice) => boolean,
  ): TopicQueue[] {
    return getOrCreate(this.chosen, unit, () =>
      this.outlets[kind].filter(({ choice }) => takes(choice)).map(({ queue }) => queue),
    );
  }

  private openQueue(destination: string, kind: Kind, kafka: Channel<'kafka'>, topic: string): TopicQueue {
    const { reveal, onPublished, onDropped, onFault } = this.context;
    return new TopicQueue(new KafkaThread(kafka, reveal), topic, {
      onPublished: (count) => onPublished(destination, kind, count),
      onDropped,
      onFault: (reason) => onFault(destination, kind, reason),
    });
  }
}

function* lines(head: object, itemsOf: () => object[]): Generator<string> {
  const start = JSON.stringify(head).slice(0, -1);
  for (const item of itemsOf()) yield `${start},${JSON.stringify(item).slice(1)}`;
}

function takesInstance({ groups, rules }: Choice, { group, rule }: InstanceUnit): boolean {
  return (groups?.includes(group) ?? true) && (rules?.some((glob) => matchesGlob(glob, rule)) ?? true);
}

/** A gNMI path's brackets would read as a pattern, so a target also matches as it is written. */
function takesRows(choice: Choice, { target: { name }, instances }: SubscriptionUnit): boolean {
  const isTarget = choice.targets?.some((glob) => glob === name || matchesGlob(glob, name)) ?? true;
  return isTarget && instances.some((instance) => takesInstance(choice, instance));
}
