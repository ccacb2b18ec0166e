# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: reports.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: Report
    plural: reports
    singular: report
    shortNames:
      - plrep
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
          description: A report of health, alarms, fields and changes, made on a schedule or on demand.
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
                groups:
                  description: "Device or network groups. Default: everything."
                  type: array
                  minItems: 1
                  items:
                    x-kubernetes-int-or-string: true
                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                    maxLength: 253
                  nullable: true
                period:
                  description: How far it looks back, from `1m` to `366d`. Default `24h`.
                  type: string
                  pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                  nullable: true
                charts:
                  description: Fields to draw over the period.
                  type: array
                  maxItems: 20
                  items:
                    type: object
                    required:
                      - rule
                      - field
                    properties:
                      title:
                        description: Its heading.
                        x-kubernetes-int-or-string: true
                        minLength: 1
                        maxLength: 200
                        nullable: true
                      rule:
                        description: The rule.
                        type: string
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*/[A-Za-z0-9_][A-Za-z0-9._-]*$
                      devices:
                        description: Only these devices.
                        type: array
                        minItems: 1
                        items:
                          x-kubernetes-int-or-string: true
                          pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                          maxLength: 253
                        nullable: true
                      keys:
                        description: 'Only rows whose keys fit fnmatch patterns: `{name: "xe-*"}`.'
                        type: object
                        additionalProperties:
                          x-kubernetes-int-or-string: true
                          nullable: true
                        nullable: true
                      field:
                        description: The field. It must hold numbers.
                        x-kubernetes-int-or-string: true
                        minLength: 1
                  nullable: true
                snapshots:
                  description: Fields to list as they are now.
                  type: array
                  maxItems: 20
                  items:
                    type: object
                    required:
                      - rule
                    properties:
                      title:
                        description: Its heading.
                        x-kubernetes-int-or-string: true
                        minLength: 1
                        maxLength: 200
                        nullable: true
                      rule:
                        description: The rule.
                        type: string
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*/[A-Za-z0-9_][A-Za-z0-9._-]*$
                      devices:
                        description: Only these devices.
                        type: array
                        minItems: 1
                        items:
                          x-kubernetes-int-or-string: true
                          pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                          maxLength: 253
                        nullable: true
                      keys:
                        description: 'Only rows whose keys fit fnmatch patterns: `{name: "xe-*"}`.'
                        type: object
                        additionalProperties:
                          x-kubernetes-int-or-string: true
                          nullable: true
                        nullable: true
                      fields:
                        description: "The fields. Default: all."
                        type: array
                        minItems: 1
                        items:
                          x-kubernetes-int-or-string: true
                          minLength: 1
                        nullable: true
                  nullable: true
                formats:
                  description: "What is saved and attached: `html`, `json`, `csv`. Default `[html]`."
                  type: array
                  minItems: 1
                  items:
                    type: string
                    enum:
                      - html
                      - json
                      - csv
                  nullable: true
                schedules:
                  description: It runs each time one of these starts.
                  type: array
                  items:
                    x-kubernetes-int-or-string: true
                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                    maxLength: 253
                  nullable: true
                destinations:
                  description: Destinations with `email` that get it.
                  type: array
                  items:
                    x-kubernetes-int-or-string: true
                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                    maxLength: 253
                  nullable: true
                keep:
                  description: How many scheduled copies are kept, and as many made on demand. Default 30.
                  type: integer
                  minimum: 1
                  maximum: 1000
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
