import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { field, importFiles, rule, SENSOR } from './harness.js';

const RULES = {
  'r.rule': rule(
    `${SENSOR} ${field('a')} variable limit { value 5; } variable db-password { value hunter2-a; }`,
  ),
  'q.rule': rule(`${SENSOR} variable limit { value 5; }`, 'q'),
  'p.playbook': 'healthbot { playbook things { rules lab/q; } playbook locked { rules lab/r; } }',
};

const entry = (id: string, more: object = {}, playbook = 'things', name = 'lab/q') => ({
  'instance-id': id,
  playbook,
  rule: name,
  ...more,
});
const limit = (value: string) => ({ 'variable-value': [{ name: 'limit', value }] });

const REST = {
  device: [
    {
      'device-id': 'vMX1',
      host: '192.0.2.1',
      authentication: { password: { username: 'noc', password: 'hunter2-b' } },
      iAgent: { port: 830 },
      'open-config': { port: 32768 },
      snmp: { v2: { community: 'hunter2-c' }, port: 1161 },
      vendor: { juniper: { 'operating-system': 'junos' } },
      'tagging-profile': ['site'],
      variable: [entry('one', limit('9'))],
    },
  ],
  'device-group': [
    {
      'device-group-name': 'Core',
      devices: ['vMX1', 'gone'],
      playbooks: ['things'],
      'ingest-frequency': ['fast'],
      'retention-policy': 'month',
      logging: { 'log-level': 'warn' },
      variable: [entry('one', limit('7')), entry('two', { 'running-state': 'paused' })],
      scheduler: [entry('one', { schedule: 'nights' })],
    },
  ],
  'retention-policy': [{ 'retention-policy-name': 'month', duration: '30d' }],
  scheduler: [
    {
      name: 'nights',
      type: 'discrete',
      'start-time': '2026-01-05T22:00:00Z',
      repeat: { every: 'day' },
      'run-for': { hours: 8 },
    },
  ],
  notification: [{ 'notification-name': 'chat', slack: { url: 'https://chat.example/hunter2-d' } }],
  'ingest-settings': {
    'frequency-profile': [{ name: 'fast', sensor: [{ 'sensor-name': '/things', frequency: '10seconds' }] }],
    'data-enrichment': {
      'tagging-profile': [
        {
          name: 'site',
          policy: [
            {
              name: 'all',
              rules: ['*'],
              term: [
                {
                  'term-name': 'tcp',
                  when: {
                    'matches-with': [{ 'left-operand': '$protocol', 'right-operand': '6 (TCP)' }],
                    'matches-with-scheduler': { scheduler: 'nights' },
                  },
                  then: {
                    'add-key': [{ name: 'site', value: 'ams' }],
                    'add-field': [{ name: 'weight', value: '2', type: 'integer' }],
                    next: [null],
                  },
                },
              ],
            },
          ],
        },
      ],
    },
  },
};

const SHOWN = `## Last commit: 2026-01-05 10:00:00 UTC by root
healthbot {
    device vMX1 {
        /* was hunter2-e */
        host 192.0.2.1;
        authentication { password { username noc; password "$9$hunter2-b"; ## SECRET-DATA
        } }
        iAgent { port 830; }
        open-config { port 32768; }
        snmp { v2 { community hunter2-c; } port 1161; }
        vendor { juniper { operating-system junos; } }
        tagging-profile [ site ];
        variable one things lab/q { variable-value limit { value 9; } }
    }
    device-group Core {
        devices [ vMX1 gone ];
        playbooks things;
        ingest-frequency fast;
        retention-policy month;
        logging { log-level warn; }
        variable one things lab/q { variable-value limit { value 7; } }
        variable two things lab/q { running-state paused; }
        scheduler one things lab/q { schedule nights; }
    }
    retention-policy month { duration 30d; }
    scheduler nights { type discrete; start-time 2026-01-05T22:00:00Z; repeat { every day; } run-for { hours 8; } }
    notification chat { slack { url https://chat.example/hunter2-d; } }
    ingest-settings {
        frequency-profile fast { sensor /things { frequency 10seconds; } }
        data-enrichment { tagging-profile site { policy all { rules *; term tcp {
            when { matches-with "$protocol" "6 (TCP)"; matches-with-scheduler nights; }
            then { add-key "site" { value ams; } add-field weight { value 2; type integer; } next; }
        } } } }
    }
}`;

describe.each([
  ['hb.json', JSON.stringify(REST, undefined, 2)],
  ['hb.yml', stringify({ ...REST, device: undefined, devices_list: REST.device })],
  ['hb.conf', SHOWN],
])('%s', (file, text) => {
  it('gives devices, groups, profiles and schedules, and no secret', async () => {
    const result = await importFiles({ ...RULES, [file]: text });
    const { specs, failed, skipped, notes, imported, read } = result;
    expect(failed).toEqual([]);
    expect(skipped).toEqual([expect.stringMatching(/^hb\.\w+:\d+: "notification chat" is left out/)]);
    expect(specs['Device/vMX1']).toEqual({
      name: 'vMX1',
      host: '192.0.2.1',
      platform: 'junos',
      snmp: { port: 1161, community: { secret: 'vmx1-snmp-community' } },
      gnmi: { port: 32768 },
      netconf: { port: 830 },
      credentials: { username: 'noc', password: { secret: 'vmx1-password' } },
      taggingProfiles: ['site'],
    });
    expect(specs['DeviceGroup/Core']).toEqual({
      name: 'Core',
      devices: ['vMX1'],
      playbooks: [
        {
          name: 'things',
          instance: 'one',
          variables: { 'lab/q/limit': 7 },
          deviceVariables: { vMX1: { 'lab/q/limit': 9 } },
          schedule: 'nights',
        },
        { name: 'things', instance: 'two', suspend: true },
      ],
      frequencyProfiles: ['fast'],
      retention: '30d',
      logLevel: 'warn',
    });
    expect(specs['FrequencyProfile/fast']).toEqual({ sensors: { '/things': '10s' } });
    expect(specs['Schedule/nights']).toEqual({ start: '2026-01-05T22:00:00Z', duration: '8h', every: '1d' });
    expect(specs['TaggingProfile/site'].policies[0].terms).toEqual([
      {
        name: 'tcp',
        when: String.raw`$protocol =~ /^6( \(TCP\))?$/`,
        schedule: 'nights',
        then: { addKeys: { site: 'ams' }, addFields: { weight: { value: 2, type: 'integer' } }, next: true },
      },
    ]);
    expect(notes).toContain('"gone" is left out of devices');
    expect(notes).not.toContain('no counterpart');
    expect(JSON.stringify([imported, skipped, imported.map(({ file: path }) => read(path))])).not.toContain(
      'hunter2',
    );
  });
});

it('takes SNMP v3, and names no value of a setting that it leaves out', async () => {
  const usm = {
    username: 'noc',
    authentication: { protocol: 'SHA-256', passphrase: 'hunter2-a' },
    privacy: { protocol: 'DES', passphrase: 'hunter2-b' },
  };
  const device = { 'device-id': 'r1', snmp: { v3: { usm } }, authentication: { ssh: { key: 'hunter2-c' } } };
  const { specs, notes } = await importFiles({ 'r1.json': JSON.stringify(device) });
  expect(specs['Device/r1'].snmp.v3).toEqual({
    user: 'noc',
    auth: { protocol: 'sha256', password: { secret: 'r1-snmp-authentication-password' } },
    privacy: { password: { secret: 'r1-snmp-privacy-password' } },
  });
  expect(notes).toContain('privacy protocol "DES" is not supported');
  expect(notes).toContain('"authentication ssh" is left out');
  expect(notes).not.toContain('hunter2');
});

it('suspends an instance that cannot run, and drops one whose playbook is absent', async () => {
  const { specs, notes } = await importFiles({
    ...RULES,
    'g.conf': `healthbot { device r1 { host r1.example; } device-group g { devices r1; playbooks [ absent locked things ];
      scheduler things things lab/q { schedule absent; } } }`,
  });
  expect(specs['DeviceGroup/g'].playbooks).toEqual([
    { name: 'things', suspend: true },
    { name: 'locked', suspend: true },
  ]);
  expect(notes).toContain('playbook "absent" does not exist');
});

it('runs the device rules of a playbook in a device group, and its network rules in a network group', async () => {
  const { desired } = await importFiles({
    ...RULES,
    'n.rule': rule('network-rule; rule-frequency 1m;', 'n'),
    'hb.conf': `healthbot { playbook both { rules [ lab/q lab/n ]; } device r1 { host r1.example; }
      device-group g { devices r1; playbooks both; } network-group wan { playbooks both; } }`,
  });
  expect([...desired.instances.values()].map(({ group, rule: name }) => `${group} ${name}`).sort()).toEqual([
    'g lab/q',
    'wan lab/n',
  ]);
});

it('reports a device without a usable host, and bad JSON, by line', async () => {
  const { failed } = await importFiles({
    'a.yaml': '- device-id: r1\n  host: r1.example\n- device-id: r2\n  host: 192.0.2.2/24\n',
    'b.json': '{\n"device-id": "r3",\n"host": "x"\n"password": "hunter2"}',
  });
  expect(failed).toEqual([
    expect.stringMatching(/^a\.yaml:3: Device "r2" is not imported/),
    expect.stringMatching(/^b\.json:\d: /),
  ]);
  expect(failed.join()).not.toContain('hunter2');
});

it('takes syslog patterns and resources', async () => {
  const { specs } = await importFiles({
    'x.ingest': `healthbot { ingest-settings { syslog { pattern-set links { pattern-names down; }
      pattern down { event-id DOWN; filter "%{WORD:port} down"; key-fields port; constant level { value 3; type integer; } } } } }`,
    'x.resource': `healthbot { topic lab { resource port { keys name; field name { source { rule lab/r { field-name a; } } }
      depends-on lab/card { term slot { locate-resource lab/card { label-as card; where { matches-with "$name" "$card:slot"; } } } } } } }`,
  });
  expect(specs).toEqual({
    'SyslogPatternSet/links': { patterns: ['down'] },
    'SyslogPattern/down': {
      eventId: 'DOWN',
      filter: '%{WORD:port} down',
      keys: ['port'],
      constants: { level: 3 },
    },
    'Component/lab/port': {
      topic: 'lab',
      keys: ['name'],
      fields: { name: { sources: { 'lab/r': 'a' } } },
      dependsOn: [
        {
          component: 'lab/card',
          terms: [
            {
              name: 'slot',
              locate: [{ component: 'lab/card', as: 'card', where: ['$name == ${card:slot}'] }],
            },
          ],
        },
      ],
    },
  });
});

const SENDERS = {
  device: [
    {
      'device-id': 'r1',
      host: '192.0.2.1',
      flow: { 'source-ip-addresses': ['192.0.2.101'] },
      syslog: { 'source-ip-addresses': ['192.0.2.101', '192.0.2.102'], hostnames: ['r1-re0'] },
      snmp: { v2: { 'source-id': { 'source-ip-addresses': ['192.0.2.103'] } } },
    },
  ],
  'device-group': [
    {
      'device-group-name': 'g',
      devices: ['r1'],
      'native-gpb': { ports: [22000, 22001] },
      syslog: { ports: [5514] },
      snmp: { 'notification-ports': [1162] },
      flow: { netflow: { ports: [9995] }, sflow: { ports: [6344] } },
    },
  ],
};

it.each([
  ['hb.json', JSON.stringify(SENDERS)],
  [
    'hb.conf',
    `healthbot { device r1 {
       host 192.0.2.1;
       flow { source-ip-addresses 192.0.2.101; }
       syslog { source-ip-addresses [ 192.0.2.101 192.0.2.102 ]; hostnames r1-re0; }
       snmp { v2 { source-id { source-ip-addresses 192.0.2.103; } } }
     }
     device-group g {
       devices r1;
       native-gpb { ports [ 22000 22001 ]; }
       syslog { ports 5514; }
       snmp { notification-ports 1162; }
       flow { netflow { ports 9995; } sflow { ports 6344; } }
     } }`,
  ],
])('keeps where devices send from and to, in %s', async (file, text) => {
  const { specs, notes } = await importFiles({ [file]: text });
  expect(specs['Device/r1'].sender).toEqual({
    addresses: ['192.0.2.101', '192.0.2.102', '192.0.2.103'],
    names: ['r1-re0'],
  });
  expect(specs['DeviceGroup/g'].defaults).toEqual({
    gpb: { port: 22000 },
    syslog: { port: 5514 },
    trap: { port: 1162 },
    flow: { port: 9995 },
    sflow: { port: 6344 },
  });
  expect(notes).toMatch(/^line \d+: a device sends to one port here, so only "22000" is kept\.$/);
});
