{{- include "plumbline.check" . -}}
{{- $name := include "plumbline.name" . -}}
{{- $scheme := include "plumbline.scheme" . | upper -}}
{{- $hasSecrets := or .Values.secrets .Values.cluster.enabled -}}
{{- $hasTrust := include "plumbline.trust" . -}}
# Devices are shared out by the replicas' names, so a pod that comes back under its name gets the same ones.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ quote $name }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "plumbline.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  serviceName: {{ $name }}-pods
  podManagementPolicy: Parallel
  {{- if .Values.cluster.enabled }}
  # In an upgrade, a replica takes its devices back before the next one leaves.
  minReadySeconds: 15
  {{- end }}
  selector:
    matchLabels: {{- include "plumbline.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "plumbline.labels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      {{- $annotations := deepCopy .Values.podAnnotations }}
      {{- /* Node reads its authorities only as it starts. The other files are read at each use. */}}
      {{- with .Values.caCertificates }}{{ $_ := set $annotations "checksum/authorities" (sha256sum .) }}{{ end }}
      {{- with $annotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "plumbline.serviceAccount" . | quote }}
      automountServiceAccountToken: {{ or .Values.kube.enabled .Values.cluster.enabled }}
      # A Service's variables would begin with PLUMBLINE_, like our own.
      enableServiceLinks: false
      securityContext: {{- include "plumbline.podSecurity" . | nindent 8 }}
      containers:
        - name: plumbline
          image: {{ include "plumbline.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args: {{- include "plumbline.args" . | nindent 12 }}
          env: {{- include "plumbline.env" . | nindent 12 }}
          ports:
            - { name: api, containerPort: 8470 }
            {{- if .Values.cluster.enabled }}
            - { name: peers, containerPort: 8471 }
            {{- end }}
          # Up to ten minutes, for a large state folder.
          startupProbe:
            httpGet: { path: /healthz, port: api, scheme: {{ $scheme }} }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          # Patient, since a restart does not help a controller that is busy.
          livenessProbe:
            httpGet: { path: /healthz, port: api, scheme: {{ $scheme }} }
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: api, scheme: {{ $scheme }} }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 4
          {{- with .Values.resources }}
          resources: {{- toYaml . | nindent 12 }}
          {{- end }}
          # Why `run` gave up is then in `kubectl describe pod`.
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: state, mountPath: /var/lib/plumbline }
            - { name: tmp, mountPath: /tmp }
            {{- if $hasSecrets }}
            - { name: secrets, mountPath: /etc/plumbline/secrets, readOnly: true }
            {{- end }}
            {{- if .Values.api.tlsSecretName }}
            - { name: tls, mountPath: /etc/plumbline/tls, readOnly: true }
            {{- end }}
            {{- if $hasTrust }}
            - { name: trust, mountPath: /etc/plumbline/trust, readOnly: true }
            {{- end }}
      volumes:
        - { name: tmp, emptyDir: {} }
        {{- if not .Values.persistence.enabled }}
        - { name: state, emptyDir: {} }
        {{- end }}
        {{- if $hasSecrets }}
        - name: secrets
          projected:
            defaultMode: 288 # 0440
            sources:
              {{- range .Values.secrets }}
              - secret: { name: {{ quote . }} }
              {{- end }}
              {{- if .Values.cluster.enabled }}
              - secret:
                  name: {{ quote .Values.cluster.postgres.secretName }}
                  items:
                    - { key: {{ quote .Values.cluster.postgres.key }}, path: postgres-url }
              {{- end }}
        {{- end }}
        {{- with .Values.api.tlsSecretName }}
        - name: tls
          secret:
            secretName: {{ quote . }}
            defaultMode: 288 # 0440
        {{- end }}
        {{- if $hasTrust }}
        - name: trust
          configMap: { name: {{ $name }}-trust }
        {{- end }}
      {{- with .Values.image.pullSecrets }}
      imagePullSecrets:
        {{- range . }}
        - name: {{ quote . }}
        {{- end }}
      {{- end }}
      {{- range $key := list "priorityClassName" "nodeSelector" "tolerations" "affinity" "topologySpreadConstraints" }}
      {{- with get $.Values $key }}
      {{- dict $key . | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      {{- if and .Values.cluster.enabled (not .Values.topologySpreadConstraints) }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "plumbline.selector" . | nindent 14 }}
      {{- end }}
  {{- if .Values.persistence.enabled }}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.persistence.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests:
            storage: {{ .Values.persistence.size }}
  {{- end }}
