// A repository of many devices, in git. They all point at one port of loopback.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const DEVICES_IN_A_GROUP = 100;

function device(number, port) {
  return `apiVersion: plumbline.dev/v1
kind: Device
metadata:
  name: device-${number}
  labels: {role: edge, site: site-${Math.floor(number / DEVICES_IN_A_GROUP)}}
spec:
  host: 127.0.0.1
  platform: junos
  snmp: {port: ${port}}
`;
}

function group(number) {
  return `apiVersion: plumbline.dev/v1
kind: DeviceGroup
metadata: {name: site-${number}}
spec:
  selector: {matchLabels: {site: site-${number}}}
  defaults:
    snmp: {community: {secret: bench}}
  playbooks:
    - name: links
      variables: {error-limit: 10}
    - name: system
`;
}

export class Fleet {
  /** `layout` is `many files` (one for each device) or `one file`. */
  constructor(folder, { devices, layout, port }) {
    this.folder = folder;
    const documents = Array.from({ length: devices }, (_, number) => device(number, port));
    const groups = Array.from({ length: Math.ceil(devices / DEVICES_IN_A_GROUP) }, (_, number) =>
      group(number),
    );
    if (layout === 'one file') this.write('devices/0.yaml', documents.join('---\n'));
    else documents.forEach((text, number) => this.write(`devices/${number}.yaml`, text));
    this.write('groups.yaml', groups.join('---\n'));
    for (const part of ['rules', 'playbooks']) {
      cpSync(new URL(`../examples/repo/${part}`, import.meta.url), join(folder, part), { recursive: true });
    }
    this.git('init', '--quiet', '--initial-branch=main');
    this.git('add', '.');
    this.git('commit', '--quiet', '--message=Fleet');
    // As a clone has it.
    this.git('gc', '--quiet');
  }

  /** Commits a one-line change beside `main`. Gives the function that moves `main` to it. */
  prepareChange(path, pattern, replacement) {
    this.git('checkout', '--quiet', '--detach');
    this.write(path, readFileSync(join(this.folder, path), 'utf8').replace(pattern, replacement));
    this.git('commit', '--quiet', '--all', '--message=One line');
    const commit = this.git('rev-parse', 'HEAD');
    return () => this.git('update-ref', 'refs/heads/main', commit);
  }

  git(...args) {
    const settings = ['user.name=Bench', 'user.email=bench@localhost', 'gc.auto=0', 'commit.gpgsign=false'];
    const flags = settings.flatMap((setting) => ['-c', setting]);
    return execFileSync('git', [...flags, ...args], { cwd: this.folder, encoding: 'utf8' }).trim();
  }

  write(path, text) {
    mkdirSync(dirname(join(this.folder, path)), { recursive: true });
    writeFileSync(join(this.folder, path), text);
  }
}
