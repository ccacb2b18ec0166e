export const JUNIPER_SMI = `
juniperMIB enterprises.2636
jnxMibs juniperMIB.3
`;

/** Only the table of operating state. The rest comes with Juniper's own files. */
export const JUNIPER_MIB = `
type JnxChassisId integer

jnxBoxAnatomy jnxMibs.1

jnxOperatingTable jnxBoxAnatomy.13 table
jnxOperatingEntry jnxOperatingTable.1 row jnxOperatingContentsIndex jnxOperatingL1Index jnxOperatingL2Index jnxOperatingL3Index
  jnxOperatingContentsIndex jnxOperatingEntry.1 integer
  jnxOperatingL1Index jnxOperatingEntry.2 integer
  jnxOperatingL2Index jnxOperatingEntry.3 integer
  jnxOperatingL3Index jnxOperatingEntry.4 integer
  jnxOperatingDescr jnxOperatingEntry.5 text
  jnxOperatingState jnxOperatingEntry.6 integer
  jnxOperatingTemp jnxOperatingEntry.7 integer
  jnxOperatingCPU jnxOperatingEntry.8 integer
  jnxOperatingISR jnxOperatingEntry.9 integer
  jnxOperatingDRAMSize jnxOperatingEntry.10 integer
  jnxOperatingBuffer jnxOperatingEntry.11 integer
  jnxOperatingHeap jnxOperatingEntry.12 integer
  jnxOperatingUpTime jnxOperatingEntry.13 integer
  jnxOperatingLastRestart jnxOperatingEntry.14 integer
  jnxOperatingMemory jnxOperatingEntry.15 integer
  jnxOperatingStateOrdered jnxOperatingEntry.16 integer
  jnxOperatingChassisId jnxOperatingEntry.17 integer
  jnxOperatingChassisDescr jnxOperatingEntry.18 text
  jnxOperatingRestartTime jnxOperatingEntry.19 date
  jnxOperating1MinLoadAvg jnxOperatingEntry.20 integer
  jnxOperating5MinLoadAvg jnxOperatingEntry.21 integer
  jnxOperating15MinLoadAvg jnxOperatingEntry.22 integer
  jnxOperating1MinAvgCPU jnxOperatingEntry.23 integer
  jnxOperating5MinAvgCPU jnxOperatingEntry.24 integer
  jnxOperating15MinAvgCPU jnxOperatingEntry.25 integer
  jnxOperatingFRUPower jnxOperatingEntry.26 integer
  jnxOperatingBufferCP jnxOperatingEntry.27 integer
  jnxOperatingMemoryCP jnxOperatingEntry.28 integer
  jnxOperatingBufferExt jnxOperatingEntry.29 integer
  jnxOperatingTemperature jnxOperatingEntry.30 integer
`;
