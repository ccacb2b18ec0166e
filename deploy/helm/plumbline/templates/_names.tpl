{{/* A StatefulSet's name may have 52 characters: its pods get a label that adds 11. */}}
{{- define "plumbline.name" -}}
{{- $standard := contains "plumbline" .Release.Name | ternary .Release.Name (print .Release.Name "-plumbline") -}}
{{- .Values.fullnameOverride | default $standard | trunc 52 | trimSuffix "-" -}}
{{- end -}}

{{- define "plumbline.serviceAccount" -}}
{{- .Values.serviceAccount.name | default (include "plumbline.name" .) -}}
{{- end -}}

{{- define "plumbline.image" -}}
{{- with .Values.image -}}
{{- .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag | default $.Chart.AppVersion }}{{ end -}}
{{- end -}}
{{- end -}}

{{- define "plumbline.selector" -}}
app.kubernetes.io/name: plumbline
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "plumbline.labels" -}}
{{ include "plumbline.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ print .Chart.Name "-" .Chart.Version | replace "+" "_" | trunc 63 | quote }}
{{- end -}}

{{/* With commas between them. */}}
{{- define "plumbline.watchedNamespaces" -}}
{{- .Values.kube.namespaces | default (list .Release.Namespace) | join "," -}}
{{- end -}}

{{- define "plumbline.scheme" -}}
{{- if .Values.api.tlsSecretName }}https{{ else }}http{{ end -}}
{{- end -}}
