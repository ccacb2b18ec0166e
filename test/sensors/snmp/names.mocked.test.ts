import { describe, expect, test, vi } from 'vitest';
import { resolve, targetOf } from './harness.js';

vi.mock('net-snmp', () => {
  throw new Error('naming a target must not load net-snmp');
});

const SPELLINGS = [
  'IF-MIB::ifTable',
  'ifTable',
  'ifEntry',
  'IF-MIB::ifEntry',
  '1.3.6.1.2.1.2.2',
  '.1.3.6.1.2.1.2.2.1',
];

test.each(SPELLINGS)('%s is IF-MIB::ifTable', async (table) => {
  const target = await targetOf({ table });
  expect(target.name).toBe('IF-MIB::ifTable');
  expect(SPELLINGS.filter((entry) => target.isNamed(entry))).toEqual(SPELLINGS);
  expect(
    ['ifXTable', 'ifDescr', '/interfaces', 'a/b/c', ''].filter((entry) => target.isNamed(entry)),
  ).toEqual([]);
});

test.each([
  'SNMPv2-MIB::sysORTable',
  'HOST-RESOURCES-MIB::hrStorageTable',
  'ENTITY-MIB::entPhysicalTable',
  'BGP4-MIB::bgpPeerTable',
  'OSPF-MIB::ospfNbrTable',
  'LLDP-MIB::lldpRemTable',
  'JUNIPER-MIB::jnxOperatingTable',
])('%s is built in', async (table) => {
  expect((await targetOf({ table: table.split('::')[1] })).name).toBe(table);
});

test('scalars have one name in any order and spelling', async () => {
  const target = await targetOf({ scalars: ['.1.3.6.1.2.1.1.3.0', 'sysName', 'SNMPv2-MIB::sysUpTime'] });
  expect(target.name).toBe('SNMPv2-MIB::sysName,SNMPv2-MIB::sysUpTime');
  expect([target.name, 'sysUpTime, sysName', 'sysName'].map((entry) => target.isNamed(entry))).toEqual([
    true,
    true,
    false,
  ]);
  expect(target.checkColumn('sysUpTime')).toBeUndefined();
  expect(target.checkColumn('sysUptime')).toContain('Did you mean "sysUpTime"?');
});

test.each([
  [{}, [], 'needs "table" or "scalars"'],
  [{ table: 'ifTable', scalars: ['sysName'] }, ['scalars'], 'not both'],
  [{ table: 'ifTabel' }, ['table'], 'Did you mean "ifTable"?'],
  [{ table: 'IF-MIB::iftable' }, ['table'], 'Did you mean "ifTable"?'],
  [{ table: 'IFMIB::ifTable' }, ['table'], 'Did you mean "IF-MIB"?'],
  [{ table: 'OSPF-MIB::ifTable' }, ['table'], 'Did you mean "IF-MIB::ifTable"?'],
  [{ table: 'CISCO-PROCESS-MIB::cpmCPUTotalTable' }, ['table'], "to the repository's mibs/ folder"],
  [{ table: 'JUNIPER-MIB::jnxFruTable' }, ['table'], "to the repository's mibs/ folder"],
  [{ table: 'ifDescr' }, ['table'], 'Write "IF-MIB::ifTable"'],
  [{ table: 'sysName' }, ['table'], 'List it under "scalars"'],
  [{ table: '1.3.6.1.2.1.2' }, ['table'], 'Tables below it: IF-MIB::ifTable.'],
  [{ table: '1.3..6' }, ['table'], 'not a valid OID'],
  [{ table: '1.3.4294967296' }, ['table'], 'not a valid OID'],
  [{ table: '7.1' }, ['table'], 'not a valid OID'],
  [{ scalars: ['sysName', 'sysUptime'] }, ['scalars', 1], 'Did you mean "sysUpTime"?'],
  [{ scalars: ['ifDescr'] }, ['scalars', 0], '"table: IF-MIB::ifTable"'],
  [{ scalars: ['sysName.1'] }, ['scalars', 0], 'Write "SNMPv2-MIB::sysName"'],
  [{ scalars: ['system'] }, ['scalars', 0], 'has no value to read'],
])('%j is refused', async (spec, path, message) => {
  expect(await resolve(spec)).toEqual({ problem: expect.stringContaining(message), path });
});

describe('columns', () => {
  test.each([
    ['ifTable', 'index host ifDescr ifName ifHCInOctets 2'],
    ['ifXTable', 'ifOperStatus ifIndex ifAlias'],
    ['hrProcessorTable', 'hrDeviceIndex hrProcessorLoad'],
    ['1.3.6.1.4.1.9.5', 'index host 2'],
  ])('%s has %s', async (table, columns) => {
    const target = await targetOf({ table });
    expect(columns.split(' ').flatMap((column) => target.checkColumn(column) ?? [])).toEqual([]);
  });

  test.each([
    ['ifTable', 'ifOperstatus', 'Did you mean "ifOperStatus"?'],
    ['ifTable', 'IF-MIB::ifDescr', 'Did you mean "ifDescr"?'],
    ['ifTable', 'hrProcessorLoad', 'It belongs to HOST-RESOURCES-MIB::hrProcessorTable'],
    ['ifTable', 'sysName', 'list it under "scalars"'],
    ['ifTable', 'constructor', 'It has ifIndex, ifDescr'],
    ['1.3.6.1.4.1.9.5', 'name', 'by its number'],
  ])('%s lacks %s', async (table, column, advice) => {
    expect((await targetOf({ table })).checkColumn(column)).toContain(advice);
  });

  test('32-bit counters are told from the rest', async () => {
    const target = await targetOf({ table: 'ifXTable' });
    const columns = ['ifInOctets', 'ifOutOctets', 'ifInErrors', 'ifHCInOctets', 'ifSpeed', 'index'];
    const bySpeed = { speedColumn: 'ifSpeed' };
    expect(columns.map((column) => target.counter32(column))).toEqual([
      bySpeed,
      bySpeed,
      {},
      undefined,
      undefined,
      undefined,
    ]);
    expect((await targetOf({ scalars: ['snmpInPkts'] })).counter32('snmpInPkts')).toEqual({});
  });
});
