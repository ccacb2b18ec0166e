import { parentPort } from 'node:worker_threads';
import { messageOf } from '../model/problem.js';
import { KafkaProducer } from './kafka-producer.js';
import type { WriteReply, WriteRequest } from './kafka-thread.js';
import { DeliveryError, type Reveal } from './sender.js';

// The other side of a KafkaThread, which ends this thread when a write takes too long.

const asGiven: Reveal = (secret) => Promise.resolve(secret as string);
const never = new AbortController().signal;
let producer: KafkaProducer | undefined;

async function write({ kafka, topic, records }: WriteRequest): Promise<WriteReply> {
  try {
    if (kafka) producer = new KafkaProducer(kafka, asGiven);
    if (!producer) throw new Error('the first request has no settings');
    await producer.write(topic, records, never);
    return {};
  } catch (error) {
    const isTooLarge = error instanceof DeliveryError && error.advice.isTooLarge === true;
    return { fault: { message: messageOf(error), isTooLarge } };
  }
}

parentPort?.on('message', (request: WriteRequest) => {
  void write(request).then((reply) => parentPort?.postMessage(reply));
});
