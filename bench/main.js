// Prints each measure beside its peer from the same run.
// Usage: npm run bench [-- [fleet | replay | backtest | intake | alarms | history | replicas] [DEVICES]]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { measureBacktests, ROWS_EACH } from './backtest.js';
import { Fleet } from './fleet.js';
import { INTERFACES, measureGnmi } from './gnmi.js';
import { benchHistory } from './history.js';
import { flowTraffic, highestRateWithoutLoss, sendAt, syslogTraffic } from './intake.js';
import { measureCommits, measureValidate } from './measure.js';
import { measureReplay, measureWindowMemory, promtoolVersion } from './replay.js';
import { Series } from './series.js';
import { LINKS, measureStorm } from './storm.js';

const REPLAYED_MINUTES = 12 * 60;
const BACKTEST_SPEED_AIM = 5000;
const GNMI_SHARE_AIM = 0.25;
const EVENT_RATE_AIM = 50_000;
const LEASE_MS = 15_000;
const RMEM_MAX = '/proc/sys/net/core/rmem_max';

const EDITS = [
  {
    name: "one device's settings",
    path: 'devices/0.yaml',
    pattern: /snmp: \{(?:retries: \d+, )?/,
    replacement: (run) => `snmp: {retries: ${run + 2}, `,
  },
  {
    name: "one group's variable",
    path: 'groups.yaml',
    pattern: /error-limit: \d+/,
    replacement: (run) => `error-limit: ${run + 20}`,
  },
  {
    name: 'a rule that every device runs',
    path: 'rules/cpu.yaml',
    pattern: /default: \d+/,
    replacement: (run) => `default: ${run + 60}`,
  },
];

function report(work, { ours, peer }, peerName, aim, unit = 'ms') {
  const ratio = ours / peer;
  const verdict = aim === undefined ? '' : ` (aim ${aim}: ${ratio <= aim ? 'met' : 'MISSED'})`;
  const both = `${Math.round(ours)} ${unit} / ${peerName} ${Math.round(peer)} ${unit}`;
  console.log(`  ${work}: ${both} = ${ratio.toFixed(3)}${verdict}`);
}

async function benchFleet(scratch, devices = 10_000) {
  const agent = fork(new URL('agent.js', import.meta.url));
  const [port] = await once(agent, 'message');
  try {
    for (const layout of ['many files', 'one file']) {
      console.log(`${devices} devices in ${layout}, 2 rules each`);
      const fleet = new Fleet(join(scratch, layout), { devices, layout, port });
      report('validate', measureValidate(fleet), 'only parsing', 1.5);
      for (const result of await measureCommits(fleet, join(scratch, `${layout} state`), EDITS)) {
        report(`commit to ${result.name}`, result, 'cold start', 0.1);
      }
    }
  } finally {
    agent.disconnect();
  }
}

function benchReplay(scratch, devices = 50) {
  const version = promtoolVersion();
  if (version) {
    const series = new Series(devices, REPLAYED_MINUTES);
    console.log(
      `Replay of ${series.links.length * series.minutes} rows from ${devices} devices; promtool ${version}`,
    );
    const { alarms, wall, cpu } = measureReplay(join(scratch, 'replay'), series);
    console.log(`  both have the same ${alarms} alarms, minute by minute`);
    report('elapsed time', wall, 'promtool', 0.333);
    report('CPU time', cpu, 'promtool', 0.333);
  } else {
    console.log('Replay is not timed: promtool is not on the PATH. Run "test/interop/setup prometheus".');
  }
  console.log('Memory for each row, under a window of 1d');
  const memory = (condition) => measureWindowMemory(join(scratch, 'memory'), condition);
  report('for', memory('$ifOutQLen > 5 for WINDOW'), '5m', 1.1, 'bytes');
  report('within', memory('$ifOutQLen > 95 within WINDOW'), '5m', 1.1, 'bytes');
  report('mean, which keeps its samples', memory('mean($ifOutQLen, WINDOW) > 50'), '5m', undefined, 'bytes');
}

async function benchBacktest(scratch, devices = 100) {
  console.log(`Backtest of one rule on ${devices} devices, each with ${ROWS_EACH} rows a minute`);
  for await (const { name, results } of measureBacktests(join(scratch, 'backtest'), devices, [6, 24])) {
    const [short, long] = results;
    const { hours, rows, errors, wall, cpu } = long;
    const speed = Math.round((hours * 3_600_000) / wall);
    const verdict = speed >= BACKTEST_SPEED_AIM ? 'met' : 'MISSED';
    console.log(
      `  ${name}: ${rows} rows, ${errors.before.redAlarms} alarms before, ${errors.after.redAlarms} after`,
    );
    console.log(
      `  ${hours} h in ${Math.round(wall)} ms (CPU ${cpu} ms) = ${speed} times real time (aim ${BACKTEST_SPEED_AIM}: ${verdict})`,
    );
    report(
      `memory for ${hours} h`,
      { ours: long.memory, peer: short.memory },
      `${short.hours} h`,
      1.1,
      'MiB',
    );
  }
}

async function benchGnmi(scratch) {
  console.log(
    `gNMI: ${INTERFACES} interfaces of 20 leaves each second, in leaves for each second of CPU time`,
  );
  for (const [name, readsAll] of [
    ['a rule that reads all 20', true],
    ['a rule that reads 4', false],
  ]) {
    const { speed, peer, peerInBursts, lost } = await measureGnmi(scratch, readsAll);
    const verdict = speed / peer >= GNMI_SHARE_AIM ? 'met' : 'MISSED';
    const both = `${Math.round(speed)} / only decoding ${Math.round(peer)} = ${(speed / peer).toFixed(3)}`;
    console.log(`  ${name}: ${both} (aim ${GNMI_SHARE_AIM} or more: ${verdict}), ${lost} samples lost`);
    const inBursts = `${Math.round(peerInBursts)} = ${(speed / peerInBursts).toFixed(3)}`;
    console.log(`    beside decoding one round each second: ${inBursts}`);
  }
}

async function benchIntake(scratch) {
  if (process.platform !== 'linux') {
    console.log("Intake is not measured: that takes Linux's taskset and /proc.");
    return;
  }
  await benchGnmi(scratch);
  console.log(`Events by UDP, to one core; net.core.rmem_max is ${readFileSync(RMEM_MAX, 'utf8').trim()}`);
  const describe = ({ rate, lost, load }) => `${rate} a second, ${lost} lost, ${load.toFixed(2)} of the core`;
  for (const [name, traffic] of [
    ['IPFIX records', flowTraffic()],
    ['syslog lines, structured', syslogTraffic('structured')],
    ['syslog lines, by a grok filter', syslogTraffic('plain')],
  ]) {
    const trial = await sendAt(scratch, traffic, EVENT_RATE_AIM);
    console.log(`  ${name}: ${describe(trial)} (aim none lost: ${trial.lost === 0 ? 'met' : 'MISSED'})`);
    const highest = await highestRateWithoutLoss(scratch, traffic, trial);
    if (highest) console.log(`    the most without loss: ${describe(highest)}`);
  }
}

async function benchAlarms(scratch, devices = 100) {
  console.log(`A storm of ${devices * LINKS} alarms, from ${devices} devices at once`);
  const { runs, ours, peer, messages } = await measureStorm(join(scratch, 'storm'), devices);
  for (const { storm, idle, worst } of runs)
    console.log(`    p99 ${storm.toFixed(1)} ms, idle ${idle.toFixed(1)} ms, slowest ${worst.toFixed(0)} ms`);
  report("the API's p99", { ours: ours * 1000, peer: peer * 1000 }, 'idle', 5, 'µs');
  console.log(`  the webhook got them in ${messages} messages`);
}

async function benchReplicas(scratch, devices = 5000) {
  const { measureFailover, measureReplicas, startServers } = await import('./replicas.js');
  const agent = fork(new URL('agent.js', import.meta.url));
  const [port] = await once(agent, 'message');
  const servers = await startServers();
  const measure = async (size, count) => {
    console.log(`${size} devices on ${count}, 2 rules each`);
    const cluster = `bench-${size}-${count}`;
    const fleet = new Fleet(join(scratch, cluster, 'fleet'), { devices: size, layout: 'many files', port });
    const loads = await measureReplicas(count, cluster, { fleet, scratch, servers });
    for (const { isLeader, polls, missed, cpuMs, mebibytes } of loads) {
      const load = `${polls.toFixed(1)} polls/s, ${missed} missed, ${cpuMs.toFixed(0)} ms CPU/s, ${mebibytes.toFixed(0)} MiB`;
      console.log(`    ${isLeader ? 'leader  ' : 'follower'} ${load}`);
    }
    return loads.reduce((sum, { cpuMs }) => sum + cpuMs, 0) / count;
  };
  try {
    const peer = await measure(devices, 1);
    for (const count of [2, 4])
      report(
        `a replica's CPU time (1/N is ${1 / count})`,
        { ours: await measure(devices, count), peer },
        'one',
      );
    // The same share of a smaller network shows what a replica pays for devices that are not its own.
    await measure(Math.ceil(devices / 4), 1);
    for (const victim of ['leader', 'follower']) {
      const cluster = `bench-${victim}`;
      const fleet = new Fleet(join(scratch, cluster, 'fleet'), {
        devices: Math.ceil(devices / 5),
        layout: 'one file',
        port,
      });
      const ours = await measureFailover(victim === 'leader', cluster, { fleet, scratch, servers });
      report(
        `${Math.ceil(devices / 5)} devices on 3, back after a kill of the ${victim}`,
        { ours, peer: LEASE_MS },
        'the Lease',
        2,
      );
    }
  } finally {
    agent.disconnect();
    await servers.stop();
  }
}

const PARTS = {
  fleet: benchFleet,
  replay: benchReplay,
  backtest: benchBacktest,
  intake: benchIntake,
  alarms: benchAlarms,
  history: benchHistory,
  replicas: benchReplicas,
};
const args = process.argv.slice(2);
const parts = Object.hasOwn(PARTS, args[0]) ? [PARTS[args.shift()]] : Object.values(PARTS);
const devices = args.length > 0 ? Number(args[0]) : undefined;
if (args.length > 1 || (devices !== undefined && !(devices >= 1))) {
  console.error(
    'Usage: npm run bench [-- [fleet | replay | backtest | intake | alarms | history | replicas] [DEVICES]]',
  );
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
const scratch = mkdtempSync(join(tmpdir(), 'plumbline-bench-'));
try {
  // A number alone is the size of the fleet.
  for (const part of parts)
    await part(scratch, parts.length === 1 || part === benchFleet ? devices : undefined);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
