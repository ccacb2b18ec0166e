{{/* What values.schema.json cannot say, or not in words that help. */}}
{{- define "plumbline.check" -}}
{{- if not .Values.image.repository -}}
  {{- fail "image.repository is not set. No image is published: build the Dockerfile, push it, and give its name." -}}
{{- end -}}
{{- if not (regexMatch "^[a-z]([-a-z0-9]*[a-z0-9])?$" (include "plumbline.name" .)) -}}
  {{- fail (printf "%q cannot name a Service. Set fullnameOverride to a small letter followed by small letters, digits and dashes." (include "plumbline.name" .)) -}}
{{- end -}}
{{- if not (or .Values.serviceAccount.create .Values.serviceAccount.name) -}}
  {{- fail "serviceAccount.create is off. Give the account to use in serviceAccount.name." -}}
{{- end -}}
{{- include "plumbline.checkSources" .Values -}}
{{- include "plumbline.checkCluster" .Values -}}
{{- include "plumbline.checkSecrets" .Values -}}
{{- include "plumbline.checkReceivers" .Values -}}
{{- end -}}

{{- define "plumbline.checkSources" -}}
{{- if not (or .git.url .kube.enabled) -}}
  {{- fail "there is no source. Set git.url, or kube.enabled, or both." -}}
{{- end -}}
{{- $isHttp := regexMatch "^(?i)https?://" .git.url -}}
{{- $isSsh := regexMatch "^((?i)ssh://|[^-/:@][^/:@]*@[^/]+:)" .git.url -}}
{{- if and .git.url (not (or $isHttp $isSsh)) -}}
  {{- fail "git.url is not a remote. Write https://host/path, ssh://host/path or user@host:path." -}}
{{- end -}}
{{- if regexMatch "://[^/@]*:[^/]*@" .git.url -}}
  {{- fail "git.url holds a password, which all who may list pods would see. Put it in the key git-token of a Secret in secrets." -}}
{{- end -}}
{{- if and $isSsh (not .git.knownHosts) -}}
  {{- fail "git.url is reached by SSH. Put the host's keys in git.knownHosts, as ssh-keyscan prints them." -}}
{{- end -}}
{{- if and $isSsh (not (or .secrets .extraEnv)) -}}
  {{- fail "git.url is reached by SSH. Name a Secret with the key git-ssh-key in secrets." -}}
{{- end -}}
{{- if and $isHttp .git.knownHosts -}}
  {{- fail "git.knownHosts goes with SSH. For a private authority of HTTPS, set caCertificates." -}}
{{- end -}}
{{- range $key := list "branch" "path" "knownHosts" "verifyKeys" "statusBranch" -}}
  {{- if and (get $.git $key) (not $.git.url) -}}
    {{- fail (printf "git.%s goes with git.url. Set that too." $key) -}}
  {{- end -}}
{{- end -}}
{{- if and (or .kube.namespaces .kube.allNamespaces) (not .kube.enabled) -}}
  {{- fail "kube.namespaces and kube.allNamespaces go with kube.enabled. Set that too." -}}
{{- end -}}
{{- if and .kube.namespaces .kube.allNamespaces -}}
  {{- fail "kube.namespaces and kube.allNamespaces are both set. Keep one." -}}
{{- end -}}
{{- end -}}

{{- define "plumbline.checkCluster" -}}
{{- if .cluster.enabled -}}
  {{- if not .cluster.postgres.secretName -}}
    {{- fail "a cluster shares its state in PostgreSQL. Name the Secret with its URL in cluster.postgres.secretName." -}}
  {{- end -}}
  {{- if not .history.url -}}
    {{- fail "a cluster keeps its history in VictoriaMetrics. Set history.url." -}}
  {{- end -}}
  {{- if not .token.secretName -}}
    {{- fail "the replicas of a cluster need one admin token. Name its Secret in token.secretName." -}}
  {{- end -}}
{{- else if gt (int .replicas) 1 -}}
  {{- fail "without cluster.enabled, each replica would poll every device and raise every alarm. Set it, or set replicas to 1." -}}
{{- else if .cluster.postgres.secretName -}}
  {{- fail "cluster.postgres goes with cluster.enabled. Set that too." -}}
{{- end -}}
{{- if and (or .history.readUrl .history.buffer) (not .history.url) -}}
  {{- fail "history.readUrl and history.buffer go with history.url. Set that too." -}}
{{- end -}}
{{- range $key := list "url" "readUrl" -}}
  {{- if regexMatch "://[^/]*@" (get $.history $key) -}}
    {{- fail (printf "history.%s holds a login. Put it in the key history-login of a Secret in secrets." $key) -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{/* A resource can have any key of `secrets` sent to a host of its choosing, except those with the controller's own names. */}}
{{- define "plumbline.checkSecrets" -}}
{{- $private := dict "token.secretName" .token.secretName "api.tlsSecretName" .api.tlsSecretName -}}
{{- if ne .cluster.postgres.key "postgres-url" -}}
  {{- $_ := set $private "cluster.postgres.secretName" .cluster.postgres.secretName -}}
{{- end -}}
{{- range $key, $name := $private -}}
  {{- if has $name $.secrets -}}
    {{- fail (printf "the Secret %q of %s is also in secrets, where any resource could name its keys. Keep it in a Secret of its own." $name $key) -}}
  {{- end -}}
{{- end -}}
{{- end -}}

{{- define "plumbline.checkReceivers" -}}
{{- if .receivers.enabled -}}
  {{- $service := .receivers.service -}}
  {{- $taken := dict "8470/TCP" "the API" "8471/TCP" "the replicas" -}}
  {{- range $receiver := .receivers.ports -}}
    {{- range $claim := list .name (printf "%d/%s" (int .port) .protocol) -}}
      {{- if hasKey $taken $claim -}}
        {{- fail (printf "receivers.ports: %s is taken by %s. Give each its own name and port." $claim (get $taken $claim)) -}}
      {{- end -}}
      {{- $_ := set $taken $claim (quote $receiver.name) -}}
    {{- end -}}
    {{- if and .nodePort (eq $service.type "ClusterIP") -}}
      {{- fail (printf "receivers.ports: %q has a nodePort. Set receivers.service.type to NodePort or LoadBalancer." .name) -}}
    {{- end -}}
  {{- end -}}
  {{- if and $service.loadBalancerSourceRanges (ne $service.type "LoadBalancer") -}}
    {{- fail "receivers.service.loadBalancerSourceRanges goes with the type LoadBalancer. Use networkPolicy.receiversFrom." -}}
  {{- end -}}
{{- end -}}
{{- end -}}
