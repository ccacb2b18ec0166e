# yaml-language-server: $schema=../../schemas/resource.json
apiVersion: plumbline.dev/v1
kind: Rule
metadata: {name: junos-memory}
spec:
  name: memory
  topic: junos
  description: No routing engine or line card is running out of memory.
  keys: [name, slot]
  variables:
    memory-warning: {default: 85, description: Percent}
    memory-critical: {default: 95, description: Percent}
  sensors:
    table:
      snmp: {table: JUNIPER-MIB::jnxOperatingTable}
      frequency: 1m
      where: $jnxOperatingMemory > 0
  fields:
    name: {path: jnxOperatingDescr, default: none}
    slot: {path: index, default: none}
    state: {path: jnxOperatingState, type: integer, description: "2 running, 7 standby"}
    buffer: {path: jnxOperatingBuffer, type: integer, description: "Percent. On a routing engine, of all its memory."}
    heap: {path: jnxOperatingHeap, type: integer, description: Percent. Only line cards have one.}
  triggers:
    use:
      terms:
        - name: critical
          when:
            - $slot != 'none' or unknown('jnxOperatingTable has no part with memory')
            - $buffer >= {{memory-critical}} or $heap >= {{memory-critical}} for 3offset
          then: {color: red, message: $name uses $buffer% of its memory and $heap% of its heap}
        - name: high
          when: $buffer >= {{memory-warning}} or $heap >= {{memory-warning}}
          then: {color: yellow, message: $name uses $buffer% of its memory and $heap% of its heap}
        - name: normal
          description: Zero means that the figure is not to be had.
          when: (($state == 2 or $state == 7) and $buffer + $heap > 0) or unknown('it gives no figure')
          then: {color: green, message: $name uses $buffer% of its memory and $heap% of its heap}
---
apiVersion: plumbline.dev/v1
kind: RuleTest
metadata: {name: junos-memory}
spec:
  rule: junos/memory
  samples:
    - at: 0s
      values: {index: 7.1.0.0, jnxOperatingDescr: FPC0, jnxOperatingMemory: 2048, jnxOperatingState: 2}
      series: {jnxOperatingBuffer: 14 90 14x2 0 14, jnxOperatingHeap: 10x1 97x2 0 10}
    - {at: 11m, event: empty}
  expect:
    - {at: 0s, color: green, message: FPC0 uses 14% of its memory and 10% of its heap}
    - {at: 1m, color: yellow}
    - {at: 4m, color: red}
    - {at: 5m, color: gray}
    - {at: 6m, color: green}
    - {at: 10m, color: gray, description: The device is silent}
    - {at: 11m, color: gray, message: "cannot judge critical: jnxOperatingTable has no part with memory"}
