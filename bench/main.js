// Prints each measure beside its peer from the same run. Usage: npm run bench [-- DEVICES]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Fleet } from './fleet.js';
import { measureCommits, measureValidate } from './measure.js';

const devices = Number(process.argv[2] ?? 10_000);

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

function report(work, { ours, peer }, peerName, aim) {
  const ratio = ours / peer;
  const verdict = `${ratio.toFixed(3)} (aim ${aim}: ${ratio <= aim ? 'met' : 'MISSED'})`;
  console.log(`  ${work}: ${Math.round(ours)} ms / ${peerName} ${Math.round(peer)} ms = ${verdict}`);
}

console.log(
  `${devices} devices, 2 rules each. Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`,
);
const agent = fork(new URL('agent.js', import.meta.url));
const [port] = await once(agent, 'message');
const scratch = mkdtempSync(join(tmpdir(), 'plumbline-bench-'));
try {
  for (const layout of ['many files', 'one file']) {
    console.log(`Devices in ${layout}`);
    const fleet = new Fleet(join(scratch, layout), { devices, layout, port });
    report('validate', measureValidate(fleet), 'only parsing', 1.5);
    for (const result of await measureCommits(fleet, join(scratch, `${layout} state`), EDITS)) {
      report(`commit to ${result.name}`, result, 'cold start', 0.1);
    }
  }
} finally {
  agent.disconnect();
  rmSync(scratch, { recursive: true, force: true });
}
