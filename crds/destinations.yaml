# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: destinations.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: Destination
    plural: destinations
    singular: destination
    shortNames:
      - pldest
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
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          description: Where notifications go, and which.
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
                webhook:
                  description: Post JSON.
                  type: object
                  required:
                    - url
                  properties:
                    url:
                      description: Where to post.
                      x-kubernetes-preserve-unknown-fields: true
                    signingSecret:
                      description: "Signs each post, as Standard Webhooks does: `whsec_` and base64."
                      x-kubernetes-preserve-unknown-fields: true
                      nullable: true
                    username:
                      description: The login name.
                      x-kubernetes-int-or-string: true
                      minLength: 1
                      nullable: true
                    password:
                      description: The login password.
                      x-kubernetes-preserve-unknown-fields: true
                      nullable: true
                    token:
                      description: A bearer token, in place of a login.
                      x-kubernetes-preserve-unknown-fields: true
                      nullable: true
                    tls:
                      description: Whom to trust, and how to prove who we are.
                      type: object
                      properties:
                        ca:
                          description: "The authorities that may sign the server's certificate. Default: the public ones."
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        serverName:
                          description: The name in the server's certificate, where that is not the one dialled.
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
                  nullable: true
                slack:
                  description: Post to a Slack channel.
                  type: object
                  required:
                    - url
                  properties:
                    url:
                      description: The URL of an incoming webhook.
                      x-kubernetes-preserve-unknown-fields: true
                    channel:
                      description: Another channel than its own. Only a legacy webhook heeds this.
                      x-kubernetes-int-or-string: true
                      minLength: 1
                      nullable: true
                    tls:
                      description: Whom to trust, and how to prove who we are.
                      type: object
                      properties:
                        ca:
                          description: "The authorities that may sign the server's certificate. Default: the public ones."
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        serverName:
                          description: The name in the server's certificate, where that is not the one dialled.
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
                  nullable: true
                teams:
                  description: Post a card to Microsoft Teams.
                  type: object
                  required:
                    - url
                  properties:
                    url:
                      description: The URL of a workflow that starts with a Teams webhook request.
                      x-kubernetes-preserve-unknown-fields: true
                    tls:
                      description: Whom to trust, and how to prove who we are.
                      type: object
                      properties:
                        ca:
                          description: "The authorities that may sign the server's certificate. Default: the public ones."
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        serverName:
                          description: The name in the server's certificate, where that is not the one dialled.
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
                  nullable: true
                email:
                  description: Send mail over SMTP.
                  type: object
                  required:
                    - host
                    - from
                    - to
                  properties:
                    host:
                      description: The mail server.
                      x-kubernetes-int-or-string: true
                      minLength: 1
                    port:
                      description: "The port. Default 587, or 465 with `security: tls`, or 25 with `none`."
                      type: integer
                      minimum: 1
                      maximum: 65535
                      nullable: true
                    security:
                      description: "`starttls` fails unless the server offers it. Default `starttls`, or `tls` on port 465."
                      type: string
                      enum:
                        - starttls
                        - tls
                        - none
                      nullable: true
                    from:
                      description: "The sender: `noc@example.com`, or `Plumbline <noc@example.com>`."
                      x-kubernetes-int-or-string: true
                      minLength: 1
                    to:
                      description: The recipients.
                      type: array
                      minItems: 1
                      maxItems: 100
                      items:
                        x-kubernetes-int-or-string: true
                        minLength: 1
                    username:
                      description: The login name.
                      x-kubernetes-int-or-string: true
                      minLength: 1
                      nullable: true
                    password:
                      description: The login password.
                      x-kubernetes-preserve-unknown-fields: true
                      nullable: true
                    tls:
                      description: Whom to trust, and how to prove who we are.
                      type: object
                      properties:
                        ca:
                          description: "The authorities that may sign the server's certificate. Default: the public ones."
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        serverName:
                          description: The name in the server's certificate, where that is not the one dialled.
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
                  nullable: true
                kafka:
                  description: Write records to Kafka.
                  type: object
                  required:
                    - brokers
                  properties:
                    brokers:
                      description: Brokers to start from, as `host:port`.
                      type: array
                      minItems: 1
                      items:
                        x-kubernetes-int-or-string: true
                        minLength: 1
                    topic:
                      description: The topic for alarms. Default `plumbline.alarms`.
                      x-kubernetes-int-or-string: true
                      minLength: 1
                      nullable: true
                    tls:
                      description: Turns TLS on. `{}` trusts the public authorities.
                      type: object
                      properties:
                        ca:
                          description: "The authorities that may sign the server's certificate. Default: the public ones."
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        serverName:
                          description: The name in the server's certificate, where that is not the one dialled.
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
                    sasl:
                      description: The login.
                      type: object
                      required:
                        - mechanism
                        - username
                        - password
                      properties:
                        mechanism:
                          description: How to log in.
                          type: string
                          enum:
                            - plain
                            - scram-sha-256
                            - scram-sha-512
                        username:
                          description: The login name.
                          x-kubernetes-int-or-string: true
                          minLength: 1
                        password:
                          description: The login password.
                          x-kubernetes-preserve-unknown-fields: true
                      nullable: true
                    publish:
                      description: Data to publish, beside alarms.
                      type: object
                      properties:
                        rows:
                          description: The rows of sensors.
                          type: object
                          required:
                            - topic
                          properties:
                            topic:
                              description: The Kafka topic.
                              x-kubernetes-int-or-string: true
                              minLength: 1
                            groups:
                              description: Only of these groups.
                              type: array
                              minItems: 1
                              items:
                                x-kubernetes-int-or-string: true
                                pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                                maxLength: 253
                              nullable: true
                            rules:
                              description: Only of these rules, as fnmatch patterns.
                              type: array
                              minItems: 1
                              items:
                                x-kubernetes-int-or-string: true
                                minLength: 1
                              nullable: true
                            targets:
                              description: "Only these tables, paths or topics: in full, or as fnmatch patterns."
                              type: array
                              minItems: 1
                              items:
                                x-kubernetes-int-or-string: true
                                minLength: 1
                              nullable: true
                          nullable: true
                        fields:
                          description: The fields of rules.
                          type: object
                          required:
                            - topic
                          properties:
                            topic:
                              description: The Kafka topic.
                              x-kubernetes-int-or-string: true
                              minLength: 1
                            groups:
                              description: Only of these groups.
                              type: array
                              minItems: 1
                              items:
                                x-kubernetes-int-or-string: true
                                pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                                maxLength: 253
                              nullable: true
                            rules:
                              description: Only of these rules, as fnmatch patterns.
                              type: array
                              minItems: 1
                              items:
                                x-kubernetes-int-or-string: true
                                minLength: 1
                              nullable: true
                          nullable: true
                      nullable: true
                  nullable: true
                alertmanager:
                  description: Hand alerts to a Prometheus Alertmanager.
                  type: object
                  required:
                    - url
                  properties:
                    url:
                      description: Where it is served, without `/api/v2`.
                      x-kubernetes-preserve-unknown-fields: true
                    labels:
                      description: More labels for every alert.
                      type: object
                      additionalProperties:
                        x-kubernetes-int-or-string: true
                        minLength: 1
                        nullable: true
                      nullable: true
                    username:
                      description: The login name.
                      x-kubernetes-int-or-string: true
                      minLength: 1
                      nullable: true
                    password:
                      description: The login password.
                      x-kubernetes-preserve-unknown-fields: true
                      nullable: true
                    token:
                      description: A bearer token, in place of a login.
                      x-kubernetes-preserve-unknown-fields: true
                      nullable: true
                    tls:
                      description: Whom to trust, and how to prove who we are.
                      type: object
                      properties:
                        ca:
                          description: "The authorities that may sign the server's certificate. Default: the public ones."
                          x-kubernetes-preserve-unknown-fields: true
                          nullable: true
                        serverName:
                          description: The name in the server's certificate, where that is not the one dialled.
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
                  nullable: true
                alarms:
                  description: "Which alarms: those that meet every key given. Default: all. `false` for none."
                  x-kubernetes-preserve-unknown-fields: true
                  nullable: true
                groupWait:
                  description: How long an alarm waits for others to go with it. Default `5s`.
                  type: string
                  pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                  nullable: true
                groupBy:
                  description: "Only alarms that agree in these share a message: `group`, `device`, `rule`."
                  type: array
                  items:
                    type: string
                    enum:
                      - group
                      - device
                      - rule
                  nullable: true
                rateLimit:
                  description: "Default: 30 a minute. What has to wait goes in larger messages."
                  type: object
                  required:
                    - messages
                    - per
                  properties:
                    messages:
                      description: The most messages.
                      type: integer
                      minimum: 1
                      maximum: 100000
                    per:
                      description: In any span of this length.
                      type: string
                      pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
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
