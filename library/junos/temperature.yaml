# yaml-language-server: $schema=../../schemas/resource.json
apiVersion: plumbline.dev/v1
kind: Rule
metadata: {name: junos-temperature}
spec:
  name: temperature
  topic: junos
  description: No part of the chassis is hot.
  keys: [name, slot]
  variables:
    temperature-warning: {default: 65, description: Degrees Celsius}
    temperature-critical: {default: 80, description: Degrees Celsius}
  sensors:
    table:
      description: A part without a sensor gives zero, and each fan (4) repeats the figure of its tray.
      snmp: {table: JUNIPER-MIB::jnxOperatingTable}
      frequency: 1m
      where: $jnxOperatingTemp != 0 and ($jnxOperatingContentsIndex != 4 or $jnxOperatingL2Index == 0)
  fields:
    name: {path: jnxOperatingDescr, default: none}
    slot: {path: index, default: none}
    celsius: {path: jnxOperatingTemp, type: integer}
  triggers:
    temperature:
      terms:
        - name: critical
          when:
            - $slot != 'none' or unknown('jnxOperatingTable has no temperature')
            - $celsius >= {{temperature-critical}}
          then: {color: red, message: $name is at $celsius °C}
        - name: hot
          when: $celsius >= {{temperature-warning}}
          then: {color: yellow, message: $name is at $celsius °C}
        - name: normal
          then: {color: green, message: $name is at $celsius °C}
---
apiVersion: plumbline.dev/v1
kind: RuleTest
metadata: {name: junos-temperature}
spec:
  rule: junos/temperature
  samples:
    - at: 0s
      values: {index: 9.1.0.0, jnxOperatingDescr: RE0, jnxOperatingContentsIndex: 9}
      series: {jnxOperatingTemp: 24 70 85 0 24}
  expect:
    - {at: 0s, color: green, message: RE0 is at 24 °C}
    - {at: 1m, color: yellow}
    - {at: 2m, color: red}
    - {at: 3m, color: gray, message: "cannot judge critical: jnxOperatingTable has no temperature"}
    - {at: 4m, color: green}
    - {at: 8m, color: gray, description: The device is silent}
