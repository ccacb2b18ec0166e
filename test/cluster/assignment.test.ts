import { expect, it } from 'vitest';
import { Assignment } from '../../src/cluster/assignment.js';
import { shareOf } from '../../src/cluster/sharing.js';
import { desiredOf, doc } from '../support/documents.js';
import { devices, polled, rule } from '../support/world.js';

const of = (...names: string[]) =>
  new Assignment(
    names.map((name) => ({ name: name.replace('+', ''), address: name, isJoining: name.endsWith('+') })),
  );
const LOTS = Array.from({ length: 10_000 }, (_, index) => `edge-${index}`);
const ownersIn = (assignment: Assignment, lots = LOTS) => lots.map((lot) => assignment.ownerOf(lot).name);

it.each([2, 3, 10])('deals devices evenly among %i replicas', (count) => {
  const names = Array.from({ length: count }, (_, index) => `plumbline-${index}`);
  const owners = ownersIn(of(...names));
  for (const name of names) {
    const share = (owners.filter((owner) => owner === name).length * count) / LOTS.length;
    expect(Math.abs(share - 1)).toBeLessThan(0.1);
  }
});

it('moves only the devices of a replica that goes', () => {
  const [before, after] = [ownersIn(of('a', 'b', 'c')), ownersIn(of('a', 'c'))];
  expect(new Set(before.filter((owner, index) => owner !== after[index]))).toEqual(new Set(['b']));
});

it('deals as every earlier release has', () => {
  expect(ownersIn(of('a', 'b', 'c'), LOTS.slice(0, 20)).join('')).toMatchInlineSnapshot(
    `"bccbacccbcaababaaacb"`,
  );
});

it('gives the devices of a replica that joins to nobody', () => {
  const joining = of('a', 'b+');
  const lot = LOTS.find((each) => joining.ownerOf(each).name === 'b');
  expect(['a', 'b'].map((name) => joining.runs(name, lot))).toEqual([false, false]);
});

it('runs each instance once, shadows what a network rule reads, and listens for every device', async () => {
  const green = { t: { terms: [{ name: 'any', then: { color: 'green' } }] } };
  const desired = await desiredOf({
    'all.yaml':
      devices(...'abcdefgh') +
      rule('read', { sensors: { s: polled('one') }, fields: { x: { path: 'x' } }, triggers: green }) +
      rule('unread', { sensors: { s: polled('two') }, fields: { x: { path: 'x' } }, triggers: green }) +
      rule('sent', {
        sensors: { s: { ingest: { topic: 'e' } } },
        fields: { x: { path: 'x' } },
        triggers: green,
      }) +
      rule('all', {
        network: true,
        frequency: '10s',
        vectors: { v: { paths: [{ rule: 't/read', field: 'x' }] } },
        triggers: green,
      }) +
      doc('Playbook', 'p', { rules: ['t/read', 't/unread', 't/sent', 't/all'] }) +
      doc('DeviceGroup', 'g', { selector: {}, playbooks: [{ name: 'p' }] }) +
      doc('NetworkGroup', 'n', { playbooks: [{ name: 'p' }] }),
  });
  const assignment = of('one', 'two');
  const own = [];
  for (const replica of ['one', 'two']) {
    const { desired: part, shadows, away } = shareOf(desired, assignment, replica, async () => {});
    own.push(...[...part.instances.keys()].filter((id) => !shadows.has(id)));
    const others = [...'abcdefgh'].filter((name) => !assignment.runs(replica, name));
    const read = assignment.runs(replica, 'NetworkGroup/n') ? others : [];
    expect([...shadows]).toEqual(read.map((name) => `${name} g p t/read`));
    expect([...away.keys()].sort()).toEqual(
      [...others.map((name) => `${name} ingest e`), ...read.map((name) => `${name} netconf f:one`)].sort(),
    );
  }
  expect(own.sort()).toEqual([...desired.instances.keys()].sort());
});
