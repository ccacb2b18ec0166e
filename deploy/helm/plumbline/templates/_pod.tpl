{{/* Takes a list of a flag and its value, and gives nothing for an empty one. Kubernetes would expand $(NAME). */}}
{{- define "plumbline.flag" -}}
{{- if last . }}
- {{ join "=" . | replace "$" "$$" | quote }}
{{- end }}
{{- end -}}

{{- define "plumbline.args" -}}
- run
{{- with .Values.git }}
{{- if .url }}
- {{ .url | replace "$" "$$" | quote }}
{{- end }}
{{- include "plumbline.flag" (list "--branch" .branch) }}
{{- include "plumbline.flag" (list "--path" .path) }}
{{- include "plumbline.flag" (list "--status-branch" .statusBranch) }}
{{- if .knownHosts }}
- --known-hosts=/etc/plumbline/trust/known_hosts
{{- end }}
{{- if .verifyKeys }}
- --verify-keys=/etc/plumbline/trust/signing-keys
{{- end }}
{{- end }}
{{- if .Values.kube.enabled }}
- --kube
{{- if not .Values.kube.allNamespaces }}
- --kube-namespace={{ include "plumbline.watchedNamespaces" . }}
{{- end }}
{{- end }}
{{- /* A folder of its own can be private, which the volume's root is not. */}}
- --state=/var/lib/plumbline/state
{{- if or .Values.secrets .Values.cluster.enabled }}
- --secrets=/etc/plumbline/secrets
{{- end }}
- --listen={{ .Values.api.ipv6 | ternary "[::]" "0.0.0.0" }}:8470
{{- if .Values.api.tlsSecretName }}
- --tls-cert=/etc/plumbline/tls/tls.crt
- --tls-key=/etc/plumbline/tls/tls.key
{{- end }}
{{- include "plumbline.flag" (list "--trust-proxy" (join "," .Values.api.trustProxy)) }}
{{- include "plumbline.flag" (list "--history" .Values.history.url) }}
{{- include "plumbline.flag" (list "--history-read" .Values.history.readUrl) }}
{{- include "plumbline.flag" (list "--history-buffer" .Values.history.buffer) }}
{{- if .Values.cluster.enabled }}
- --cluster={{ include "plumbline.name" . }}
- --replica=$(POD_NAME)
- --peer-listen=$(POD_IP):8471
{{- end }}
- --log-level={{ .Values.logLevel }}
{{- range .Values.extraArgs }}
- {{ quote . }}
{{- end }}
{{- end -}}

{{- define "plumbline.env" -}}
- name: POD_NAME
  valueFrom:
    fieldRef: { fieldPath: metadata.name }
- name: POD_IP
  valueFrom:
    fieldRef: { fieldPath: status.podIP }
{{- if .Values.token.secretName }}
- name: PLUMBLINE_TOKEN
  valueFrom:
    secretKeyRef:
      name: {{ quote .Values.token.secretName }}
      key: {{ quote .Values.token.key }}
{{- end }}
{{- if .Values.caCertificates }}
- name: NODE_EXTRA_CA_CERTS
  value: /etc/plumbline/trust/authorities.pem
{{- end }}
{{- with .Values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end -}}

{{/* The files of the ConfigMap. Empty if there are none. */}}
{{- define "plumbline.trust" -}}
{{- $files := dict "known_hosts" .Values.git.knownHosts "signing-keys" .Values.git.verifyKeys "authorities.pem" .Values.caCertificates -}}
{{- range $name, $text := $files }}
{{- if $text }}
{{ $name }}: {{ toJson $text }}
{{- end }}
{{- end }}
{{- end -}}

{{- define "plumbline.podSecurity" -}}
{{- $context := dict "runAsNonRoot" true "fsGroupChangePolicy" "OnRootMismatch" "seccompProfile" (dict "type" "RuntimeDefault") -}}
{{- $context = mergeOverwrite $context .Values.podSecurityContext -}}
{{- $lowestPort := 1024 -}}
{{- range .Values.receivers.ports }}{{ $lowestPort = min $lowestPort .port }}{{ end -}}
{{- /* An added NET_BIND_SERVICE would not reach a process that is not root. The sysctl holds only in the pod. */ -}}
{{- if and .Values.receivers.enabled (lt $lowestPort 1024) -}}
  {{- $sysctl := dict "name" "net.ipv4.ip_unprivileged_port_start" "value" (toString $lowestPort) -}}
  {{- $_ := set $context "sysctls" (append ($context.sysctls | default list) $sysctl) -}}
{{- end -}}
{{- toYaml $context -}}
{{- end -}}
