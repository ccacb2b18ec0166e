# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: syslogpatterns.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: SyslogPattern
    plural: syslogpatterns
    singular: syslogpattern
    shortNames:
      - plsp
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
          description: One sort of syslog line, and its columns.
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
              required:
                - eventId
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
                eventId:
                  description: The column `event-id` of the lines that match.
                  x-kubernetes-int-or-string: true
                  minLength: 1
                filter:
                  description: A grok pattern. Without it, lines whose own id is `eventId` match.
                  x-kubernetes-int-or-string: true
                  minLength: 1
                  nullable: true
                keys:
                  description: "For readers: the columns that a rule should take as its keys."
                  type: array
                  items:
                    x-kubernetes-int-or-string: true
                  nullable: true
                fields:
                  description: Columns taken from the line.
                  type: object
                  additionalProperties:
                    type: object
                    properties:
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      from:
                        description: "The part of the line that fills it. Default: that of the same name."
                        x-kubernetes-int-or-string: true
                        minLength: 1
                        nullable: true
                      type:
                        description: Default `string`.
                        type: string
                        enum:
                          - string
                          - integer
                          - float
                        nullable: true
                    nullable: true
                  nullable: true
                constants:
                  description: Columns with a fixed value.
                  type: object
                  additionalProperties:
                    x-kubernetes-preserve-unknown-fields: true
                    nullable: true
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
