import { describe, expect, it } from 'vitest';
import { compile, doc } from '../support/documents.js';
import { polled, rule } from '../support/world.js';
import { desk, destination, START } from './desk.js';

function keyed(name: string, keys: string[], spec: object = {}) {
  const terms = [{ name: 'down', when: '$up == 0', then: { color: 'red' } }];
  return rule(name, {
    keys,
    sensors: { s: polled(name) },
    fields: Object.fromEntries([...keys, 'up'].map((key) => [key, { path: key }])),
    triggers: { link: { terms }, heat: { terms } },
    ...spec,
  });
}

const ON_CARD = {
  rule: 't/card',
  trigger: 'link',
  captures: { port: { from: '$name', pattern: String.raw`-(\d+)/` } },
  keys: { slot: '$port-1' },
};
const RULES =
  keyed('card', ['slot']) +
  keyed('port', ['name'], { dependsOn: [ON_CARD] }) +
  keyed('peer', ['via'], { dependsOn: [{ rule: 't/port', keys: { name: '$via' } }] });
const HOOK = destination('hook', { groupWait: '0s' });
const [CARD, PORT, PEER] = [{ rule: 't/card' }, { rule: 't/port' }, { rule: 't/peer' }];

describe('root cause', () => {
  it('makes one notification of a dead line card, and of its return', async () => {
    const d = await desk(RULES + HOOK);
    const peer = d.raise({ via: 'xe-1/0' }, PEER);
    for (const name of ['xe-1/0', 'xe-1/1', 'xe-10/0']) d.raise(name, PORT);
    d.raise('xe-1/0', { ...PORT, device: 'b' });
    const card = d.raise({ slot: '1' }, CARD);
    await d.pass();
    expect(d.taken[0].notices.at(-1).alarm.folded).toBe(3);
    expect(d.news()).toEqual(['raised xe-10/0, raised xe-1/0, raised 1']);
    await d.restart();
    await d.pass();
    expect(d.alarms.item(peer.id).causedBy).toBe(card.id);

    d.recover({ slot: '1' }, CARD);
    await d.pass(10);
    d.recover('xe-1/0', PORT);
    d.recover({ via: 'xe-1/0' }, PEER);
    await d.pass(9);
    expect(d.news()).toEqual(['cleared 1']);
    await d.pass(1);
    expect(d.news()).toEqual(['raised xe-1/1']);
  });

  it('waits for the next poll of the cause, and loses nothing that ends meanwhile', async () => {
    const d = await desk(RULES + HOOK);
    d.samplesDue = [START + 20_000];
    for (const name of ['xe-1/0', 'xe-2/0', 'xe-3/0']) d.raise(name, PORT);
    await d.pass(10);
    d.raise({ slot: '1' }, CARD);
    d.recover('xe-3/0', PORT);
    await d.pass(9);
    expect(d.news()).toEqual(['raised 1, raised xe-3/0, cleared xe-3/0']);
    await d.pass(1);
    expect(d.news()).toEqual(['raised xe-2/0']);
  });

  it('takes back a raise that is still in the queue, and clears one that has gone out', async () => {
    const d = await desk(RULES + destination('hook'));
    d.raise('xe-1/0', PORT);
    await d.pass(5);
    d.raise('xe-1/1', PORT);
    await d.pass(1);
    d.raise({ slot: '1' }, CARD);
    await d.pass(1);
    d.recover('xe-1/0', PORT);
    await d.pass(5);
    expect(d.news()).toEqual(['raised xe-1/0', 'raised 1, cleared xe-1/0']);
  });

  it('hides nothing behind a yellow, another trigger, or a cause that the destination does not get', async () => {
    const d = await desk(
      RULES + HOOK + destination('ports', { groupWait: '0s', alarms: { rules: ['t/port'] } }),
    );
    d.raise({ slot: '1' }, { ...CARD, severity: 'minor' });
    d.raise({ slot: '2' }, { ...CARD, trigger: 'heat' });
    d.raise({ slot: '3' }, CARD);
    for (const slot of '123') d.raise(`xe-${slot}/0`, PORT);
    await d.pass();
    expect(d.news()).toEqual(['raised 1, raised 2, raised 3, raised xe-1/0, raised xe-2/0']);
    expect(d.news('ports')).toEqual(['raised xe-1/0, raised xe-2/0, raised xe-3/0']);
    d.raise({ slot: '3' }, { ...CARD, severity: 'minor' });
    await d.pass();
    expect(d.news()).toEqual(['changed 3, raised xe-3/0']);
  });

  it('keeps what a stale cause has, and gives it nothing new', async () => {
    const d = await desk(RULES + HOOK);
    const card = d.raise({ slot: '1' }, CARD);
    d.raise('xe-1/0', PORT);
    await d.pass();
    d.alarms.book.setStale(card, true);
    d.raise('xe-1/1', PORT);
    await d.restart();
    await d.pass();
    expect(d.news()).toEqual(['raised 1', 'raised xe-1/1']);
  });

  it('lets go at once when the dependency is removed', async () => {
    const d = await desk(RULES + HOOK);
    d.raise({ slot: '1' }, CARD);
    d.raise('xe-1/0', PORT);
    await d.pass();
    await d.apply(keyed('card', ['slot']) + keyed('port', ['name']) + HOOK);
    await d.pass();
    expect(d.news()).toEqual(['raised 1', 'raised xe-1/0']);
  });

  it('notifies one end of a circle', async () => {
    const dependsOn = [{ rule: 't/cable', device: '$far', keys: { name: '$name' } }];
    const d = await desk(keyed('cable', ['name', 'far'], { dependsOn }) + HOOK);
    d.raise({ name: 'c1', far: 'b' }, { rule: 't/cable', device: 'a' });
    d.raise({ name: 'c1', far: 'a' }, { rule: 't/cable', device: 'b' });
    await d.pass();
    expect(d.news()).toEqual(['raised c1,a']);
  });

  it('follows Components through healthy rows to another device', async () => {
    const component = (name: string, fields: object, dependsOn?: object[]) =>
      doc('Component', name, {
        topic: 'c',
        fields: Object.fromEntries(
          Object.entries(fields).map(([field, source]) => [field, { sources: { [`t/${name}`]: source } }]),
        ),
        dependsOn,
      });
    const locate = [
      { component: 'c/self', device: 'far', as: 'owner', where: ['$neighbour == ${owner:id}'] },
      { component: 'c/card', device: 'far', as: 'card', where: ['${card:number} != "9"'] },
    ];
    const d = await desk(
      keyed('card', ['slot']) +
        keyed('self', ['address']) +
        keyed('peer', ['via']) +
        component('card', { number: 'slot' }) +
        component('self', { id: 'address' }) +
        component('peer', { neighbour: 'via' }, [
          { component: 'c/card', terms: [{ name: 'remote', everyDevice: 'far', locate }] },
        ]) +
        HOOK,
    );
    d.rows = ['b', 'c', 'd'].map((device) => ({ rule: 't/self', device, address: `id-${device}` }));
    for (const device of 'bcd') d.raise({ via: `id-${device}` }, PEER);
    d.raise({ slot: '1' }, { ...CARD, device: 'b' });
    d.raise({ slot: '9' }, { ...CARD, device: 'c' });
    await d.pass();
    expect(d.news()).toEqual(['raised id-c, raised id-d, raised 1, raised 9']);
  });

  it.each([
    [{ rule: 't/cards' }, 'rule "t/cards" does not exist. Did you mean "t/card"?'],
    [{ trigger: 'lnk' }, 't/card has no trigger "lnk". Did you mean "link"?'],
    [{ keys: { slots: '$name' } }, 't/card has no key or field "slots". Did you mean "slot"?'],
    [{ keys: { slot: '$port-2' } }, 'there is no field "port-2" here'],
    [{ keys: { slot: 'max($up, 5m)' } }, 'a dependency cannot use earlier samples'],
    [{ captures: { port: { from: '$name', pattern: '(' } } }, 'the pattern "(" is not valid'],
  ])('refuses %j', async (change, message) => {
    const text =
      keyed('card', ['slot']) + keyed('port', ['name'], { dependsOn: [{ ...ON_CARD, ...change }] });
    const { messages, desired } = await compile({ 'a.yaml': text });
    expect(messages.filter((each) => !each.includes('warning: '))).toEqual([
      expect.stringContaining(message),
    ]);
    expect(desired).toBeUndefined();
  });
});
