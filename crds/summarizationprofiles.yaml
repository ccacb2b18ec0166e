# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: summarizationprofiles.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: SummarizationProfile
    plural: summarizationprofiles
    singular: summarizationprofile
    shortNames:
      - plsum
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
          description: Keeps history coarser and longer, in the groups that name the profile.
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
                - interval
                - retention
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
                interval:
                  description: The span that one summary covers.
                  type: string
                  pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                retention:
                  description: How long summaries are kept.
                  type: string
                  pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                numbers:
                  description: What is kept of fields that hold numbers. Default `[mean]`.
                  type: array
                  items:
                    type: string
                    enum:
                      - latest
                      - count
                      - mean
                      - min
                      - max
                      - stddev
                      - sum
                      - changes
                  nullable: true
                text:
                  description: What is kept of fields that hold text. Default `[changes]`.
                  type: array
                  items:
                    type: string
                    enum:
                      - latest
                      - count
                      - mean
                      - min
                      - max
                      - stddev
                      - sum
                      - changes
                  nullable: true
                fields:
                  description: By `name`, `topic/rule/name` or the column read. It beats `numbers` and `text`.
                  type: object
                  additionalProperties:
                    type: array
                    items:
                      type: string
                      enum:
                        - latest
                        - count
                        - mean
                        - min
                        - max
                        - stddev
                        - sum
                        - changes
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
