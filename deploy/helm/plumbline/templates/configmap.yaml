{{- with include "plumbline.trust" . -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "plumbline.name" $ }}-trust
  namespace: {{ quote $.Release.Namespace }}
  labels: {{- include "plumbline.labels" $ | nindent 4 }}
data: {{- trim . | nindent 2 }}
{{- end }}
