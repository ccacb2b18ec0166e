# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: networkgroups.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: NetworkGroup
    plural: networkgroups
    singular: networkgroup
    shortNames:
      - plng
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
          description: Rules that look across devices.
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
                playbooks:
                  description: Playbooks of network rules. Each entry runs once.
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
                suspended:
                  description: Its playbook instances that have `suspend`.
                  type: array
                  items:
                    type: string
                red:
                  description: The first 20 statuses that are red.
                  type: array
                  items:
                    type: string
                yellow:
                  description: The first 20 that are yellow.
                  type: array
                  items:
                    type: string
                notes:
                  description: Sensors that fail or give no rows.
                  type: array
                  items:
                    type: string
