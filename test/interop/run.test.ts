import { describe, expect, it, onTestFinished } from 'vitest';
import { plumbline, ROOT } from '../support/cli.js';
import { readFileSync } from 'node:fs';
import { doc, group } from '../support/documents.js';
import { Repo, tempFolder } from '../support/folders.js';
import { hasPeer, startSnmpd, startSnmpsim } from './peers.js';

const LINKS = {
  'rule.yaml': readFileSync(`${ROOT}examples/repo/rules/link-state.yaml`),
  'group.yaml': doc('Playbook', 'links', { rules: ['interfaces/link-state'] }) + group('all'),
};

function device(name: string, snmp: object) {
  return doc('Device', name, { host: '127.0.0.1', snmp: { timeoutSeconds: 10, ...snmp } });
}

function runOnce(repo: Repo, secrets: Record<string, string>) {
  return plumbline([
    'run',
    repo.folder,
    '--once',
    '--json',
    `--state=${tempFolder()}`,
    `--secrets=${tempFolder(secrets)}`,
  ]);
}

describe.runIf(hasPeer('snmpsim'))('walks of real devices', () => {
  const WALKS = {
    mx960: { walk: 'juniper-mx960-12-3r6-6', red: 35, green: 37 },
    arista: { walk: 'arista-dcs-7150s-52-cl', red: 17, green: 42 },
    nexus: { walk: 'cisco-n5000', red: 18, green: 41 },
  };

  it('give the links that are down, in the output and on the status branch', async () => {
    const { port, stop } = await startSnmpsim();
    onTestFinished(stop);
    const devices = Object.keys(WALKS).map((name) => device(name, { port, community: { secret: name } }));
    const repo = Repo.create({ ...LINKS, 'devices.yaml': devices.join('') });
    const result = await runOnce(
      repo,
      Object.fromEntries(Object.entries(WALKS).map(([name, { walk }]) => [name, walk])),
    );
    expect(result.code).toBe(0);

    for (const [name, { red, green }] of Object.entries(WALKS)) {
      const counts = { red: 0, yellow: 0, gray: 0, green: 0 };
      for (const item of result.json().items) {
        if (item.device === name && item.trigger === 'link') counts[item.color] += 1;
      }
      expect(counts).toEqual({ red, green, yellow: 0, gray: 0 });
      expect(repo.statusFile(`Device/${name}.yaml`).rules['interfaces/link-state'].link).toEqual(counts);
    }
    expect(repo.statusLog()).toHaveLength(1);
  });
});

describe.runIf(hasPeer('snmpd'))('snmpd', () => {
  it('is monitored by v3 authPriv, and is gray under a wrong password', async () => {
    const { port, v3, stop } = await startSnmpd();
    onTestFinished(stop);
    const settings = (auth: string) => ({
      port,
      v3: {
        user: v3.user,
        auth: { password: { secret: auth } },
        privacy: { password: { secret: 'privacy' } },
      },
    });
    const repo = Repo.create({
      ...LINKS,
      'devices.yaml': device('right', settings('auth')) + device('wrong', settings('other')),
    });
    const secrets = { auth: v3.authPassword, privacy: v3.privacyPassword, other: 'not-the-password' };
    const result = await runOnce(repo, secrets);

    const { items } = result.json();
    expect(items).toContainEqual(
      expect.objectContaining({ device: 'right', trigger: 'link', color: 'green', message: 'lo is up' }),
    );
    expect(items.filter((item) => item.device === 'wrong')).toMatchObject([
      { color: 'gray', message: expect.stringContaining('authentication') },
    ]);
    const everything = result.stdout + result.stderr + repo.git('log', '-p', 'plumbline/status');
    for (const secret of Object.values(secrets)) expect(everything).not.toContain(secret);
  });
});
