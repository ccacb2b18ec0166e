/** RFC 2790. */
export const HOST_RESOURCES_MIB = `
type ProductID oid
type InternationalDisplayString text
type KBytes integer

host mib-2.25
hrSystem host.1
hrSystemUptime hrSystem.1 integer
hrSystemDate hrSystem.2 date
hrSystemInitialLoadDevice hrSystem.3 integer
hrSystemInitialLoadParameters hrSystem.4 text
hrSystemNumUsers hrSystem.5 integer
hrSystemProcesses hrSystem.6 integer
hrSystemMaxProcesses hrSystem.7 integer
hrStorage host.2
hrMemorySize hrStorage.2 integer

hrStorageTable hrStorage.3 table
hrStorageEntry hrStorageTable.1 row hrStorageIndex
  hrStorageIndex hrStorageEntry.1 integer
  hrStorageType hrStorageEntry.2 oid
  hrStorageDescr hrStorageEntry.3 text
  hrStorageAllocationUnits hrStorageEntry.4 integer
  hrStorageSize hrStorageEntry.5 integer
  hrStorageUsed hrStorageEntry.6 integer
  hrStorageAllocationFailures hrStorageEntry.7 counter32

hrDevice host.3

hrDeviceTable hrDevice.2 table
hrDeviceEntry hrDeviceTable.1 row hrDeviceIndex
  hrDeviceIndex hrDeviceEntry.1 integer
  hrDeviceType hrDeviceEntry.2 oid
  hrDeviceDescr hrDeviceEntry.3 text
  hrDeviceID hrDeviceEntry.4 oid
  hrDeviceStatus hrDeviceEntry.5 integer
  hrDeviceErrors hrDeviceEntry.6 counter32

hrProcessorTable hrDevice.3 table
hrProcessorEntry hrProcessorTable.1 row hrDeviceIndex
  hrProcessorFrwID hrProcessorEntry.1 oid
  hrProcessorLoad hrProcessorEntry.2 integer

hrNetworkTable hrDevice.4 table
hrNetworkEntry hrNetworkTable.1 row hrDeviceIndex
  hrNetworkIfIndex hrNetworkEntry.1 integer

hrPrinterTable hrDevice.5 table
hrPrinterEntry hrPrinterTable.1 row hrDeviceIndex
  hrPrinterStatus hrPrinterEntry.1 integer
  hrPrinterDetectedErrorState hrPrinterEntry.2 binary

hrDiskStorageTable hrDevice.6 table
hrDiskStorageEntry hrDiskStorageTable.1 row hrDeviceIndex
  hrDiskStorageAccess hrDiskStorageEntry.1 integer
  hrDiskStorageMedia hrDiskStorageEntry.2 integer
  hrDiskStorageRemoveble hrDiskStorageEntry.3 integer
  hrDiskStorageCapacity hrDiskStorageEntry.4 integer

hrPartitionTable hrDevice.7 table
hrPartitionEntry hrPartitionTable.1 row hrDeviceIndex hrPartitionIndex
  hrPartitionIndex hrPartitionEntry.1 integer
  hrPartitionLabel hrPartitionEntry.2 text
  hrPartitionID hrPartitionEntry.3 octets
  hrPartitionSize hrPartitionEntry.4 integer
  hrPartitionFSIndex hrPartitionEntry.5 integer

hrFSTable hrDevice.8 table
hrFSEntry hrFSTable.1 row hrFSIndex
  hrFSIndex hrFSEntry.1 integer
  hrFSMountPoint hrFSEntry.2 text
  hrFSRemoteMountPoint hrFSEntry.3 text
  hrFSType hrFSEntry.4 oid
  hrFSAccess hrFSEntry.5 integer
  hrFSBootable hrFSEntry.6 integer
  hrFSStorageIndex hrFSEntry.7 integer
  hrFSLastFullBackupDate hrFSEntry.8 date
  hrFSLastPartialBackupDate hrFSEntry.9 date

hrSWRun host.4
hrSWOSIndex hrSWRun.1 integer

hrSWRunTable hrSWRun.2 table
hrSWRunEntry hrSWRunTable.1 row hrSWRunIndex
  hrSWRunIndex hrSWRunEntry.1 integer
  hrSWRunName hrSWRunEntry.2 text
  hrSWRunID hrSWRunEntry.3 oid
  hrSWRunPath hrSWRunEntry.4 text
  hrSWRunParameters hrSWRunEntry.5 text
  hrSWRunType hrSWRunEntry.6 integer
  hrSWRunStatus hrSWRunEntry.7 integer

hrSWRunPerf host.5

hrSWRunPerfTable hrSWRunPerf.1 table
hrSWRunPerfEntry hrSWRunPerfTable.1 augments hrSWRunEntry
  hrSWRunPerfCPU hrSWRunPerfEntry.1 integer
  hrSWRunPerfMem hrSWRunPerfEntry.2 integer

hrSWInstalled host.6
hrSWInstalledLastChange hrSWInstalled.1 integer
hrSWInstalledLastUpdateTime hrSWInstalled.2 integer

hrSWInstalledTable hrSWInstalled.3 table
hrSWInstalledEntry hrSWInstalledTable.1 row hrSWInstalledIndex
  hrSWInstalledIndex hrSWInstalledEntry.1 integer
  hrSWInstalledName hrSWInstalledEntry.2 text
  hrSWInstalledID hrSWInstalledEntry.3 oid
  hrSWInstalledType hrSWInstalledEntry.4 integer
  hrSWInstalledDate hrSWInstalledEntry.5 date
`;
