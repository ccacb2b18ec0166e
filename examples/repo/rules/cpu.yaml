# yaml-language-server: $schema=../../../schemas/rule.json
apiVersion: plumbline.dev/v1
kind: Rule
metadata: {name: cpu}
spec:
  topic: system
  description: No processor is busy for long.
  keys: [processor]
  variables:
    cpu-warning: {default: 75, description: Percent}
    cpu-critical: {default: 90, description: Percent}
  sensors:
    processors:
      snmp: {table: HOST-RESOURCES-MIB::hrProcessorTable}
      frequency: 1m
  fields:
    processor: {path: index}
    load: {path: hrProcessorLoad, type: integer}
    average: {formula: "mean($load, 5offset)", type: integer}
  triggers:
    load:
      terms:
        - name: critical
          when: $average >= {{cpu-critical}}
          then: {color: red, message: processor $processor averages $average%}
        - name: busy
          when: $average >= {{cpu-warning}}
          then: {color: yellow, message: processor $processor averages $average%}
        - name: normal
          then: {color: green, message: processor $processor is at $load%}
