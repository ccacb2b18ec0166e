# yaml-language-server: $schema=../../../schemas/device.json
# The demo's simulated devices. It rewrites these ports to free ones.
apiVersion: plumbline.dev/v1
kind: Device
metadata:
  name: edge1
  labels: {role: edge, site: ams}
spec:
  host: 127.0.0.1
  snmp: {port: 16101}
---
apiVersion: plumbline.dev/v1
kind: Device
metadata:
  name: edge2
  labels: {role: edge, site: fra}
spec:
  host: 127.0.0.1
  snmp: {port: 16102}
---
apiVersion: plumbline.dev/v1
kind: Device
metadata:
  name: core1
  labels: {role: core, site: ams}
spec:
  host: 127.0.0.1
  snmp: {port: 16103}
