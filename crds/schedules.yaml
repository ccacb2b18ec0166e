# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: schedules.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: Schedule
    plural: schedules
    singular: schedule
    shortNames:
      - plsch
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
          description: Stretches of time, for playbook instances, tagging terms, freezes, blackouts and reports.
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
                - start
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
                timeZone:
                  description: Such as `Europe/Amsterdam`. Default `UTC`.
                  x-kubernetes-int-or-string: true
                  minLength: 1
                  nullable: true
                start:
                  description: When it is first on, in `timeZone` unless it has an offset of its own.
                  type: string
                  pattern: ^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?$
                duration:
                  description: How long it is on each time. Without it, from `start` to `end`.
                  type: string
                  pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                  nullable: true
                every:
                  description: "How often it starts again: `30m`, `6h`, `1d`, `2w`, `1month`, `1year`. Days and longer follow the wall clock."
                  type: string
                  pattern: ^[1-9]\d{0,5}(?:m|minutes?|h|hours?|d|days?|w|weeks?|months?|y|years?)$
                  nullable: true
                days:
                  description: "With `every: 1d`: start only on these, `mon` to `sun`."
                  type: array
                  minItems: 1
                  items:
                    type: string
                    enum:
                      - mon
                      - tue
                      - wed
                      - thu
                      - fri
                      - sat
                      - sun
                  nullable: true
                end:
                  description: Nothing starts from then on. What has started runs its `duration`.
                  type: string
                  pattern: ^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?$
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
