# yaml-language-server: $schema=../../../schemas/ruletest.json
apiVersion: plumbline.dev/v1
kind: RuleTest
metadata: {name: link-goes-down}
spec:
  rule: interfaces/link-state
  samples:
    - {at: 0s, values: {ifDescr: xe-0/0/0, ifAdminStatus: 1, ifOperStatus: 1, ifInErrors: 0}}
    - {at: 30s, values: {ifDescr: xe-0/0/0, ifAdminStatus: 1, ifOperStatus: 2, ifInErrors: 60}}
    - {at: 60s, event: empty}
  expect:
    - {at: 0s, keys: {name: xe-0/0/0}, trigger: link, color: green}
    - {at: 30s, keys: {name: xe-0/0/0}, trigger: link, color: red, message: xe-0/0/0 is down}
    - {at: 30s, keys: {name: xe-0/0/0}, fields: {error-rate: 2}}
    - {at: 60s, keys: {name: xe-0/0/0}, trigger: link, color: none}
---
apiVersion: plumbline.dev/v1
kind: RuleTest
metadata: {name: one-spike-is-no-alarm}
spec:
  rule: system/cpu
  samples:
    - {at: 0m, values: {index: 1, hrProcessorLoad: 20}}
    - {at: 1m, values: {index: 1, hrProcessorLoad: 100}}
    - {at: 2m, values: {index: 1, hrProcessorLoad: 100}}
    - {at: 3m, values: {index: 1, hrProcessorLoad: 100}}
  expect:
    - {at: 1m, keys: {processor: 1}, trigger: load, color: green}
    - {at: 3m, keys: {processor: 1}, trigger: load, color: yellow, message: processor 1 averages 80%}
