import { createServer } from 'node:net';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Recorder } from '../../src/controller/recorder.js';
import { DeliveryError } from '../../src/notify/sender.js';
import { TopicQueue } from '../../src/notify/topic-queue.js';
import { openStore } from '../../src/store/store.js';
import { eventually, startController } from '../support/cli.js';
import { desiredOf, doc } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';
import { POWER, postAmps } from './power.js';
import { deadline, listen, senderFor, unusedPort } from './support.js';

describe('a broker that is no good', () => {
  it('fails when it is down', async () => {
    const { failure } = await senderFor({ kafka: { brokers: [`127.0.0.1:${await unusedPort()}`] } });
    expect((await failure()).message).toContain('cannot be reached (ECONNREFUSED)');
  });

  it.each(['00000000', 'fffffffc01020304', '80000000', '000000040000000000000001ff', '485454502f312e31'])(
    'fails, and throws nothing else, when it answers %s',
    async (hex) => {
      const server = createServer((socket) => socket.once('data', () => socket.end(Buffer.from(hex, 'hex'))));
      const { failure } = await senderFor({ kafka: { brokers: [`127.0.0.1:${await listen(server)}`] } });
      expect(await failure(undefined, deadline(400))).toBeInstanceOf(DeliveryError);
    },
  );

  it('is hung up on at the deadline', async () => {
    let open = 0;
    const server = createServer((socket) => {
      open += 1;
      socket.resume().on('close', () => (open -= 1));
    });
    const { failure } = await senderFor({ kafka: { brokers: [`127.0.0.1:${await listen(server)}`] } });
    const stopper = new AbortController();
    const failed = failure(undefined, stopper.signal);
    await eventually(() => expect(open).toBe(1));
    stopper.abort();
    expect((await failed).message).toContain('in time');
    await eventually(() => expect(open).toBe(0));
  });

  it('does not hold up collection, and what it never took is counted', async () => {
    const kafka = {
      brokers: [`127.0.0.1:${await listen(createServer())}`],
      publish: { fields: { topic: 'f' } },
    };
    const repo = Repo.create({
      'power.yaml': POWER,
      'bus.yaml': doc('Destination', 'bus', { alarms: false, kafka }),
    });
    const controller = await startController(repo.folder);
    for (const amps of [1, 2, 16]) await postAmps(controller.url, amps);
    await eventually(async () => expect(await controller.colors('color=red')).toHaveLength(1));
    repo.commit({}, ['bus.yaml']);
    await eventually(async () => expect(await controller.metric('dropped_total{cause="publish"}')).toBe(3));
    expect(await controller.stop()).toBe(0);
  });
});

it('publishes while history is stopped', async () => {
  const desired = await desiredOf({ 'power.yaml': POWER });
  const store = openStore(tempFolder(), () => undefined);
  onTestFinished(() => store.close());
  store.history.isStopped = true;
  const publisher = { publishBatch: vi.fn(), publishFields: vi.fn() };
  const recorder = new Recorder(store.history, () => desired, publisher as never);
  const [instance] = desired.instances.values();
  recorder.recordBatch(instance.subscriptions[0], { type: 'restart', time: 1 });
  recorder.recordFields(instance, 1, [{ keys: ['a'], fields: ['a', 16] }]);
  expect(publisher.publishBatch).toHaveBeenCalledOnce();
  expect(publisher.publishFields).toHaveBeenCalledOnce();
});

describe("a topic's queue", () => {
  afterEach(() => vi.useRealTimers());

  function queueOn(judge: (values: string[]) => void) {
    vi.useFakeTimers();
    const seen = { written: [] as string[], published: 0, dropped: 0, faults: [] as unknown[] };
    const write = async (_topic, records) => {
      const values = records.map(({ value }) => value);
      judge(values);
      seen.written.push(...values);
    };
    const queue = new TopicQueue({ write, close: () => undefined }, 'topic', {
      onPublished: (count) => (seen.published += count),
      onDropped: (count) => (seen.dropped += count),
      onFault: (reason) => seen.faults.push(reason),
    });
    return { seen, queue, add: (...values: string[]) => queue.add('key', values.length, values) };
  }

  it('keeps 32 MiB in order through an outage, counts the rest, and has room again afterwards', async () => {
    let isDown = true;
    const { seen, add } = queueOn(() => {
      if (isDown) throw new DeliveryError('down');
    });
    const values = Array.from({ length: 40 }, (_, index) => `${index}`.padEnd(1024 * 1024));
    add(...values);
    await vi.advanceTimersByTimeAsync(600_000);
    isDown = false;
    await vi.advanceTimersByTimeAsync(30_000);
    add('40');
    await vi.advanceTimersByTimeAsync(1000);
    expect(seen.written.map(Number)).toEqual([...Array(32).keys(), 40]);
    expect([seen.published, seen.dropped, seen.faults]).toEqual([33, 8, ['down', undefined]]);
  });

  it('drops only the record that is too large', async () => {
    const { seen, add } = queueOn((values) => {
      if (values.join('').length > 10) throw new DeliveryError('large', { isTooLarge: true });
    });
    add('a', 'b', 'x'.repeat(11), 'c');
    await vi.advanceTimersByTimeAsync(1000);
    expect(seen).toMatchObject({ written: ['a', 'b', 'c'], dropped: 1 });
  });
});
