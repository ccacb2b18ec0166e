# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: taggingprofiles.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: TaggingProfile
    plural: taggingprofiles
    singular: taggingprofile
    shortNames:
      - pltp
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
          description: Fields and keys to add to the rows of rules.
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
                - policies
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
                policies:
                  description: Each is applied in turn.
                  type: array
                  items:
                    type: object
                    required:
                      - name
                      - rules
                      - terms
                    properties:
                      name:
                        description: The policy's name.
                        x-kubernetes-int-or-string: true
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                        maxLength: 253
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      rules:
                        description: The rules to tag, as `topic/name` with `*`, `?` and `[...]`.
                        type: array
                        minItems: 1
                        items:
                          x-kubernetes-int-or-string: true
                          minLength: 1
                          maxLength: 1000
                      terms:
                        description: Tried from the top.
                        type: array
                        minItems: 1
                        items:
                          type: object
                          required:
                            - name
                            - then
                          properties:
                            name:
                              description: The term's name.
                              x-kubernetes-int-or-string: true
                              pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                              maxLength: 253
                            description:
                              description: Free text, for people.
                              x-kubernetes-int-or-string: true
                              nullable: true
                            when:
                              description: A condition, or a list that must all hold. Without it the term is always true.
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            schedule:
                              description: The term is true only while this Schedule is on.
                              x-kubernetes-int-or-string: true
                              pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                              maxLength: 253
                              nullable: true
                            then:
                              description: What a true term does.
                              type: object
                              properties:
                                addKeys:
                                  description: Keys to add. A value may hold `$fields`.
                                  type: object
                                  additionalProperties:
                                    x-kubernetes-preserve-unknown-fields: true
                                    nullable: true
                                  nullable: true
                                addFields:
                                  description: Fields to add.
                                  type: object
                                  additionalProperties:
                                    type: object
                                    required:
                                      - value
                                    properties:
                                      description:
                                        description: Free text, for people.
                                        x-kubernetes-int-or-string: true
                                        nullable: true
                                      value:
                                        description: It may hold `$fields`.
                                        x-kubernetes-preserve-unknown-fields: true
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
                                next:
                                  description: Go on to the next term.
                                  type: boolean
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
