# yaml-language-server: $schema=../../../schemas/devicegroup.json
apiVersion: plumbline.dev/v1
kind: DeviceGroup
metadata: {name: core}
spec:
  devices: [core1]
  defaults:
    snmp: {community: {secret: lab-snmp}}
  playbooks:
    - name: links
    - name: system
      variables: {cpu-warning: 60}
  frequencyProfiles: [fast]
  retention: 30d
