{{- if .Values.networkPolicy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "plumbline.name" . | quote }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "plumbline.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "plumbline.selector" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - { port: 8470, protocol: TCP }
      {{- with .Values.networkPolicy.apiFrom }}
      from: {{- toYaml . | nindent 8 }}
      {{- end }}
    {{- if .Values.cluster.enabled }}
    - ports:
        - { port: 8471, protocol: TCP }
      from:
        - podSelector:
            matchLabels: {{- include "plumbline.selector" . | nindent 14 }}
    {{- end }}
    {{- if .Values.receivers.enabled }}
    - ports:
        {{- range .Values.receivers.ports }}
        - { port: {{ .port }}, protocol: {{ .protocol }} }
        {{- end }}
      {{- with .Values.networkPolicy.receiversFrom }}
      from: {{- toYaml . | nindent 8 }}
      {{- end }}
    {{- end }}
{{- end }}
