{{- /* With one replica, a budget would either allow everything or block every drain. */ -}}
{{- if gt (int .Values.replicas) 1 -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "plumbline.name" . | quote }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "plumbline.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "plumbline.selector" . | nindent 6 }}
{{- end }}
