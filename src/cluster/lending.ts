import type { ServerResponse } from 'node:http';
import type { SubscriptionUnit } from '../compile/desired.js';
import type { Controller } from '../controller/controller.js';
import type { Batch } from '../model/rows.js';
import { encodeBatch } from '../store/entries.js';
import type { Peers } from './peers.js';

export const HEARTBEAT_MS = 2000;
const MOST_MISSED = 100;
const MOST_UNSENT_BYTES = 64 * 1024 * 1024;

/** For each subscription, the time after which its batches are wanted. */
export type Wish = Map<string, number>;

/** One line of the answer: a subscription, a time, and a batch as history keeps it, in base64. Or else empty. */
export type Loan = [id: string, time: number, data: string];

/** Streams this replica's batches to those whose rules read them. */
export function lendBatches(peers: Peers, { monitor, store }: Controller): void {
  const borrowers = new Map<ServerResponse, Wish>();
  monitor.onBatch = (unit, batch) => {
    let line: string | undefined;
    for (const [response, wish] of borrowers)
      if (wish.has(unit.id)) send(response, (line ??= lineOf(unit, batch)));
  };
  peers.handleStream('batches', (wish: Wish, response) => {
    if (response.destroyed) return;
    const heartbeat = setInterval(() => send(response, '\n'), HEARTBEAT_MS);
    response.on('close', () => {
      clearInterval(heartbeat);
      borrowers.delete(response);
    });
    borrowers.set(response, wish);
    send(response, '\n');
    for (const [id, after] of wish) {
      const unit = monitor.share.away.has(id) ? undefined : monitor.share.desired.subscriptions.get(id);
      if (!unit) continue;
      for (const { time, data } of store.history.latest('rows', id, after + 1, MOST_MISSED).reverse())
        send(response, format([id, time, data.toString('base64')]));
      // A sensor of events says only once that it listens.
      const state = monitor.collectors.eventStateOf(id);
      if (state) send(response, lineOf(unit, { ...state, time: Date.now() }));
    }
  });
}

function lineOf({ id, endpoint, columns, periodMs }: SubscriptionUnit, batch: Batch): string {
  return format([
    id,
    batch.time,
    encodeBatch({ batch, endpoint, asked: columns, periodMs }).toString('base64'),
  ]);
}

function format(loan: Loan): string {
  return `${JSON.stringify(loan)}\n`;
}

/** One that cannot keep up is cut off, which turns its rules gray. */
function send(response: ServerResponse, line: string): void {
  if (response.writableLength > MOST_UNSENT_BYTES) response.destroy();
  else response.write(line);
}
