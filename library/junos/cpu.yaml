# yaml-language-server: $schema=../../schemas/resource.json
apiVersion: plumbline.dev/v1
kind: Rule
metadata: {name: junos-cpu}
spec:
  name: cpu
  topic: junos
  description: No routing engine or line card stays busy.
  keys: [name, slot]
  variables:
    cpu-warning: {default: 80, description: Percent}
    cpu-critical: {default: 95, description: Percent}
    cpu-window: {default: 10m, description: The time over which the load is averaged}
  sensors:
    table:
      description: A part without memory has no processor, and gives a load of zero.
      snmp: {table: JUNIPER-MIB::jnxOperatingTable}
      frequency: 1m
      where: $jnxOperatingMemory > 0
  fields:
    name: {path: jnxOperatingDescr, default: none}
    slot: {path: index, default: none}
    state: {path: jnxOperatingState, type: integer, description: "2 running, 7 standby"}
    load: {path: jnxOperatingCPU, type: integer}
    average: {formula: "mean($load, {{cpu-window}})", type: integer}
  triggers:
    load:
      terms:
        - name: critical
          when:
            - $slot != 'none' or unknown('jnxOperatingTable has no part with memory')
            - $average >= {{cpu-critical}} for 3offset
          then: {color: red, message: $name averages $average% CPU}
        - name: busy
          when: $average >= {{cpu-warning}}
          then: {color: yellow, message: $name averages $average% CPU}
        - name: normal
          when:
            - $state == 2 or $state == 7 or unknown('it is not running')
            - $load >= 0
          then: {color: green, message: $name averages $average% CPU}
---
apiVersion: plumbline.dev/v1
kind: RuleTest
metadata: {name: junos-cpu}
spec:
  rule: junos/cpu
  samples:
    - at: 0s
      values: {index: 9.1.0.0, jnxOperatingDescr: RE0, jnxOperatingMemory: 16000, jnxOperatingState: 2}
      series: {jnxOperatingCPU: 99x3}
    - at: 0s
      values: {index: 7.1.0.0, jnxOperatingDescr: FPC0, jnxOperatingMemory: 2048}
      series: {jnxOperatingCPU: 10 100 0 10, jnxOperatingState: 2 2 6 2}
    - {at: 0s, values: {index: 2.1.0.0, jnxOperatingDescr: PEM0, jnxOperatingMemory: 0, jnxOperatingCPU: 0}}
    - {at: 8m, event: empty}
  expect:
    - {at: 0s, keys: {name: RE0, slot: 9.1.0.0}, color: yellow}
    - {at: 3m, keys: {name: RE0, slot: 9.1.0.0}, color: red, message: RE0 averages 99% CPU}
    - {at: 1m, keys: {name: FPC0, slot: 7.1.0.0}, color: green}
    - {at: 2m, keys: {name: FPC0, slot: 7.1.0.0}, color: gray, description: It is down}
    - {at: 0s, keys: {name: PEM0, slot: 2.1.0.0}, color: none}
    - {at: 7m, color: gray, description: The device is silent}
    - {at: 8m, color: gray, message: "cannot judge critical: jnxOperatingTable has no part with memory"}
