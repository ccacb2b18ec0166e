import { ALARMS_TOPIC } from '../model/channel-values.js';
import type { Channel } from '../model/kinds/channels.js';
import { shorten } from '../model/text.js';
import { countBatch, KafkaProducer, type KafkaRecord } from './kafka-producer.js';
import type { Message, Notice, Reveal, Sender } from './sender.js';

/** A broker takes 1 MB by default, but encoding that much would hold up the event loop. */
const LARGEST_BATCH_BYTES = 128 * 1024;
/** Keeps any one record within what a broker takes. */
const LONGEST_TEXT = 10_000;

export function kafkaSender(kafka: Channel<'kafka'>, reveal: Reveal): Sender {
  const producer = new KafkaProducer(kafka, reveal);
  return {
    async send(message, signal) {
      const records = message.notices.map((notice) => recordOf(notice, message));
      while (records.length > 0) {
        const batch = records.splice(0, countBatch(records, LARGEST_BATCH_BYTES));
        await producer.write(kafka.topic ?? ALARMS_TOPIC, batch, signal);
      }
    },
    close() {
      producer.close();
      return Promise.resolve();
    },
  };
}

/** The key keeps an alarm's records in one partition, and so in order. */
function recordOf(notice: Notice, { id, test }: Message): KafkaRecord {
  const { alarm } = notice;
  const keys = Object.entries(alarm.keys).map(
    ([name, value]) => [name, shorten(value, LONGEST_TEXT)] as const,
  );
  const shortened = {
    ...alarm,
    keys: Object.fromEntries(keys),
    message: shorten(alarm.message, LONGEST_TEXT),
  };
  return {
    key: alarm.id,
    value: JSON.stringify({ ...notice, alarm: shortened, test }),
    headers: { 'message-id': id },
  };
}
