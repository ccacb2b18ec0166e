import { networkInterfaces } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { encodeResponse } from '../../../src/lab/snmp-codec.js';
import { element, integer, objectId, octets, Tag } from '../../../src/sensors/snmp/ber.js';
import { readEnvelope } from '../../../src/sensors/snmp/envelope.js';
import { MOST_SOCKETS } from '../../../src/sensors/snmp/sockets.js';
import { bindSocket, interfaceRows, interfaces, LINKS, range, startAgent, UPTIME } from './fake-agent.js';
import { IMPATIENT, pollFailure, pollRows, reasonOf, rowsOf, subscribe, targetOf } from './harness.js';

// No test may ask a real name server.
vi.mock('node:dns/promises', () => ({
  lookup: async (host: string) => {
    if (host !== 'edge1.test') throw new Error('ENOTFOUND');
    return [
      { address: '::1', family: 6 },
      { address: '127.0.0.1', family: 4 },
    ];
  },
}));

afterEach(() => void vi.useRealTimers());

const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some((entry) => entry?.address === '::1');

async function openSockets() {
  // A closed socket is listed until the event loop has turned.
  await setImmediate();
  await setImmediate();
  return process.getActiveResourcesInfo().filter((kind) => kind === 'UDPWrap').length;
}

describe('addresses', () => {
  test.runIf(hasIpv6).each(['::1', '0:0:0:0:0:0:0:1', '[::1]'])('IPv6, written %s', async (host) => {
    const { port } = await startAgent(interfaces([1]), undefined, '::1');
    expect(await pollRows({ ...LINKS, port, host })).toMatchObject([{ host, ifDescr: 'eth1' }]);
  });

  test('a host name is polled at its IPv4 address', async () => {
    const { port } = await startAgent(interfaces([1]));
    expect(await pollRows({ ...LINKS, port, host: 'edge1.test' })).toMatchObject([{ host: 'edge1.test' }]);
  });

  test('a name that does not resolve is a failed poll', async () => {
    const reason = await pollFailure({ ...LINKS, port: 161, host: 'gone.test' });
    expect(reason).toBe('the host name "gone.test" does not resolve. Check it, and DNS.');
  });

  test('a reply from anywhere but the address asked is dropped', async () => {
    const other = await bindSocket();
    const { port } = await startAgent(interfaces([1]), (request, sound, sender) => {
      other.send(encodeResponse(request, sound), sender.port, sender.address);
      return undefined;
    });
    const { next, badPackets } = await subscribe({ ...LINKS, port, snmp: IMPATIENT });
    expect(reasonOf(await next())).toContain('replies come from another address or port');
    expect(badPackets()).toBeGreaterThan(0);
  });
});

test('empty, garbled and truncated datagrams are counted, and the poll goes on', async () => {
  const agent = await startAgent(interfaces([1]), (request, sound, sender) => {
    if (agent.requests.length > 1) return sound;
    const unknownType = encodeResponse(request, { bindings: [[UPTIME, element(0x4f)]] });
    const truncated = encodeResponse(request, sound).subarray(0, -2);
    for (const junk of [Buffer.alloc(0), Buffer.from('hello'), truncated, unknownType]) {
      agent.socket.send(junk, sender.port, sender.address);
    }
    return sound;
  });
  const { next, badPackets } = await subscribe({ ...LINKS, port: agent.port });
  expect(rowsOf(await next())).toEqual(interfaceRows([1]));
  expect(badPackets()).toBe(4);
});

describe('credentials', () => {
  test('a reply under another community fails without showing either', async () => {
    const { port } = await startAgent({}, (request, sound) =>
      encodeResponse({ ...request, community: 'b' }, sound),
    );
    const reason = await pollFailure({ ...LINKS, port, snmp: { community: 'hunter2' } });
    expect(reason).toBe(`127.0.0.1:${port} answers with another community.`);
  });

  test.each([
    [{ community: undefined }, 'no SNMP community is set'],
    [{ community: '' }, 'the SNMP community is empty'],
    [{ version: 'v3' as const }, 'SNMP v3 needs a user'],
    [{ v3: { user: 'u', privacy: { password: 'password' } } }, 'privacy needs authentication'],
  ])('%j fails the poll, and nothing is sent', async (snmp, reason) => {
    const agent = await startAgent({});
    expect(await pollFailure({ ...LINKS, port: agent.port, snmp })).toContain(reason);
    expect(agent.requests).toEqual([]);
  });

  test('settings are checked without a poll, and only those of SNMP matter', async () => {
    const target = await targetOf({ table: 'ifTable' });
    const connection = { host: 'edge1', snmp: { community: 'c' } };
    expect(target.checkConnection({ host: 'edge1' })).toContain('Add snmp.community');
    expect(target.checkConnection(connection)).toBeUndefined();
    expect(target.settingsOf({ ...connection, gnmi: { port: 1 } })).toEqual(target.settingsOf(connection));
    expect(target.settingsOf(connection).identity).toEqual(['edge1', { community: 'c' }]);
  });

  test('a missing secret is a failed poll, and a rotated one is picked up after a failure', async () => {
    const agent = await startAgent(interfaces([1]), (request, sound) =>
      request.community === 'new' ? sound : undefined,
    );
    const reveal = vi
      .fn()
      .mockRejectedValueOnce(new Error('secret "edge" is not set'))
      .mockResolvedValueOnce('old')
      .mockResolvedValue('new');
    const snmp = { ...IMPATIENT, community: { secret: 'edge' } };
    const { next } = await subscribe({ ...LINKS, port: agent.port, snmp, job: { reveal } });
    expect(reasonOf(await next())).toBe('secret "edge" is not set');
    expect(reasonOf(await next())).toContain('no reply');
    expect([(await next()).type, (await next()).type]).toEqual(['rows', 'rows']);
    expect(reveal).toHaveBeenCalledTimes(3);
  });
});

describe('a v3 agent that', () => {
  const v3 = { user: 'monitor', auth: { password: 'auth-password' } };

  /** Answers every request with an unsigned PDU, of the type that `typeFor` gives for the request's flags. */
  async function startUnsignedAgent(typeFor: (securityFlags: number) => number, boots: number) {
    const socket = await bindSocket();
    const sequence = (...parts: Buffer[]) => element(Tag.sequence, ...parts);
    const [engine, none, zero] = [octets('engine'), octets(''), integer(0)];
    socket.on('message', (datagram, sender) => {
      const { id, securityFlags } = readEnvelope(datagram)!;
      const bindings = sequence(sequence(objectId(UPTIME), integer(1, Tag.timeTicks)));
      const reply = sequence(
        integer(3),
        sequence(integer(id), integer(1500), octets([0]), integer(3)),
        element(Tag.octets, sequence(engine, integer(boots), zero, none, none, none)),
        sequence(engine, none, element(typeFor(securityFlags), integer(id), zero, zero, bindings)),
      );
      socket.send(reply, sender.port, sender.address);
    });
    return { spec: { scalars: ['sysUpTime'] }, columns: ['sysUpTime'], port: socket.address().port };
  }

  test('leaves its replies unsigned is not believed', async () => {
    const reading = await startUnsignedAgent((flags) => (flags === 0 ? Tag.report : Tag.response), 1);
    expect(await pollFailure({ ...reading, snmp: { ...IMPATIENT, v3 } })).toContain(
      'lack the authentication',
    );
  });

  test('sends only reports is given up on', async () => {
    const reading = await startUnsignedAgent(() => Tag.report, 0);
    expect(await pollFailure({ ...reading, snmp: { v3 } })).toContain('does not fit the request');
  });
});

describe('resources', () => {
  test('many dead agents share a few sockets, and hold up no live one', async () => {
    const dead = await bindSocket();
    const askers = new Set();
    dead.on('message', (datagram) => askers.add(readEnvelope(datagram)?.id));
    const live = await startAgent(interfaces([1]));
    const before = await openSockets();

    const subscriptions = [];
    for (const count of range(1500)) {
      const reading = { ...LINKS, port: dead.address().port, snmp: { timeoutSeconds: 60 } };
      subscriptions.push(await subscribe({ ...reading, job: { periodMs: 60_000 } }));
      if (count % 50 === 0)
        await vi.waitUntil(() => askers.size >= count - 1, { timeout: 30_000, interval: 2 });
    }
    expect(await pollRows({ ...LINKS, port: live.port })).toEqual(interfaceRows([1]));
    expect(subscriptions.flatMap(({ waiting }) => waiting)).toEqual([]);
    expect((await openSockets()) - before).toBe(MOST_SOCKETS);

    await Promise.all(subscriptions.map(({ stop }) => stop()));
    expect(await openSockets()).toBe(before);
  });

  test('polls that share a socket and an agent each get their own replies', async () => {
    const held: (() => void)[] = [];
    const agent = await startAgent(interfaces([1]), (request, sound, sender) => {
      const bindings = sound.bindings.map(
        ([oid, value]) => [oid, oid === UPTIME ? value : octets(request.community)] as const,
      );
      const reply = encodeResponse(request, { bindings });
      if (held.length >= 200) return reply;
      held.push(() => agent.socket.send(reply, sender.port, sender.address));
      if (held.length === 200) held.toReversed().forEach((send) => send());
    });
    const reading = { spec: { scalars: ['sysName'] }, columns: ['sysName'], port: agent.port };
    const names = range(200).map((number) => `device${number}`);
    const polls = names.map((community) => pollRows({ ...reading, snmp: { community } }));
    expect((await Promise.all(polls)).map(([row]) => row.sysName)).toEqual(names);
  });

  test('an abort in the middle of a request leaves no timer or socket, and delivers nothing', async () => {
    const heard = vi.fn();
    const { port } = await startAgent({}, heard);
    await import('../../../src/sensors/snmp/poller.js');
    const before = await openSockets();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const { stop, waiting } = await subscribe({ ...LINKS, port });
    while (heard.mock.calls.length === 0) {
      await vi.advanceTimersByTimeAsync(0);
      await setImmediate();
    }
    expect(await openSockets()).toBe(before + 1);
    await stop();
    expect(vi.getTimerCount()).toBe(0);
    expect(await openSockets()).toBe(before);
    expect(waiting).toEqual([]);
  });

  test('an abort does not wait for a secret that never comes', async () => {
    const reveal = vi.fn(() => new Promise<string>(() => {}));
    const { stop, waiting } = await subscribe({ ...LINKS, port: 161, job: { reveal, periodMs: 3_600_000 } });
    await vi.waitUntil(() => reveal.mock.calls.length > 0, { timeout: 30_000 });
    await stop();
    expect(waiting).toEqual([]);
  });
});
