{{- if .Values.rbac.create }}

{{- $resources := dict "root" . "purpose" "resources" "rules" "plumbline.resourceRules" }}
{{- if .Values.kube.allNamespaces }}
  {{- include "plumbline.role" $resources }}
{{- else if .Values.kube.enabled }}
  {{- range include "plumbline.watchedNamespaces" . | splitList "," }}
    {{- include "plumbline.role" (set $resources "namespace" .) }}
  {{- end }}
{{- end }}

{{- if .Values.cluster.enabled }}
  {{- include "plumbline.role" (dict "root" . "purpose" "leases" "rules" "plumbline.leaseRules" "namespace" .Release.Namespace) }}
{{- end }}

{{- end }}
