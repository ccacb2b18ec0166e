# yaml-language-server: $schema=../../../schemas/playbook.json
apiVersion: plumbline.dev/v1
kind: Playbook
metadata: {name: links}
spec:
  rules: [interfaces/link-state]
---
apiVersion: plumbline.dev/v1
kind: Playbook
metadata: {name: system}
spec:
  rules: [system/cpu]
