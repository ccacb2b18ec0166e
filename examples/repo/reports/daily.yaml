# yaml-language-server: $schema=../../../schemas/resource.json
apiVersion: plumbline.dev/v1
kind: Report
metadata: {name: daily}
spec:
  description: For the morning shift.
  schedules: [mornings]
  charts:
    - {title: Processor load, rule: system/cpu, field: load}
  snapshots:
    - {title: Processors, rule: system/cpu}
---
apiVersion: plumbline.dev/v1
kind: Schedule
metadata: {name: mornings}
spec: {start: 2026-01-05T07:00, every: 1d, duration: 1m}
