{{- $name := include "plumbline.name" . -}}
apiVersion: v1
kind: Service
metadata:
  name: {{ quote $name }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "plumbline.labels" . | nindent 4 }}
  {{- with .Values.api.service.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.api.service.type }}
  selector: {{- include "plumbline.selector" . | nindent 4 }}
  ports:
    - name: api
      port: {{ .Values.api.service.port }}
      targetPort: api
      appProtocol: {{ include "plumbline.scheme" . }}
---
# Names each pod, also one that is not ready: its API says why.
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}-pods
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "plumbline.labels" . | nindent 4 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{- include "plumbline.selector" . | nindent 4 }}
  ports:
    - { name: api, port: 8470, targetPort: api }
{{- if .Values.receivers.enabled }}
{{- $service := .Values.receivers.service }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}-receivers
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "plumbline.labels" . | nindent 4 }}
  {{- with $service.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ $service.type }}
  {{- if ne $service.type "ClusterIP" }}
  # A device is known by the address that it sends from, which a hop to another node would replace.
  externalTrafficPolicy: Local
  {{- end }}
  {{- with $service.loadBalancerSourceRanges }}
  loadBalancerSourceRanges: {{- toYaml . | nindent 4 }}
  {{- end }}
  selector: {{- include "plumbline.selector" . | nindent 4 }}
  ports: {{- toYaml .Values.receivers.ports | nindent 4 }}
{{- end }}
