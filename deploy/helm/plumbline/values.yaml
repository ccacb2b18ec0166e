# docs/deploy.md has examples. Secrets are only named here: their values are never in a release.

image:
  # Required. No image is published: build the Dockerfile, and push it to a registry of your own.
  repository: ""
  # Default: the chart's appVersion.
  tag: ""
  # Such as sha256:..., in place of the tag.
  digest: ""
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

# Give git.url, or kube.enabled, or both.
git:
  # https://host/path, ssh://host/path or user@host:path. The login is the secret git-token or git-ssh-key.
  url: ""
  # Default: the remote's default branch.
  branch: ""
  # The repository's folder that holds the resources.
  path: ""
  # Default: plumbline/status.
  statusBranch: ""
  # Lines of a known_hosts file. Required for SSH.
  knownHosts: ""
  # SSH or PGP public keys. If given, only commits that they signed are applied.
  verifyKeys: ""

kube:
  # Take custom resources. Apply crds/ first.
  enabled: false
  # Those to watch, which must exist. Default: the release's own.
  namespaces: []
  # Watch every namespace, with a ClusterRole.
  allNamespaces: false

# Names of Secrets. Each of their keys becomes a secret that resources can name.
secrets: []

# The first admin token. Without it one is generated in the state folder. Required for a cluster.
token:
  secretName: ""
  key: token

replicas: 1

cluster:
  # Required for more than one replica. Leave it on when you go back to one, or what is in PostgreSQL is not seen.
  enabled: false
  # A postgres:// URL.
  postgres:
    secretName: ""
    key: postgres-url

history:
  # VictoriaMetrics. Required for a cluster. Its login is the secret history-login.
  url: ""
  # Where it is read, if not at url.
  readUrl: ""
  # The most that waits on the volume while VictoriaMetrics is away. Default: 1GiB.
  buffer: ""

api:
  # Listen on IPv6 as well as IPv4. Required where pods have only IPv6.
  ipv6: false
  # A Secret of the type kubernetes.io/tls, to serve HTTPS.
  tlsSecretName: ""
  # Addresses or networks of proxies that are believed about a caller's address.
  trustProxy: []
  service:
    type: ClusterIP
    port: 8470
    annotations: {}

# A Service for what devices send.
receivers:
  enabled: false
  # Each port is both the Service's and the one that a rule opens. It may have a nodePort.
  ports:
    - { name: syslog, port: 514, protocol: UDP }
    - { name: traps, port: 162, protocol: UDP }
    - { name: flows, port: 2055, protocol: UDP }
    - { name: sflow, port: 6343, protocol: UDP }
  service:
    type: LoadBalancer
    annotations: {}
    loadBalancerSourceRanges: []

# Lets in only the API, the receivers' ports, and the replicas among themselves. It does not limit egress.
networkPolicy:
  enabled: true
  # Who may connect, as the `from` of a NetworkPolicy. Default: all.
  apiFrom: []
  receiversFrom: []

# Private authorities to trust, as PEM.
caCertificates: ""

# The volume of the state folder. Kubernetes does not let an upgrade change these.
persistence:
  enabled: true
  size: 10Gi
  # Default: the cluster's. Not a network file system, whose locks SQLite cannot rely on.
  storageClass: ""

serviceAccount:
  create: true
  # Default: the name of the other objects. Required without create.
  name: ""
  annotations: {}

rbac:
  create: true

logLevel: info
# More flags of `plumbline run`, such as --allow-functions or --interval=10s.
extraArgs: []
extraEnv: []

resources:
  requests:
    cpu: 250m
    memory: 512Mi

# Set one to null where the platform assigns it.
podSecurityContext:
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001

podAnnotations: {}
podLabels: {}
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}
# Default: a cluster's replicas prefer different nodes.
topologySpreadConstraints: []

# Default: the release's name, followed by -plumbline unless it has that word.
fullnameOverride: ""
