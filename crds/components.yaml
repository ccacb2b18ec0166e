# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: components.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: Component
    plural: components
    singular: component
    shortNames:
      - plcomp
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
          description: A part of a device that rules watch, and what it depends on. Its alarms fold under those of what it needs.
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
                - topic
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
                topic:
                  description: It is known as `topic/name`.
                  x-kubernetes-int-or-string: true
                  pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                  maxLength: 253
                keys:
                  description: The fields that tell one from another.
                  type: array
                  items:
                    x-kubernetes-int-or-string: true
                  nullable: true
                fields:
                  description: What rules know about it.
                  type: object
                  additionalProperties:
                    type: object
                    required:
                      - sources
                    properties:
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      type:
                        description: Default `string`.
                        type: string
                        enum:
                          - string
                          - integer
                          - float
                        nullable: true
                      sources:
                        description: The field that holds it, by `topic/rule`.
                        type: object
                        additionalProperties:
                          x-kubernetes-int-or-string: true
                          nullable: true
                    nullable: true
                  nullable: true
                dependsOn:
                  description: What it needs in order to work.
                  type: array
                  items:
                    type: object
                    required:
                      - component
                      - terms
                    properties:
                      component:
                        description: The Component that this one needs.
                        type: string
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*/[A-Za-z0-9_][A-Za-z0-9._-]*$
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      many:
                        description: It needs several of them, as a bundle needs its links.
                        type: boolean
                        nullable: true
                      terms:
                        description: Ways to find it.
                        type: array
                        items:
                          type: object
                          required:
                            - name
                            - locate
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
                            everyDevice:
                              description: Try each other device, under this name.
                              x-kubernetes-int-or-string: true
                              pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                              maxLength: 253
                              nullable: true
                            captures:
                              description: Parts of fields.
                              type: object
                              additionalProperties:
                                type: object
                                required:
                                  - from
                                  - pattern
                                properties:
                                  from:
                                    description: The `$field` to search.
                                    x-kubernetes-int-or-string: true
                                    minLength: 1
                                  pattern:
                                    description: Its groups become `$NAME-1`, `$NAME-2`, ...
                                    x-kubernetes-int-or-string: true
                                    minLength: 1
                                nullable: true
                              nullable: true
                            locate:
                              description: Steps from this Component to the one that it needs.
                              type: array
                              items:
                                type: object
                                required:
                                  - component
                                properties:
                                  component:
                                    description: The Component to find.
                                    type: string
                                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*/[A-Za-z0-9_][A-Za-z0-9._-]*$
                                  device:
                                    description: "The term's `everyDevice`, to look on other devices. Default: the same device."
                                    x-kubernetes-int-or-string: true
                                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                                    maxLength: 253
                                    nullable: true
                                  as:
                                    description: Later conditions read its fields as `${NAME:field}`.
                                    x-kubernetes-int-or-string: true
                                    pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                                    maxLength: 253
                                    nullable: true
                                  captures:
                                    description: Parts of fields.
                                    type: object
                                    additionalProperties:
                                      type: object
                                      required:
                                        - from
                                        - pattern
                                      properties:
                                        from:
                                          description: The `$field` to search.
                                          x-kubernetes-int-or-string: true
                                          minLength: 1
                                        pattern:
                                          description: Its groups become `$NAME-1`, `$NAME-2`, ...
                                          x-kubernetes-int-or-string: true
                                          minLength: 1
                                      nullable: true
                                    nullable: true
                                  where:
                                    description: Conditions that must all hold.
                                    type: array
                                    items:
                                      x-kubernetes-int-or-string: true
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
