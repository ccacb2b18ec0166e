// The thread that buffers and sends history: see `Writer`.
import { parentPort, workerData } from 'node:worker_threads';
import { unpack } from './parcel.js';
import { Sender } from './sender.js';
import type { Order, Reply, WriterSettings } from './writer.js';

const { folder, mostBytes } = workerData as WriterSettings;
const sender = new Sender(folder, mostBytes);

function reply(news: Omit<Reply, 'state'>): void {
  parentPort?.postMessage({ ...news, state: sender.takeState() } satisfies Reply);
}

parentPort?.on('message', ({ parcel, lost, isDiskShort, endpoint, isLast }: Order) => {
  if (lost) sender.lose(lost);
  if (parcel) sender.add(unpack(parcel), parcel.extent, isDiskShort);
  reply({ hasTaken: true });
  const flushed = endpoint && sender.flush(endpoint, isLast);
  if (isLast) void Promise.resolve(flushed).then(() => reply({ hasEnded: true }));
});
