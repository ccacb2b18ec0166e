/** A name imported from one of these is looked for in all built-in modules, so none needs its file. */
export const STANDARD_MODULES = new Set([
  'SNMPv2-SMI',
  'SNMPv2-SMI-v1',
  'SNMPv2-TC',
  'SNMPv2-TC-v1',
  'RFC1065-SMI',
  'RFC1155-SMI',
  'RFC1158-MIB',
  'RFC1213-MIB',
]);

/**
 * The top of the OID tree, the groups of MIB-II, and the types of the SMI, SNMPv2-TC, SNMP-FRAMEWORK-MIB,
 * INET-ADDRESS-MIB and other modules that vendors import. These types are found whatever module is named.
 */
export const STANDARD_NAMES = `
ccitt 0
zeroDotZero ccitt.0
iso 1
org iso.3
dod org.6
internet dod.1
directory internet.1
mgmt internet.2
mib-2 mgmt.1
at mib-2.3
ip mib-2.4
icmp mib-2.5
tcp mib-2.6
udp mib-2.7
egp mib-2.8
transmission mib-2.10
experimental internet.3
private internet.4
enterprises private.1
security internet.5
snmpV2 internet.6
snmpDomains snmpV2.1
snmpProxys snmpV2.2
snmpModules snmpV2.3

type INTEGER integer
type Integer32 integer
type Unsigned32 integer
type Gauge integer
type Gauge32 integer
type TimeTicks integer
type Counter64 integer
type Counter counter32
type Counter32 counter32
type IpAddress ip
type BITS binary
type Opaque binary
type ObjectName oid
type NetworkAddress unknown

type DisplayString text
type PhysAddress binary
type MacAddress binary:6
type DateAndTime date
type TruthValue integer
type TestAndIncr integer
type RowStatus integer
type TimeStamp integer
type TimeInterval integer
type StorageType integer
type AutonomousType oid
type InstancePointer oid
type VariablePointer oid
type RowPointer oid
type TDomain oid
type TAddress octets

type SnmpAdminString text
type SnmpEngineID binary
type SnmpSecurityModel integer
type SnmpMessageProcessingModel integer
type SnmpSecurityLevel integer

type InetAddress inet
type InetAddressIPv4 inet:4
type InetAddressIPv6 inet:16
type InetAddressIPv4z binary:8
type InetAddressIPv6z binary:20
type InetAddressDNS text
type InetAddressType integer
type InetAddressPrefixLength integer
type InetPortNumber integer
type InetAutonomousSystemNumber integer
type InetScopeType integer
type InetZoneIndex integer
type InetVersion integer
type Ipv6Address inet:16

type IANAifType integer
type IANAtunnelType integer
type IANAPhysicalClass integer
type AddressFamilyNumbers integer
type CounterBasedGauge64 integer
type ZeroBasedCounter64 integer
type TimeFilter integer
type ZeroBasedCounter32 integer
type UUIDorZero binary
`;
