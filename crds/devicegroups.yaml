# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: devicegroups.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: DeviceGroup
    plural: devicegroups
    singular: devicegroup
    shortNames:
      - pldg
    categories:
      - plumbline
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Devices
          type: integer
          jsonPath: .status.devices
        - name: Red
          type: integer
          jsonPath: .status.health.red
        - name: Yellow
          type: integer
          jsonPath: .status.health.yellow
        - name: Gray
          type: integer
          jsonPath: .status.health.gray
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          description: A set of devices, and the playbooks that run on them.
          type: object
          required:
            - spec
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              type: object
              properties:
                name:
                  description: The name that everything else uses, where `metadata.name` has to differ from it.
                  x-kubernetes-int-or-string: true
                  pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                  maxLength: 253
                  nullable: true
                description:
                  description: Free text, for people.
                  x-kubernetes-int-or-string: true
                  nullable: true
                devices:
                  description: Members by name, beside those of `selector`.
                  type: array
                  items:
                    x-kubernetes-int-or-string: true
                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                    maxLength: 253
                  nullable: true
                selector:
                  description: Members by label, as in Kubernetes. `{}` selects every device.
                  type: object
                  properties:
                    matchLabels:
                      description: Labels that a device must have.
                      type: object
                      additionalProperties:
                        x-kubernetes-int-or-string: true
                        nullable: true
                      nullable: true
                    matchExpressions:
                      description: Tests that must all hold.
                      type: array
                      items:
                        type: object
                        required:
                          - key
                          - operator
                        properties:
                          key:
                            description: The label.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                          operator:
                            description: The test.
                            type: string
                            enum:
                              - In
                              - NotIn
                              - Exists
                              - DoesNotExist
                          values:
                            description: For `In` and `NotIn`.
                            type: array
                            items:
                              x-kubernetes-int-or-string: true
                            nullable: true
                      nullable: true
                  nullable: true
                defaults:
                  description: Connection settings for members that give none.
                  type: object
                  properties:
                    snmp:
                      description: How to reach the SNMP agent.
                      type: object
                      properties:
                        port:
                          description: The port. Default 161.
                          type: integer
                          minimum: 1
                          maximum: 65535
                          nullable: true
                        version:
                          description: Default `v3` where `v3` is given, otherwise `v2c`.
                          type: string
                          enum:
                            - v1
                            - v2c
                            - v3
                          nullable: true
                        community:
                          description: The community, for v1 and v2c.
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        v3:
                          description: SNMP v3, in place of `community`.
                          type: object
                          required:
                            - user
                          properties:
                            user:
                              description: The USM user.
                              x-kubernetes-int-or-string: true
                              minLength: 1
                            auth:
                              description: Authentication. Without it the level is noAuthNoPriv.
                              type: object
                              required:
                                - password
                              properties:
                                protocol:
                                  description: Default `sha`.
                                  type: string
                                  enum:
                                    - md5
                                    - sha
                                    - sha224
                                    - sha256
                                    - sha384
                                    - sha512
                                  nullable: true
                                password:
                                  description: The authentication password.
                                  x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            privacy:
                              description: Encryption, which makes the level authPriv. Needs `auth`.
                              type: object
                              required:
                                - password
                              properties:
                                protocol:
                                  description: AES-128, or AES-256 with the Blumenthal or the Reeder (Cisco) key extension. Default `aes`.
                                  type: string
                                  enum:
                                    - aes
                                    - aes256b
                                    - aes256r
                                  nullable: true
                                password:
                                  description: The privacy password.
                                  x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            context:
                              description: The context name, such as a routing instance.
                              x-kubernetes-int-or-string: true
                              minLength: 1
                              nullable: true
                          nullable: true
                        timeoutSeconds:
                          description: How long to wait for each reply. Default 2.
                          type: number
                          minimum: 0.05
                          maximum: 60
                          nullable: true
                        retries:
                          description: How often a request is sent again. Default 1.
                          type: integer
                          minimum: 0
                          maximum: 10
                          nullable: true
                      nullable: true
                    gnmi:
                      description: How to reach the gNMI server.
                      type: object
                      properties:
                        port:
                          description: The port. Default 32767.
                          type: integer
                          minimum: 1
                          maximum: 65535
                          nullable: true
                        insecure:
                          description: Connect without TLS.
                          type: boolean
                          nullable: true
                        tls:
                          description: Whom to trust, and how to prove who we are.
                          type: object
                          properties:
                            ca:
                              description: "The authorities that may sign the device's certificate. Default: the public ones."
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            serverName:
                              description: The name in the device's certificate, where that is not `host`.
                              x-kubernetes-int-or-string: true
                              minLength: 1
                              nullable: true
                            skipVerify:
                              description: Take any certificate. Whoever sits in the path can then read the login.
                              type: boolean
                              nullable: true
                            certificate:
                              description: Our own certificate, for mutual TLS.
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            key:
                              description: The private key of `certificate`, as PEM.
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                          nullable: true
                        service:
                          description: "`jti` is Juniper's older OpenConfig service. Default `gnmi`."
                          type: string
                          enum:
                            - gnmi
                            - jti
                          nullable: true
                        encoding:
                          description: "The encoding to ask for. Default: the first of these that the device offers."
                          type: string
                          enum:
                            - proto
                            - json_ietf
                            - json
                            - ascii
                            - bytes
                          nullable: true
                        target:
                          description: The target to name in each request, for SONiC and for gateways.
                          x-kubernetes-int-or-string: true
                          minLength: 1
                          nullable: true
                        maxMessageMiB:
                          description: The largest message to take. Default 32.
                          type: integer
                          minimum: 1
                          maximum: 256
                          nullable: true
                      nullable: true
                    gpb:
                      description: Where its native telemetry is sent.
                      type: object
                      properties:
                        port:
                          description: The port. Default 50000.
                          type: integer
                          minimum: 1
                          maximum: 65535
                          nullable: true
                      nullable: true
                    netconf:
                      description: How to reach the NETCONF server. Host keys and algorithms are under `ssh`.
                      type: object
                      properties:
                        port:
                          description: The port. Default 830.
                          type: integer
                          minimum: 1
                          maximum: 65535
                          nullable: true
                      nullable: true
                    ssh:
                      description: How to reach the SSH server. All but `port` also holds for NETCONF.
                      type: object
                      properties:
                        port:
                          description: The port. Default 22.
                          type: integer
                          minimum: 1
                          maximum: 65535
                          nullable: true
                        hostKeys:
                          description: "The keys that the device may show. Default: the first that it shows."
                          type: array
                          minItems: 1
                          items:
                            type: string
                            pattern: "^(?:SHA256:[A-Za-z0-9+/]{43}|(?:ssh|ecdsa)-\\S+ AAAA[A-Za-z0-9+/]+={0,2}(?: .*)?)$"
                          nullable: true
                        algorithms:
                          description: Legacy algorithms to offer too, for an old device.
                          type: array
                          items:
                            description: A legacy algorithm.
                            type: string
                            enum:
                              - diffie-hellman-group-exchange-sha1
                              - diffie-hellman-group14-sha1
                              - diffie-hellman-group1-sha1
                              - ssh-rsa
                              - ssh-dss
                              - aes256-cbc
                              - aes192-cbc
                              - aes128-cbc
                              - 3des-cbc
                              - hmac-sha1-96
                              - hmac-md5
                              - hmac-md5-96
                          nullable: true
                      nullable: true
                    syslog:
                      description: Where its syslog is sent, and how to read it.
                      type: object
                      properties:
                        transport:
                          description: Default `udp`, or `tls` if that key is given.
                          type: string
                          enum:
                            - udp
                            - tcp
                            - tls
                          nullable: true
                        port:
                          description: Default 514, and 6514 for `tls`.
                          type: integer
                          minimum: 1
                          maximum: 65535
                          nullable: true
                        timeZone:
                          description: That of times with no offset, such as `Europe/Amsterdam`. Default `UTC`.
                          x-kubernetes-int-or-string: true
                          minLength: 1
                          nullable: true
                        tls:
                          description: Needed for the transport `tls`.
                          type: object
                          required:
                            - certificate
                            - key
                          properties:
                            certificate:
                              description: The certificate that we show to the device.
                              x-kubernetes-preserve-unknown-fields: true
                            key:
                              description: The private key of `certificate`, as PEM.
                              x-kubernetes-preserve-unknown-fields: true
                            ca:
                              description: With it, the device must show a certificate that these authorities signed.
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                          nullable: true
                      nullable: true
                    trap:
                      description: Where its traps are sent. Without `community` and `v3`, they carry the login of `snmp`.
                      type: object
                      properties:
                        port:
                          description: The port. Default 162.
                          type: integer
                          minimum: 1
                          maximum: 65535
                          nullable: true
                        community:
                          description: The community of its v1 and v2c traps.
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        v3:
                          description: The user of its v3 traps.
                          type: object
                          required:
                            - user
                          properties:
                            user:
                              description: The USM user.
                              x-kubernetes-int-or-string: true
                              minLength: 1
                            auth:
                              description: Authentication. Without it the level is noAuthNoPriv.
                              type: object
                              required:
                                - password
                              properties:
                                protocol:
                                  description: Default `sha`.
                                  type: string
                                  enum:
                                    - md5
                                    - sha
                                    - sha224
                                    - sha256
                                    - sha384
                                    - sha512
                                  nullable: true
                                password:
                                  description: The authentication password.
                                  x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            privacy:
                              description: Encryption, which makes the level authPriv. Needs `auth`.
                              type: object
                              required:
                                - password
                              properties:
                                protocol:
                                  description: AES-128, or AES-256 with the Blumenthal or the Reeder (Cisco) key extension. Default `aes`.
                                  type: string
                                  enum:
                                    - aes
                                    - aes256b
                                    - aes256r
                                  nullable: true
                                password:
                                  description: The privacy password.
                                  x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                          nullable: true
                      nullable: true
                    flow:
                      description: Where its NetFlow or IPFIX is sent, and how to read it.
                      type: object
                      properties:
                        port:
                          description: The port. Default 2055.
                          type: integer
                          minimum: 1
                          maximum: 65535
                          nullable: true
                        samplingRate:
                          description: It samples one packet in this many, where it does not say so itself.
                          type: integer
                          minimum: 1
                          maximum: 4294967295
                          nullable: true
                        templatesBySourcePort:
                          description: Keep templates apart by the port that they come from. Default false.
                          type: boolean
                          nullable: true
                        elements:
                          description: Columns for a vendor's own elements.
                          type: object
                          additionalProperties:
                            type: object
                            required:
                              - id
                              - type
                            properties:
                              enterprise:
                                description: Its enterprise number. v9 has none.
                                type: integer
                                minimum: 1
                                maximum: 4294967295
                                nullable: true
                              id:
                                description: Its number, without the enterprise bit.
                                type: integer
                                minimum: 0
                                maximum: 65535
                              type:
                                description: How to read it.
                                type: string
                                enum:
                                  - unsigned
                                  - signed
                                  - float
                                  - string
                                  - address
                                  - mac
                                  - bytes
                            nullable: true
                          nullable: true
                      nullable: true
                    sflow:
                      description: Where its sFlow is sent.
                      type: object
                      properties:
                        port:
                          description: The port. Default 6343.
                          type: integer
                          minimum: 1
                          maximum: 65535
                          nullable: true
                      nullable: true
                    prometheus:
                      description: How to reach its metrics.
                      type: object
                      properties:
                        port:
                          description: The port. Default 9100.
                          type: integer
                          minimum: 1
                          maximum: 65535
                          nullable: true
                        path:
                          description: With any query. Default `/metrics`.
                          type: string
                          pattern: ^/[!-~]*$
                          nullable: true
                        tls:
                          description: Scrape by HTTPS. `{}` trusts the public authorities.
                          type: object
                          properties:
                            ca:
                              description: "The authorities that may sign the device's certificate. Default: the public ones."
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            serverName:
                              description: The name in the device's certificate, where that is not `host`.
                              x-kubernetes-int-or-string: true
                              minLength: 1
                              nullable: true
                            skipVerify:
                              description: Take any certificate. Whoever sits in the path can then read the login.
                              type: boolean
                              nullable: true
                            certificate:
                              description: Our own certificate, for mutual TLS.
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            key:
                              description: The private key of `certificate`, as PEM.
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                          nullable: true
                        token:
                          description: A bearer token.
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        username:
                          description: For basic authentication.
                          x-kubernetes-int-or-string: true
                          minLength: 1
                          nullable: true
                        password:
                          description: For basic authentication.
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                      nullable: true
                    credentials:
                      description: The login for gNMI, NETCONF and SSH.
                      type: object
                      properties:
                        username:
                          description: The login name.
                          x-kubernetes-int-or-string: true
                          minLength: 1
                          nullable: true
                        password:
                          description: The login password.
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        privateKey:
                          description: "For NETCONF and SSH: a private key, as ssh-keygen writes it."
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        passphrase:
                          description: What `privateKey` is encrypted with.
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                      nullable: true
                    sender:
                      description: How to recognise the syslog, traps, flows and telemetry that it sends.
                      type: object
                      properties:
                        addresses:
                          description: Addresses that it sends from, besides `host`.
                          type: array
                          maxItems: 100
                          items:
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            maxLength: 253
                          nullable: true
                        relays:
                          description: Addresses of relays that pass on what it sends. It is then told from others by name.
                          type: array
                          maxItems: 100
                          items:
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            maxLength: 253
                          nullable: true
                        names:
                          description: What it calls itself in what it sends, besides its name and `host`.
                          type: array
                          maxItems: 100
                          items:
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            maxLength: 253
                          nullable: true
                      nullable: true
                  nullable: true
                playbooks:
                  description: What runs on each member.
                  type: array
                  items:
                    type: object
                    required:
                      - name
                    properties:
                      name:
                        description: The playbook.
                        x-kubernetes-int-or-string: true
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                        maxLength: 253
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      instance:
                        description: "Tells apart several uses of one playbook. Default: the playbook's name."
                        x-kubernetes-int-or-string: true
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                        maxLength: 253
                        nullable: true
                      variables:
                        description: By `name`, for every rule that has it, or by `topic/rule/name`.
                        type: object
                        additionalProperties:
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        nullable: true
                      deviceVariables:
                        description: Variables by device. They beat the group's.
                        type: object
                        additionalProperties:
                          type: object
                          additionalProperties:
                            x-kubernetes-preserve-unknown-fields: true
                            nullable: true
                          nullable: true
                        nullable: true
                      schedule:
                        description: Run only while this Schedule is on.
                        x-kubernetes-int-or-string: true
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                        maxLength: 253
                        nullable: true
                      suspend:
                        description: Keep the entry, but run nothing.
                        type: boolean
                        nullable: true
                  nullable: true
                frequencyProfiles:
                  description: Profiles that replace the rules' own frequencies. The shortest wins.
                  type: array
                  items:
                    x-kubernetes-int-or-string: true
                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                    maxLength: 253
                  nullable: true
                taggingProfiles:
                  description: Profiles that tag rows. The first wins.
                  type: array
                  items:
                    x-kubernetes-int-or-string: true
                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                    maxLength: 253
                  nullable: true
                summarizationProfiles:
                  description: Profiles that each keep summaries of its history.
                  type: array
                  items:
                    x-kubernetes-int-or-string: true
                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                    maxLength: 253
                  nullable: true
                retention:
                  description: How long history is kept. Default `7d`, at least `1m`.
                  type: string
                  pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                  nullable: true
                logLevel:
                  description: "The level of this group's log lines. Default: `--log-level`."
                  type: string
                  enum:
                    - debug
                    - info
                    - warn
                    - error
                  nullable: true
            status:
              type: object
              default:
                observedGeneration: -1
              properties:
                observedGeneration:
                  description: The generation that the conditions are about.
                  type: integer
                  format: int64
                lastAppliedGeneration:
                  description: The last generation that ran.
                  type: integer
                  format: int64
                conditions:
                  description: "`Ready`, with `Stalled` or `Reconciling` while true, and `Healthy`."
                  type: array
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                  items:
                    type: object
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                    properties:
                      type:
                        type: string
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        type: string
                      message:
                        type: string
                      lastTransitionTime:
                        type: string
                        format: date-time
                      observedGeneration:
                        type: integer
                        format: int64
                health:
                  description: How many statuses have each colour.
                  type: object
                  properties:
                    red:
                      type: integer
                    yellow:
                      type: integer
                    gray:
                      type: integer
                    green:
                      type: integer
                devices:
                  description: How many members it has.
                  type: integer
                  format: int64
                members:
                  description: The first 100 of them.
                  type: array
                  items:
                    type: string
                suspended:
                  description: Its playbook instances that have `suspend`.
                  type: array
                  items:
                    type: string
