# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: blackouts.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: Blackout
    plural: blackouts
    singular: blackout
    shortNames:
      - plbo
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
          description: Planned work. Its alarms are recorded, and are notified only if they outlast it.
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
                - schedule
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
                schedule:
                  description: The Schedule during which it holds.
                  x-kubernetes-int-or-string: true
                  pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                  maxLength: 253
                alarms:
                  description: "Which alarms: those that meet every key given. Default: all."
                  type: object
                  properties:
                    groups:
                      description: Device or network groups.
                      type: array
                      minItems: 1
                      items:
                        x-kubernetes-int-or-string: true
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                        maxLength: 253
                      nullable: true
                    devices:
                      description: Devices by name.
                      type: array
                      minItems: 1
                      items:
                        x-kubernetes-int-or-string: true
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                        maxLength: 253
                      nullable: true
                    selector:
                      description: Devices by label, beside those of `devices`.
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
                    rules:
                      description: "Rules, as fnmatch patterns: `interfaces/*`."
                      type: array
                      minItems: 1
                      items:
                        x-kubernetes-int-or-string: true
                        minLength: 1
                      nullable: true
                    triggers:
                      description: Triggers.
                      type: array
                      minItems: 1
                      items:
                        x-kubernetes-int-or-string: true
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                        maxLength: 253
                      nullable: true
                    keys:
                      description: 'Keys, each with an fnmatch pattern: `{name: "xe-0/0/*"}`.'
                      type: object
                      additionalProperties:
                        x-kubernetes-int-or-string: true
                        nullable: true
                      nullable: true
                    severities:
                      description: "`major` for red, `minor` for yellow."
                      type: array
                      minItems: 1
                      items:
                        type: string
                        enum:
                          - major
                          - minor
                      nullable: true
                    types:
                      description: Of `status`, `unreachable`, `reconcile`, `listener`, `disk`, `destination`, `history`, `cluster`.
                      type: array
                      minItems: 1
                      items:
                        type: string
                        enum:
                          - status
                          - unreachable
                          - reconcile
                          - listener
                          - disk
                          - destination
                          - history
                          - cluster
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
