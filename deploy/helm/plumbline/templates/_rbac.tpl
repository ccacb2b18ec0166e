{{- define "plumbline.resourceRules" -}}
{{- $resources := list
  "blackouts" "components" "destinations" "devicegroups" "devices" "frequencyprofiles" "networkgroups" "playbooks"
  "reports" "rollouts" "rules" "schedules" "summarizationprofiles" "syslogpatterns" "syslogpatternsets"
  "taggingprofiles"
-}}
- apiGroups: [plumbline.dev]
  verbs: [list, watch]
  resources: {{- toYaml $resources | nindent 4 }}
- apiGroups: [plumbline.dev]
  verbs: [patch]
  resources:
    {{- range $resources }}
    - {{ . }}/status
    {{- end }}
{{- end -}}

{{- define "plumbline.leaseRules" -}}
- apiGroups: [coordination.k8s.io]
  verbs: [get, list, create, update, delete]
  resources: [leases]
{{- end -}}

{{/* A role with its binding. Takes root, purpose, rules (a template's name), and namespace unless it is for all. */}}
{{- define "plumbline.role" -}}
{{- $kind := empty .namespace | ternary "ClusterRole" "Role" -}}
{{- /* Releases of one name in two namespaces may watch the same third. */ -}}
{{- $name := list .root.Release.Namespace (include "plumbline.name" .root) .purpose | join "." }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
metadata:
  name: {{ $name }}
  {{- with .namespace }}
  namespace: {{ quote . }}
  {{- end }}
  labels: {{- include "plumbline.labels" .root | nindent 4 }}
rules: {{- include .rules . | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata:
  name: {{ $name }}
  {{- with .namespace }}
  namespace: {{ quote . }}
  {{- end }}
  labels: {{- include "plumbline.labels" .root | nindent 4 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $kind }}
  name: {{ $name }}
subjects:
  - kind: ServiceAccount
    name: {{ include "plumbline.serviceAccount" .root | quote }}
    namespace: {{ quote .root.Release.Namespace }}
{{- end -}}
