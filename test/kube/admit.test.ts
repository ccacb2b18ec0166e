import { describe, expect, it, vi } from 'vitest';
import { Compiler } from '../../src/compile/compiler.js';
import { admit } from '../../src/compile/objects/admit.js';
import { keepObjects } from '../../src/compile/objects/proposal.js';
import { describeFile } from '../../src/compile/objects/versions.js';
import { render } from '../../src/compile/render.js';
import { readObject } from '../../src/source/kube/object.js';
import { Loader, treeOfTexts } from '../../src/source/loader.js';
import { compile, device, doc, group, linkRule, treeOf } from '../support/documents.js';
import { served } from './fake-api.js';

const HOST = { host: '127.0.0.1' };
const LINKS = { playbooks: [{ name: 'links' }] };
const community = (secret: string) => ({ snmp: { community: { secret } } });

function object(id: string, spec: object, metadata: object = {}) {
  const data = served(id, spec, metadata);
  return readObject(data.kind, data);
}

const byPath = (versions) => new Map(versions.map((version) => [version.file.path, version]));
const gitOf = (text: string) => new Loader().load(treeOf({ 'git.yaml': linkRule() + text }));

/** It also checks that the accepted files alone compile to the same. */
async function admitted(text: string, wanted, stored = [], compiler = new Compiler()) {
  const git = await gitOf(text);
  const { desired, versions, refusals } = await admit(compiler, git, byPath(wanted), byPath(stored));
  const files = [...git.files, ...[...versions.values()].map(({ file }) => file)];
  const again = await new Compiler().compile(await new Loader().load(treeOfTexts(files)));
  expect(render(again.desired)).toEqual(render(desired));
  expect(again.desired.groups).toEqual(desired.groups);
  const refused = [...refusals].map(([path, { reason, message }]) => [
    describeFile(path),
    `${reason}: ${message}`,
  ]);
  return {
    desired,
    files,
    versions: [...versions.values()],
    refused: Object.fromEntries(refused),
    members: (name: string) => desired.groups.get(name)?.members,
    snmpOf: (name: string) =>
      [...desired.subscriptions.values()].find((each) => each.device === name).connection.snmp,
  };
}

describe('a bad object', () => {
  it('fails alone, with the path of its problem', async () => {
    const { refused, members } = await admitted('', [
      object('Device a/good', HOST),
      object('Device a/typo', { ...HOST, snmp: { community: { secert: 'x' } } }),
      object('Device a/no', { ...HOST, snmp: { community: false } }),
      object('DeviceGroup a/all', { selector: {}, ...LINKS }),
      object('DeviceGroup a/empty', { selector: { matchLabels: null } }),
      object('DeviceGroup a/wrong', { playbooks: [{ name: 'link' }] }),
    ]);
    expect(refused).toEqual({
      'Device a/typo':
        'ValidationFailed: spec.snmp.community.secert: unknown key "secert" in "community". Did you mean "secret"?',
      'Device a/no':
        'ValidationFailed: spec.snmp.community: "community" must be a mapping or text. Put it in quotes.',
      'DeviceGroup a/empty':
        'ValidationFailed: spec.selector.matchLabels: "matchLabels" is empty. Give it a value, or remove it.',
      'DeviceGroup a/wrong':
        'ValidationFailed: spec.playbooks[0].name: playbook "link" does not exist. Did you mean "links"?',
    });
    expect(members('all')).toEqual(['good']);
  });

  it('falls back to its last good version, but not to that of a deleted namesake', async () => {
    const good = object('DeviceGroup a/g', { devices: ['d'], ...LINKS });
    const bad = (metadata) => object('DeviceGroup a/g', { devices: ['e'], ...LINKS }, metadata);
    expect((await admitted(device('d'), [bad({ generation: 2 })], [good])).members('g')).toEqual(['d']);
    expect((await admitted(device('d'), [bad({ uid: 'other' })], [good])).members('g')).toBeUndefined();
  });

  it('is the one that changed, where the error shows in another', async () => {
    const rule = (variables, generation) =>
      object('Rule a/r', { topic: 't', variables, fields: { x: { constant: 1 } } }, { generation });
    const playbook = object('Playbook a/p', { rules: ['t/r'] });
    const user = (variables, generation) =>
      object('DeviceGroup b/g', { devices: ['d'], playbooks: [{ name: 'p', variables }] }, { generation });
    const stored = [rule({}, 1), playbook, user({}, 1)];
    const bystanders = [object('Device c/new', HOST), object('Schedule c/s', { start: '2026-01-05' })];
    const first = await admitted(
      device('d'),
      [rule({ limit: {} }, 2), playbook, user({}, 1), ...bystanders],
      stored,
    );
    expect(first.refused).toEqual({
      'Rule a/r': expect.stringContaining(
        'it would break DeviceGroup b/g: spec.playbooks[0].name: variable "limit"',
      ),
    });
    expect([first.desired.instances.size, first.versions.length]).toEqual([1, 5]);
    const together = await admitted(
      device('d'),
      [rule({ limit: {} }, 2), playbook, user({ limit: 1 }, 2)],
      stored,
    );
    expect(together.refused).toEqual({});
  });

  it("never breaks git's groups", async () => {
    const git = ['x', 'y'].map((key) =>
      group(key, { selector: { matchLabels: { [key]: '1' } }, defaults: community(key) }),
    );
    const { refused, members } = await admitted(git.join('') + doc('NetworkGroup', 'n', {}), [
      object('Device a/both', HOST, { labels: { x: '1', y: '1' } }),
      object('Device a/one', HOST, { labels: { x: '1' } }),
      object('DeviceGroup a/n', {}),
    ]);
    expect(Object.keys(refused)).toEqual(['Device a/both', 'DeviceGroup a/n']);
    expect(members('x')).toEqual(['one']);
  });

  it('stops if what it needs has gone, while a group that loses a device keeps the others', async () => {
    const playbooks = [{ name: 'links', deviceVariables: { gone: { interfaces: 'x' } } }];
    const stored = [
      object('DeviceGroup a/less', { devices: ['d', 'gone'], playbooks }),
      object('DeviceGroup a/none', { devices: ['d'], playbooks: [{ name: 'gone' }] }),
    ];
    const first = await admitted(device('d'), stored, stored);
    const second = await admitted(device('d'), stored, first.versions);
    for (const { refused, members } of [first, second]) {
      expect(Object.keys(refused)).toEqual(['DeviceGroup a/less', 'DeviceGroup a/none']);
      expect([members('less'), members('none')]).toEqual([['d'], undefined]);
    }
  });

  it('costs the same few compiles, however many there are', async () => {
    const specs = [{ host: 'no host' }, { ...HOST, taggingProfiles: ['gone'] }, { ...HOST, name: 'd0' }];
    const devices = Array.from({ length: 1000 }, (_, index) =>
      object(`Device a/d${index}`, index % 10 === 9 ? specs[index % 3] : HOST),
    );
    const compiler = new Compiler();
    const compiles = vi.spyOn(compiler, 'compile');
    const { refused, members } = await admitted(group('all'), devices, [], compiler);
    expect([Object.keys(refused).length, members('all').length, compiles.mock.calls.length]).toEqual([
      100, 900, 2,
    ]);
  });
});

describe('a name', () => {
  const at = (id: string, year: number, spec = {}) =>
    object(id, { ...HOST, ...spec }, { creationTimestamp: `${year}-01-05T10:00:00Z` });
  const holderOf = ({ desired }) => desired.resources.get('Device/d').namespace;

  it("is git's, even after an object ran under it", async () => {
    const result = await admitted(device('d'), [at('Device a/d', 2020)], [at('Device a/d', 2020)]);
    expect(result.refused).toEqual({
      'Device a/d': 'Conflict: Device "d" is also defined in git, which wins. Rename or remove one.',
    });
    expect(holderOf(result)).toBeUndefined();
  });

  it('goes to the oldest valid object, and is not taken from one that runs', async () => {
    const [broken, old, young] = [
      at('Device c/d', 2020, { taggingProfiles: ['gone'] }),
      at('Device b/d', 2021),
      at('Device a/d', 2022),
    ];
    const result = await admitted('', [young, old, broken]);
    expect([holderOf(result), result.refused['Device a/d']]).toEqual([
      'b',
      expect.stringContaining('in Device b/d, which came first'),
    ]);
    expect(holderOf(await admitted('', [young, old], [young]))).toBe('a');
  });
});

describe('a Grant', () => {
  const grant = (more = {}) =>
    doc('Grant', 'a', {
      namespaces: ['a'],
      devices: ['a-*'],
      selector: { matchLabels: { team: 'a' } },
      hosts: ['127.1.0.0/16', '*.a.example.net'],
      secrets: ['a-*'],
      ...more,
    });
  const OWN = { host: '127.1.0.1' };
  const fleet = doc('Device', 'lent', HOST, { team: 'a' }) + doc('Device', 'core', HOST);

  it.each([
    ['Device b/a-1', OWN, 'the namespace b has no Grant'],
    ['Device a/b-1', OWN, 'metadata.name: the namespace a is not granted the device "b-1"'],
    ['Device a/a-1', { ...OWN, name: 'b-1' }, 'spec.name: the namespace a is not granted the device "b-1"'],
    ['Device a/a-1', HOST, 'spec.host: the namespace a is not granted the host "127.0.0.1"'],
    ['Device a/a-1', { host: 'x.b.example.net' }, 'the host "x.b.example.net"'],
    [
      'Device a/a-1',
      { ...OWN, ...community('core') },
      'spec.snmp.community.secret: the namespace a is not granted the secret "core"',
    ],
    ['Device a/a-1', { ...OWN, gnmi: { tls: { ca: { secret: 'core' } } } }, 'the secret "core"'],
    ['Device a/a-1', { ...OWN, sender: { addresses: ['127.0.0.1'] } }, 'spec.sender.addresses[0]'],
    ['Device a/a-1', { ...OWN, sender: { names: ['core'] } }, 'spec.sender.names[0]'],
    [
      'DeviceGroup a/g',
      { devices: ['lent', 'core'] },
      'spec.devices[1]: the namespace a is not granted the device "core"',
    ],
    ['DeviceGroup a/g', { defaults: community('core') }, 'the secret "core"'],
    [
      'DeviceGroup a/g',
      { defaults: { sender: { relays: ['127.0.0.1'] } } },
      'spec.defaults.sender.relays[0]',
    ],
    ['Playbook a/p', { rules: [] }, 'the kind Playbook. Ask for it under "kinds"'],
    ['Rollout a/r', {}, 'the kind Rollout. Ask for it under "unrestricted"'],
  ])('refuses %s with %j', async (id, spec, message) => {
    const { refused } = await admitted(grant() + fleet, [object(id, spec)]);
    expect(refused[id]).toMatch(/^NotGranted: /);
    expect(refused[id]).toContain(message);
    const trusted = doc('Grant', 'all', { namespaces: ['*'], unrestricted: true });
    expect((await admitted(grant() + trusted + fleet, [object(id, spec)])).refused).toEqual({});
  });

  it('narrows selectors, and lets no defaults cross its border', async () => {
    const noc = group('noc', { defaults: community('core') });
    const { refused, members, snmpOf } = await admitted(grant() + fleet + noc, [
      object('Device a/a-1', { host: 'R1.a.example.net' }),
      object('DeviceGroup a/g', { selector: {}, defaults: { snmp: { port: 1161 } }, ...LINKS }),
    ]);
    expect([refused, members('g'), members('noc')]).toEqual([{}, ['lent', 'a-1'], ['lent', 'core', 'a-1']]);
    expect([snmpOf('a-1'), snmpOf('lent')]).toEqual([{ port: 1161 }, community('core').snmp]);
  });

  it("keeps a variable from pointing git's rule at another's device", async () => {
    const reference = { rule: 'interfaces/link-state', field: 'oper', device: '{{peer}}' };
    const git =
      doc('Rule', 'peek', { topic: 't', variables: { peer: {} }, fields: { x: { reference } } }) +
      doc('Playbook', 'peek', { rules: ['t/peek'] });
    const playbooks = ['core', 'lent'].map((peer) => ({ name: 'peek', instance: peer, variables: { peer } }));
    const { desired } = await admitted(grant() + fleet + group('noc') + git, [
      object('DeviceGroup a/g', { devices: ['lent'], playbooks }),
    ]);
    expect(Object.fromEntries(desired.links)).toEqual({
      'lent g core t/peek': [[]],
      'lent g lent t/peek': [['lent noc links interfaces/link-state']],
    });
  });

  it('stops what runs once it is withdrawn', async () => {
    const stored = [object('Device a/a-1', OWN)];
    expect((await admitted(grant({ hosts: [] }), stored, stored)).versions).toEqual([]);
  });

  it.each([
    [{ hosts: ['10.1.*'] }, '"10.1.*" is no address, prefix or name'],
    [{ hosts: ['10.1.0.0/33'] }, 'is no address, prefix or name'],
    [{ kinds: ['Destination'] }, 'must be one of Device, DeviceGroup'],
    [{ unrestricted: true }, '"devices" limits nothing beside "unrestricted"'],
  ])('is an error with %j', async (spec, message) => {
    const { desired, messages } = await compile({ 'g.yaml': grant(spec) });
    expect([desired, messages[0]]).toEqual([undefined, expect.stringContaining(message)]);
  });
});

it('keeps the objects in a proposal for git, and warns of those that it would break', async () => {
  const { files } = await admitted(doc('Playbook', 'old', { rules: [] }), [
    object('Device a/d', HOST),
    object('DeviceGroup a/g', { playbooks: [{ name: 'old' }] }),
  ]);
  const kept = await keepObjects((await gitOf('')).files, files);
  expect(kept.files.map(({ path }) => path)).toEqual(['git.yaml', '.kubernetes/a/Device/d.yaml']);
  expect(kept.warnings).toMatchObject([
    { message: expect.stringContaining('DeviceGroup a/g in Kubernetes would stall') },
  ]);
});
