# yaml-language-server: $schema=../../../schemas/resource.json
apiVersion: plumbline.dev/v1
kind: Rule
metadata: {name: link-state}
spec:
  topic: interfaces
  keys: [name]
  variables:
    interfaces: {default: ".*", description: Which interfaces to watch}
  sensors:
    table: {snmp: {table: IF-MIB::ifTable}, frequency: 30s}
  fields:
    name: {path: ifDescr, where: "$ifDescr =~ /{{interfaces}}/"}
  triggers:
    link:
      terms:
        - {name: disabled, when: $ifAdminStatus == 2}
        - {name: down, when: $ifOperStatus != 1, then: {color: red, message: $name is down}}
        - {name: up, then: {color: green, message: $name is up}}
---
apiVersion: plumbline.dev/v1
kind: RuleTest
metadata: {name: only-enabled-links-count}
spec:
  rule: interfaces/link-state
  samples:
    - {at: 0s, values: {ifDescr: eth0, ifAdminStatus: 1, ifOperStatus: 2}}
    - {at: 0s, values: {ifDescr: eth1, ifAdminStatus: 2, ifOperStatus: 2}}
  expect:
    - {at: 0s, keys: {name: eth0}, trigger: link, color: red, message: eth0 is down}
    - {at: 0s, keys: {name: eth1}, trigger: link, color: none}
