# yaml-language-server: $schema=../../../schemas/devicegroup.json
apiVersion: plumbline.dev/v1
kind: DeviceGroup
metadata: {name: edge}
spec:
  selector: {matchLabels: {role: edge}}
  defaults:
    snmp: {community: {secret: lab-snmp}}
  playbooks:
    - name: links
      variables: {interfaces: "^(xe|et)-"}
    - name: system
  frequencyProfiles: [fast]
