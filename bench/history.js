// What --history costs beside SQLite alone, for interface tables, against a real VictoriaMetrics.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { exportRows } from '../dist/backtest/export.js';
import { encodeBatch, encodeFields } from '../dist/store/entries.js';
import { openStore } from '../dist/store/store.js';
import { Writer } from '../dist/store/victoria/writer.js';
import { findProgram } from '../test/interop/programs.js';
import { startVictoria } from '../test/interop/victoria.js';

const INTERFACES = 50;
const POLLS = 120;
const PERIOD_MS = 60_000;
const COLUMNS = ['ifName', 'ifOperStatus', 'ifHCInOctets', 'ifHCOutOctets', 'ifInErrors'];
const FIELDS = ['name', 'oper', 'in-octets', 'out-octets', 'errors', 'in-rate'];

function rowsOf(device, poll) {
  return Array.from({ length: INTERFACES }, (_, port) => {
    const speed = 1000 + ((device * 7919 + port * 104_729) % 5_000_000);
    const noise = Math.abs(Math.sin(device + port * 13 + poll * 31));
    const octets = Math.round(speed * 60 * (10_000 + poll + noise));
    return [`xe-0/0/${port}`, 1, octets, Math.round(octets * 0.37), poll >> 4, speed * (0.5 + noise)];
  });
}

function recordPoll(history, number, poll, time) {
  const device = `device${number}`;
  const cells = rowsOf(number, poll);
  const rows = cells.map((row) => new Map(COLUMNS.map((column, at) => [column, row[at]])));
  const samples = cells.map((fields) => ({ keys: [fields[0]], fields }));
  const common = { name: device, retentionMs: 1e12, mostRows: INTERFACES };
  history.append(
    { ...common, kind: 'rows', labels: { device, type: 'snmp', target: 'IF-MIB::ifXTable' } },
    time,
    encodeBatch({ batch: { type: 'rows', time, rows }, endpoint: 'e', asked: COLUMNS, periodMs: PERIOD_MS }),
  );
  history.append(
    { ...common, kind: 'fields', labels: { group: 'g', instance: 'i', device, rule: 'interfaces/traffic' } },
    time,
    encodeFields({ keyNames: ['name'], fieldNames: FIELDS, samples }),
  );
}

function mainThreadMs() {
  return Number(readFileSync(`/proc/self/task/${process.pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6;
}

/** Gives the CPU time of the main thread, which also makes up the rows, and that of all threads. */
async function record(folder, devices, start, url) {
  const { history, close } = openStore(folder, (_count, error) => {
    throw error;
  });
  let sent = 0;
  const events = { onState: ({ counts }) => (sent += counts.sent), onCrash: console.error };
  const writer = url && new Writer({ folder: join(folder, 'buffer'), mostBytes: 2 ** 30 }, events);
  if (writer) {
    writer.endpoint = { url };
    history.useRemote(writer);
  }
  const before = process.cpuUsage();
  const mainBefore = mainThreadMs();
  for (let poll = 0; poll < POLLS; poll += 1) {
    for (let device = 0; device < devices; device += 1)
      recordPoll(history, device, poll, start + poll * PERIOD_MS + device);
    history.flush();
    writer?.handOver();
    await sleep(100);
  }
  while (writer && sent < 2 * devices * POLLS) {
    await sleep(200);
    writer.handOver();
  }
  await writer?.close();
  const { user, system } = process.cpuUsage(before);
  const main = mainThreadMs() - mainBefore;
  close();
  return { main, cpu: (user + system) / 1000 };
}

async function timeExport(stateFolder, remote) {
  const before = process.cpuUsage();
  let length = 0;
  for await (const chunk of exportRows({ stateFolder, remote, filters: {}, from: 0, to: Date.now() }))
    length += chunk.length;
  const { user, system } = process.cpuUsage(before);
  return { length, cpu: (user + system) / 1000 };
}

async function serverFigures(url) {
  const lines = (await (await globalThis.fetch(`${url}/metrics`)).text()).split('\n');
  const sum = (prefix) =>
    lines
      .filter((line) => line.startsWith(prefix))
      .reduce((all, line) => all + Number(line.split(' ').at(-1)), 0);
  return {
    series: sum('vm_new_timeseries_created_total'),
    samples: sum('vm_rows_inserted_total{type="promremotewrite"}'),
    bytes: sum('vm_data_size_bytes{type="storage/'),
    cpu: 1000 * sum('process_cpu_seconds_total'),
  };
}

export async function benchHistory(scratch, devices = 100) {
  if (process.platform !== 'linux' || !findProgram('victoria')) {
    console.log('History is not measured: that takes Linux and VictoriaMetrics. Run "test/interop/setup".');
    return;
  }
  console.log(
    `History of ${devices} devices, each with ${POLLS} polls of ${INTERFACES} interfaces; for each poll`,
  );
  const victoria = await startVictoria();
  try {
    const [alone, both] = [join(scratch, 'alone'), join(scratch, 'both')];
    const start = Date.now() - POLLS * PERIOD_MS;
    const each = (total) => total / devices / POLLS;
    const compare = (what, ours, peer, unit) =>
      console.log(
        `  ${what}: ${each(ours).toFixed(2)} ${unit} / SQLite ${each(peer).toFixed(2)} ${unit} = ${(ours / peer).toFixed(2)}`,
      );
    await record(join(scratch, 'warm-up'), 10, start);
    const local = await record(alone, devices, start);
    const remote = await record(both, devices, start, victoria.url);
    compare('recording, on the main thread', remote.main, local.main, 'ms');
    console.log(`  CPU time added, in all threads: ${each(remote.cpu - local.cpu).toFixed(2)} ms`);
    await victoria.flush();
    const { series, samples, cpu } = await serverFigures(victoria.url);
    console.log(
      `  VictoriaMetrics: ${Math.round(each(samples))} samples, ${each(cpu).toFixed(2)} ms of CPU time; ${series / devices} series a device`,
    );
    await globalThis.fetch(`${victoria.url}/internal/force_merge`);
    await sleep(10_000);
    const { bytes } = await serverFigures(victoria.url);
    compare('disk', bytes / 1000, statSync(join(alone, 'state.db')).size / 1000, 'kB');
    const [read, readBack] = [await timeExport(alone), await timeExport(both, { url: victoria.url })];
    if (read.length !== readBack.length) throw new Error('the two exports differ');
    compare("an export's CPU time", readBack.cpu, read.cpu, 'ms');
  } finally {
    await victoria.stop();
  }
}
