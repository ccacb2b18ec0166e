import { createSocket } from 'node:dgram';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { startLabDevice, type LabDeviceOptions } from '../../src/lab/device.js';
import { IMPATIENT, pollFailure, pollRows, subscribe } from '../sensors/snmp/harness.js';

afterEach(() => void vi.useRealTimers());

async function start(options: Partial<LabDeviceOptions> = {}) {
  const device = await startLabDevice({ interfaces: [{ name: 'eth0' }], ...options });
  onTestFinished(() => device.close());
  return device;
}

function readInterfaces(port: number, columns: string[]) {
  return pollRows({ spec: { table: 'ifTable' }, columns, port });
}

test.each(['v1', 'v2c'] as const)('serves its interfaces over %s', async (version) => {
  const { port } = await start({
    interfaces: [
      { name: 'eth0', alias: 'Zürich' },
      { name: 'eth1', oper: 'down' },
      { name: 'eth2', admin: 'down' },
    ],
  });
  const columns = ['ifName', 'ifAlias', 'ifAdminStatus', 'ifOperStatus'];
  expect(await pollRows({ spec: { table: 'ifTable' }, columns, port, snmp: { version } })).toMatchObject([
    { index: '1', ifName: 'eth0', ifAlias: 'Zürich', ifAdminStatus: 1, ifOperStatus: 1 },
    { index: '2', ifName: 'eth1', ifAlias: '', ifAdminStatus: 1, ifOperStatus: 2 },
    { index: '3', ifName: 'eth2', ifAlias: '', ifAdminStatus: 2, ifOperStatus: 2 },
  ]);
});

test('serves its name and processor load', async () => {
  const device = await start({ name: 'edge1' });
  device.setCpu(93);
  const { port } = device;
  const [system] = await pollRows({ spec: { scalars: ['sysName'] }, columns: ['sysName'], port });
  expect(system.sysName).toBe('edge1');
  const processors = await pollRows({
    spec: { table: 'hrProcessorTable' },
    columns: ['hrProcessorLoad'],
    port,
  });
  expect(processors).toMatchObject([{ hrProcessorLoad: 93 }]);
});

test('counters move with time, wrap at 32 bits, and keep their count when the rate changes', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const device = await start({ interfaces: [{ name: 'eth0', bitsPerSecond: 8e8, errorsPerSecond: 2 }] });
  vi.advanceTimersByTime(50_000);
  device.setInterface('eth0', { oper: 'down', errorsPerSecond: 1 });
  vi.advanceTimersByTime(10_000);
  const columns = ['ifInOctets', 'ifHCInOctets', 'ifInErrors'];
  expect(await readInterfaces(device.port, columns)).toMatchObject([
    { ifInOctets: 5e9 - 2 ** 32, ifHCInOctets: 5e9, ifInErrors: 110 },
  ]);
  device.restart();
  expect(await readInterfaces(device.port, columns)).toMatchObject([{ ifHCInOctets: 0, ifInErrors: 0 }]);
});

test('interfaces come and go, and the others keep their index', async () => {
  const device = await start({ interfaces: [{ name: 'eth0' }, { name: 'eth1' }] });
  device.removeInterface('eth0');
  device.setInterface('eth9', {});
  expect(await readInterfaces(device.port, ['ifDescr'])).toMatchObject([
    { index: '2', ifDescr: 'eth1' },
    { index: '3', ifDescr: 'eth9' },
  ]);
  expect(() => device.removeInterface('eth0')).toThrow('no interface "eth0"');
});

test('a restart is seen by the sensor', async () => {
  const device = await start();
  const { next, nextOfType } = await subscribe({
    spec: { table: 'ifTable' },
    columns: [],
    port: device.port,
  });
  await next();
  device.restart();
  await nextOfType('restart');
  expect((await next()).type).toBe('rows');
});

test('ignores a wrong community, and everything while silent', async () => {
  const device = await start({ community: 'sesame' });
  const reading = { spec: { table: 'ifTable' }, columns: [], port: device.port };
  expect(await pollFailure({ ...reading, snmp: IMPATIENT })).toContain('no reply');
  device.setSilent(true);
  expect(await pollFailure({ ...reading, snmp: { ...IMPATIENT, community: 'sesame' } })).toContain(
    'no reply',
  );
  expect(device.requests).toBeGreaterThanOrEqual(4);
  device.setSilent(false);
  expect(await pollRows({ ...reading, snmp: { community: 'sesame' } })).toHaveLength(1);
});

test('survives datagrams that are not SNMP', async () => {
  const { port } = await start();
  const socket = createSocket('udp4');
  for (const hex of ['', '30', '3084ffffffff', '30060201010400a0']) {
    await new Promise((resolve) => socket.send(Buffer.from(hex, 'hex'), port, '127.0.0.1', resolve));
  }
  socket.close();
  expect(await readInterfaces(port, ['ifDescr'])).toHaveLength(1);
});

test('a port in use rejects', async () => {
  const { port } = await start();
  await expect(start({ port })).rejects.toMatchObject({ code: 'EADDRINUSE' });
});
