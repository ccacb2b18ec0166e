# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: rollouts.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: Rollout
    plural: rollouts
    singular: rollout
    shortNames:
      - plro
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
          description: How changes reach the devices. A repository has one at most.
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
                canary:
                  description: Try each change on some devices first.
                  type: object
                  required:
                    - duration
                  properties:
                    percent:
                      description: The share of the devices that a change affects, and at least one. Default 10.
                      type: number
                      maximum: 100
                      minimum: 0
                      exclusiveMinimum: true
                      nullable: true
                    selector:
                      description: The devices to take first, by label.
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
                    duration:
                      description: How long the canary runs a change before the others do.
                      type: string
                      pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                    maxNewRed:
                      description: How many statuses the change may turn red there. Default 0.
                      type: integer
                      minimum: 0
                      nullable: true
                    maxNewFailures:
                      description: How many sensors it may make fail there. Default 0.
                      type: integer
                      minimum: 0
                      nullable: true
                  nullable: true
                freeze:
                  description: While any of these Schedules is on, changes wait.
                  type: array
                  items:
                    x-kubernetes-int-or-string: true
                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                    maxLength: 253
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
