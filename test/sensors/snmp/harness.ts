import { onTestFinished } from 'vitest';
import type { SnmpSettings } from '../../../src/model/connection.js';
import type { Batch } from '../../../src/model/rows.js';
import type { SensorSpecs } from '../../../src/model/sensor-specs.js';
import type { Job } from '../../../src/sensors/sensor.js';
import { createSnmpSensor } from '../../../src/sensors/snmp/index.js';

type Spec = SensorSpecs['snmp'];
type MibFiles = { path: string; text: string }[];

export interface Reading {
  spec: Spec;
  columns: string[];
  port: number;
  host?: string;
  snmp?: SnmpSettings;
  mibs?: MibFiles;
  job?: Partial<Job>;
}

/** For tests that wait for a timeout. The rest wait long, so that a busy machine fails nothing. */
export const IMPATIENT = { timeoutSeconds: 0.3, retries: 1 };

export async function resolve(spec: Spec, mibs: MibFiles = []) {
  const { sensor } = await createSnmpSensor(mibs);
  return sensor.resolve(spec, true);
}

export async function targetOf(spec: Spec, mibs: MibFiles = []) {
  const resolution = await resolve(spec, mibs);
  if ('problem' in resolution) throw new Error(resolution.problem);
  return resolution.target;
}

/** Starts the sensor, to run until the test ends. `next` gives its batches in order. */
export async function subscribe({ spec, columns, port, host = '127.0.0.1', snmp, mibs, job }: Reading) {
  const target = await targetOf(spec, mibs);
  const controller = new AbortController();
  const waiting: Batch[] = [];
  const drops: string[] = [];
  let wake = () => {};
  const done = target.collect(
    {
      id: 'test',
      connection: { host, snmp: { port, community: 'public', timeoutSeconds: 10, ...snmp } },
      columns,
      periodMs: 20,
      startDelayMs: 0,
      reveal: async (secret) => String(secret),
      countDrop: (cause) => drops.push(cause),
      ...job,
    },
    (batch) => {
      waiting.push(batch);
      wake();
    },
    controller.signal,
  );
  async function stop() {
    controller.abort();
    await done;
  }
  async function next(): Promise<Batch> {
    while (waiting.length === 0) await new Promise<void>((resolve) => (wake = resolve));
    return waiting.shift()!;
  }
  async function nextOfType(type: Batch['type']) {
    let batch = await next();
    while (batch.type !== type) batch = await next();
    return batch;
  }
  onTestFinished(stop);
  return {
    next,
    nextOfType,
    stop,
    waiting,
    badPackets: () => drops.filter((c) => c === 'bad_packet').length,
  };
}

export async function firstBatch(reading: Reading) {
  const subscription = await subscribe(reading);
  const batch = await subscription.next();
  await subscription.stop();
  return batch;
}

export function rowsOf(batch: Batch) {
  if (batch.type !== 'rows') throw new Error(`expected rows, got ${JSON.stringify(batch)}`);
  return batch.rows.map((row) => Object.fromEntries(row));
}

export function reasonOf(batch: Batch) {
  if (batch.type !== 'failed') throw new Error(`expected a failed poll, got ${batch.type}`);
  return batch.reason;
}

export async function pollRows(reading: Reading) {
  return rowsOf(await firstBatch(reading));
}

export async function pollFailure(reading: Reading) {
  return reasonOf(await firstBatch(reading));
}
