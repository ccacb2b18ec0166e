/** RFC 4750. */
export const OSPF_MIB = `
type HelloRange integer
type BigMetric integer
type PositiveInteger integer
type OspfAuthenticationType integer
type AreaID ip
type RouterID ip
type TOSType integer
type Status integer
type Metric integer
type UpToMaxAge integer
type DesignatedRouterPriority integer

ospf mib-2.14
ospfGeneralGroup ospf.1
ospfRouterId ospfGeneralGroup.1 ip
ospfAdminStat ospfGeneralGroup.2 integer
ospfVersionNumber ospfGeneralGroup.3 integer
ospfAreaBdrRtrStatus ospfGeneralGroup.4 integer
ospfASBdrRtrStatus ospfGeneralGroup.5 integer
ospfExternLsaCount ospfGeneralGroup.6 integer
ospfExternLsaCksumSum ospfGeneralGroup.7 integer
ospfTOSSupport ospfGeneralGroup.8 integer
ospfOriginateNewLsas ospfGeneralGroup.9 counter32
ospfRxNewLsas ospfGeneralGroup.10 counter32
ospfExtLsdbLimit ospfGeneralGroup.11 integer
ospfMulticastExtensions ospfGeneralGroup.12 integer
ospfExitOverflowInterval ospfGeneralGroup.13 integer
ospfDemandExtensions ospfGeneralGroup.14 integer
ospfRFC1583Compatibility ospfGeneralGroup.15 integer
ospfOpaqueLsaSupport ospfGeneralGroup.16 integer
ospfReferenceBandwidth ospfGeneralGroup.17 integer
ospfRestartSupport ospfGeneralGroup.18 integer
ospfRestartInterval ospfGeneralGroup.19 integer
ospfRestartStrictLsaChecking ospfGeneralGroup.20 integer
ospfRestartStatus ospfGeneralGroup.21 integer
ospfRestartAge ospfGeneralGroup.22 integer
ospfRestartExitReason ospfGeneralGroup.23 integer
ospfAsLsaCount ospfGeneralGroup.24 integer
ospfAsLsaCksumSum ospfGeneralGroup.25 integer
ospfStubRouterSupport ospfGeneralGroup.26 integer
ospfStubRouterAdvertisement ospfGeneralGroup.27 integer
ospfDiscontinuityTime ospfGeneralGroup.28 integer

ospfAreaTable ospf.2 table
ospfAreaEntry ospfAreaTable.1 row ospfAreaId
  ospfAreaId ospfAreaEntry.1 ip
  ospfAuthType ospfAreaEntry.2 integer
  ospfImportAsExtern ospfAreaEntry.3 integer
  ospfSpfRuns ospfAreaEntry.4 counter32
  ospfAreaBdrRtrCount ospfAreaEntry.5 integer
  ospfAsBdrRtrCount ospfAreaEntry.6 integer
  ospfAreaLsaCount ospfAreaEntry.7 integer
  ospfAreaLsaCksumSum ospfAreaEntry.8 integer
  ospfAreaSummary ospfAreaEntry.9 integer
  ospfAreaStatus ospfAreaEntry.10 integer
  ospfAreaNssaTranslatorRole ospfAreaEntry.11 integer
  ospfAreaNssaTranslatorState ospfAreaEntry.12 integer
  ospfAreaNssaTranslatorStabilityInterval ospfAreaEntry.13 integer
  ospfAreaNssaTranslatorEvents ospfAreaEntry.14 counter32

ospfStubAreaTable ospf.3 table
ospfStubAreaEntry ospfStubAreaTable.1 row ospfStubAreaId ospfStubTOS
  ospfStubAreaId ospfStubAreaEntry.1 ip
  ospfStubTOS ospfStubAreaEntry.2 integer
  ospfStubMetric ospfStubAreaEntry.3 integer
  ospfStubStatus ospfStubAreaEntry.4 integer
  ospfStubMetricType ospfStubAreaEntry.5 integer

ospfLsdbTable ospf.4 table
ospfLsdbEntry ospfLsdbTable.1 row ospfLsdbAreaId ospfLsdbType ospfLsdbLsid ospfLsdbRouterId
  ospfLsdbAreaId ospfLsdbEntry.1 ip
  ospfLsdbType ospfLsdbEntry.2 integer
  ospfLsdbLsid ospfLsdbEntry.3 ip
  ospfLsdbRouterId ospfLsdbEntry.4 ip
  ospfLsdbSequence ospfLsdbEntry.5 integer
  ospfLsdbAge ospfLsdbEntry.6 integer
  ospfLsdbChecksum ospfLsdbEntry.7 integer
  ospfLsdbAdvertisement ospfLsdbEntry.8 binary

ospfAreaRangeTable ospf.5 table
ospfAreaRangeEntry ospfAreaRangeTable.1 row ospfAreaRangeAreaId ospfAreaRangeNet
  ospfAreaRangeAreaId ospfAreaRangeEntry.1 ip
  ospfAreaRangeNet ospfAreaRangeEntry.2 ip
  ospfAreaRangeMask ospfAreaRangeEntry.3 ip
  ospfAreaRangeStatus ospfAreaRangeEntry.4 integer
  ospfAreaRangeEffect ospfAreaRangeEntry.5 integer

ospfHostTable ospf.6 table
ospfHostEntry ospfHostTable.1 row ospfHostIpAddress ospfHostTOS
  ospfHostIpAddress ospfHostEntry.1 ip
  ospfHostTOS ospfHostEntry.2 integer
  ospfHostMetric ospfHostEntry.3 integer
  ospfHostStatus ospfHostEntry.4 integer
  ospfHostAreaID ospfHostEntry.5 ip
  ospfHostCfgAreaID ospfHostEntry.6 ip

ospfIfTable ospf.7 table
ospfIfEntry ospfIfTable.1 row ospfIfIpAddress ospfAddressLessIf
  ospfIfIpAddress ospfIfEntry.1 ip
  ospfAddressLessIf ospfIfEntry.2 integer
  ospfIfAreaId ospfIfEntry.3 ip
  ospfIfType ospfIfEntry.4 integer
  ospfIfAdminStat ospfIfEntry.5 integer
  ospfIfRtrPriority ospfIfEntry.6 integer
  ospfIfTransitDelay ospfIfEntry.7 integer
  ospfIfRetransInterval ospfIfEntry.8 integer
  ospfIfHelloInterval ospfIfEntry.9 integer
  ospfIfRtrDeadInterval ospfIfEntry.10 integer
  ospfIfPollInterval ospfIfEntry.11 integer
  ospfIfState ospfIfEntry.12 integer
  ospfIfDesignatedRouter ospfIfEntry.13 ip
  ospfIfBackupDesignatedRouter ospfIfEntry.14 ip
  ospfIfEvents ospfIfEntry.15 counter32
  ospfIfAuthKey ospfIfEntry.16 octets
  ospfIfStatus ospfIfEntry.17 integer
  ospfIfMulticastForwarding ospfIfEntry.18 integer
  ospfIfDemand ospfIfEntry.19 integer
  ospfIfAuthType ospfIfEntry.20 integer
  ospfIfLsaCount ospfIfEntry.21 integer
  ospfIfLsaCksumSum ospfIfEntry.22 integer
  ospfIfDesignatedRouterId ospfIfEntry.23 ip
  ospfIfBackupDesignatedRouterId ospfIfEntry.24 ip

ospfIfMetricTable ospf.8 table
ospfIfMetricEntry ospfIfMetricTable.1 row ospfIfMetricIpAddress ospfIfMetricAddressLessIf ospfIfMetricTOS
  ospfIfMetricIpAddress ospfIfMetricEntry.1 ip
  ospfIfMetricAddressLessIf ospfIfMetricEntry.2 integer
  ospfIfMetricTOS ospfIfMetricEntry.3 integer
  ospfIfMetricValue ospfIfMetricEntry.4 integer
  ospfIfMetricStatus ospfIfMetricEntry.5 integer

ospfVirtIfTable ospf.9 table
ospfVirtIfEntry ospfVirtIfTable.1 row ospfVirtIfAreaId ospfVirtIfNeighbor
  ospfVirtIfAreaId ospfVirtIfEntry.1 ip
  ospfVirtIfNeighbor ospfVirtIfEntry.2 ip
  ospfVirtIfTransitDelay ospfVirtIfEntry.3 integer
  ospfVirtIfRetransInterval ospfVirtIfEntry.4 integer
  ospfVirtIfHelloInterval ospfVirtIfEntry.5 integer
  ospfVirtIfRtrDeadInterval ospfVirtIfEntry.6 integer
  ospfVirtIfState ospfVirtIfEntry.7 integer
  ospfVirtIfEvents ospfVirtIfEntry.8 counter32
  ospfVirtIfAuthKey ospfVirtIfEntry.9 octets
  ospfVirtIfStatus ospfVirtIfEntry.10 integer
  ospfVirtIfAuthType ospfVirtIfEntry.11 integer
  ospfVirtIfLsaCount ospfVirtIfEntry.12 integer
  ospfVirtIfLsaCksumSum ospfVirtIfEntry.13 integer

ospfNbrTable ospf.10 table
ospfNbrEntry ospfNbrTable.1 row ospfNbrIpAddr ospfNbrAddressLessIndex
  ospfNbrIpAddr ospfNbrEntry.1 ip
  ospfNbrAddressLessIndex ospfNbrEntry.2 integer
  ospfNbrRtrId ospfNbrEntry.3 ip
  ospfNbrOptions ospfNbrEntry.4 integer
  ospfNbrPriority ospfNbrEntry.5 integer
  ospfNbrState ospfNbrEntry.6 integer
  ospfNbrEvents ospfNbrEntry.7 counter32
  ospfNbrLsRetransQLen ospfNbrEntry.8 integer
  ospfNbmaNbrStatus ospfNbrEntry.9 integer
  ospfNbmaNbrPermanence ospfNbrEntry.10 integer
  ospfNbrHelloSuppressed ospfNbrEntry.11 integer
  ospfNbrRestartHelperStatus ospfNbrEntry.12 integer
  ospfNbrRestartHelperAge ospfNbrEntry.13 integer
  ospfNbrRestartHelperExitReason ospfNbrEntry.14 integer

ospfVirtNbrTable ospf.11 table
ospfVirtNbrEntry ospfVirtNbrTable.1 row ospfVirtNbrArea ospfVirtNbrRtrId
  ospfVirtNbrArea ospfVirtNbrEntry.1 ip
  ospfVirtNbrRtrId ospfVirtNbrEntry.2 ip
  ospfVirtNbrIpAddr ospfVirtNbrEntry.3 ip
  ospfVirtNbrOptions ospfVirtNbrEntry.4 integer
  ospfVirtNbrState ospfVirtNbrEntry.5 integer
  ospfVirtNbrEvents ospfVirtNbrEntry.6 counter32
  ospfVirtNbrLsRetransQLen ospfVirtNbrEntry.7 integer
  ospfVirtNbrHelloSuppressed ospfVirtNbrEntry.8 integer
  ospfVirtNbrRestartHelperStatus ospfVirtNbrEntry.9 integer
  ospfVirtNbrRestartHelperAge ospfVirtNbrEntry.10 integer
  ospfVirtNbrRestartHelperExitReason ospfVirtNbrEntry.11 integer

ospfExtLsdbTable ospf.12 table
ospfExtLsdbEntry ospfExtLsdbTable.1 row ospfExtLsdbType ospfExtLsdbLsid ospfExtLsdbRouterId
  ospfExtLsdbType ospfExtLsdbEntry.1 integer
  ospfExtLsdbLsid ospfExtLsdbEntry.2 ip
  ospfExtLsdbRouterId ospfExtLsdbEntry.3 ip
  ospfExtLsdbSequence ospfExtLsdbEntry.4 integer
  ospfExtLsdbAge ospfExtLsdbEntry.5 integer
  ospfExtLsdbChecksum ospfExtLsdbEntry.6 integer
  ospfExtLsdbAdvertisement ospfExtLsdbEntry.7 binary:36

ospfAreaAggregateTable ospf.14 table
ospfAreaAggregateEntry ospfAreaAggregateTable.1 row ospfAreaAggregateAreaID ospfAreaAggregateLsdbType ospfAreaAggregateNet ospfAreaAggregateMask
  ospfAreaAggregateAreaID ospfAreaAggregateEntry.1 ip
  ospfAreaAggregateLsdbType ospfAreaAggregateEntry.2 integer
  ospfAreaAggregateNet ospfAreaAggregateEntry.3 ip
  ospfAreaAggregateMask ospfAreaAggregateEntry.4 ip
  ospfAreaAggregateStatus ospfAreaAggregateEntry.5 integer
  ospfAreaAggregateEffect ospfAreaAggregateEntry.6 integer
  ospfAreaAggregateExtRouteTag ospfAreaAggregateEntry.7 integer

ospfLocalLsdbTable ospf.17 table
ospfLocalLsdbEntry ospfLocalLsdbTable.1 row ospfLocalLsdbIpAddress ospfLocalLsdbAddressLessIf ospfLocalLsdbType ospfLocalLsdbLsid ospfLocalLsdbRouterId
  ospfLocalLsdbIpAddress ospfLocalLsdbEntry.1 ip unreadable
  ospfLocalLsdbAddressLessIf ospfLocalLsdbEntry.2 integer unreadable
  ospfLocalLsdbType ospfLocalLsdbEntry.3 integer unreadable
  ospfLocalLsdbLsid ospfLocalLsdbEntry.4 ip unreadable
  ospfLocalLsdbRouterId ospfLocalLsdbEntry.5 ip unreadable
  ospfLocalLsdbSequence ospfLocalLsdbEntry.6 integer
  ospfLocalLsdbAge ospfLocalLsdbEntry.7 integer
  ospfLocalLsdbChecksum ospfLocalLsdbEntry.8 integer
  ospfLocalLsdbAdvertisement ospfLocalLsdbEntry.9 binary

ospfVirtLocalLsdbTable ospf.18 table
ospfVirtLocalLsdbEntry ospfVirtLocalLsdbTable.1 row ospfVirtLocalLsdbTransitArea ospfVirtLocalLsdbNeighbor ospfVirtLocalLsdbType ospfVirtLocalLsdbLsid ospfVirtLocalLsdbRouterId
  ospfVirtLocalLsdbTransitArea ospfVirtLocalLsdbEntry.1 ip unreadable
  ospfVirtLocalLsdbNeighbor ospfVirtLocalLsdbEntry.2 ip unreadable
  ospfVirtLocalLsdbType ospfVirtLocalLsdbEntry.3 integer unreadable
  ospfVirtLocalLsdbLsid ospfVirtLocalLsdbEntry.4 ip unreadable
  ospfVirtLocalLsdbRouterId ospfVirtLocalLsdbEntry.5 ip unreadable
  ospfVirtLocalLsdbSequence ospfVirtLocalLsdbEntry.6 integer
  ospfVirtLocalLsdbAge ospfVirtLocalLsdbEntry.7 integer
  ospfVirtLocalLsdbChecksum ospfVirtLocalLsdbEntry.8 integer
  ospfVirtLocalLsdbAdvertisement ospfVirtLocalLsdbEntry.9 binary

ospfAsLsdbTable ospf.19 table
ospfAsLsdbEntry ospfAsLsdbTable.1 row ospfAsLsdbType ospfAsLsdbLsid ospfAsLsdbRouterId
  ospfAsLsdbType ospfAsLsdbEntry.1 integer unreadable
  ospfAsLsdbLsid ospfAsLsdbEntry.2 ip unreadable
  ospfAsLsdbRouterId ospfAsLsdbEntry.3 ip unreadable
  ospfAsLsdbSequence ospfAsLsdbEntry.4 integer
  ospfAsLsdbAge ospfAsLsdbEntry.5 integer
  ospfAsLsdbChecksum ospfAsLsdbEntry.6 integer
  ospfAsLsdbAdvertisement ospfAsLsdbEntry.7 binary

ospfAreaLsaCountTable ospf.20 table
ospfAreaLsaCountEntry ospfAreaLsaCountTable.1 row ospfAreaLsaCountAreaId ospfAreaLsaCountLsaType
  ospfAreaLsaCountAreaId ospfAreaLsaCountEntry.1 ip unreadable
  ospfAreaLsaCountLsaType ospfAreaLsaCountEntry.2 integer unreadable
  ospfAreaLsaCountNumber ospfAreaLsaCountEntry.3 integer
`;
