# Generated from src/model by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: rules.plumbline.dev
spec:
  group: plumbline.dev
  scope: Namespaced
  names:
    kind: Rule
    plural: rules
    singular: rule
    shortNames:
      - plrule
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
          description: What to collect, and how to judge it.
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
                  description: The rule is known as `topic/name`.
                  x-kubernetes-int-or-string: true
                  pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                  maxLength: 253
                keys:
                  description: The fields that tell rows apart.
                  type: array
                  items:
                    x-kubernetes-int-or-string: true
                  nullable: true
                variables:
                  description: Values that groups may set, used as `{{name}}`.
                  type: object
                  additionalProperties:
                    type: object
                    properties:
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      default:
                        description: The value where no group gives one.
                        x-kubernetes-preserve-unknown-fields: true
                        nullable: true
                    nullable: true
                  nullable: true
                network:
                  description: It runs once in a NetworkGroup, not on each device, and has no sensors.
                  type: boolean
                  nullable: true
                frequency:
                  description: "For a rule without sensors: how often it takes a sample. Default `10s`."
                  type: string
                  pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                  nullable: true
                aggregation:
                  description: History keeps a row's fields once in each such period, not at each sample.
                  type: string
                  pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                  nullable: true
                maxRows:
                  description: The most distinct keys that one instance judges. Default 100,000.
                  type: integer
                  minimum: 1
                  maximum: 10000000
                  nullable: true
                sensors:
                  description: Where the rows come from. Each has one type.
                  type: object
                  additionalProperties:
                    type: object
                    properties:
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      snmp:
                        description: Poll an SNMP agent.
                        type: object
                        properties:
                          table:
                            description: A table, as `IF-MIB::ifTable`, `ifTable` or its OID.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          scalars:
                            description: Single objects, such as `SNMPv2-MIB::sysUpTime`, read as one row. In place of `table`.
                            type: array
                            minItems: 1
                            items:
                              x-kubernetes-int-or-string: true
                              minLength: 1
                            nullable: true
                          allowMissingMib:
                            description: A name that no MIB knows is a warning, not an error. The sensor is then gray.
                            type: boolean
                            nullable: true
                        nullable: true
                      gnmi:
                        description: Subscribe by gNMI.
                        type: object
                        required:
                          - path
                        properties:
                          path:
                            description: The path to subscribe to, as `/interfaces/interface[name=eth0]/state` or `origin:/path`.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                          onChange:
                            description: The device sends only changes, so a leaf keeps its value while the stream is up.
                            type: boolean
                            nullable: true
                        nullable: true
                      gpb:
                        description: Take Junos's native telemetry. `frequency` is how often the device sends it.
                        type: object
                        required:
                          - sensor
                        properties:
                          sensor:
                            description: The sensor, by its name in the `.proto` file, such as `jnpr_qmon_ext`.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                          port:
                            description: The UDP port that it is sent to, by devices that set no `gpb.port`.
                            type: integer
                            minimum: 1
                            maximum: 65535
                            nullable: true
                        nullable: true
                      netconf:
                        description: Poll a table by NETCONF.
                        type: object
                        required:
                          - file
                          - table
                        properties:
                          file:
                            description: The PyEZ file that defines the table.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                          table:
                            description: The table's name in that file.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                          args:
                            description: Arguments of the RPC or command, and a command's `target`. They may hold `{{variables}}`.
                            type: object
                            additionalProperties:
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            nullable: true
                        nullable: true
                      ssh:
                        description: Run a command by SSH.
                        type: object
                        properties:
                          command:
                            description: The command to run. Without `textfsm` it gives one row, with the column `output`.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          textfsm:
                            description: The TextFSM template that reads the command's output.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          file:
                            description: "In place of `command`: the PyEZ file that defines a command table."
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          table:
                            description: The table's name in that file.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          args:
                            description: Arguments of the table's command. They may hold `{{variables}}`.
                            type: object
                            additionalProperties:
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            nullable: true
                        nullable: true
                      syslog:
                        description: Take syslog lines, as events.
                        type: object
                        properties:
                          patternSet:
                            description: "The SyslogPatternSet. Default: take every line."
                            x-kubernetes-int-or-string: true
                            pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                            maxLength: 253
                            nullable: true
                        nullable: true
                      trap:
                        description: Take SNMP traps and informs, as events.
                        type: object
                        properties:
                          notification:
                            description: "Its name or OID. Default: all."
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                        nullable: true
                      flow:
                        description: Take NetFlow and IPFIX records, as events.
                        type: object
                        properties:
                          template:
                            description: "The sort of record: `ipv4`, `ipv6`, `mpls` or `options`. Default: all but options."
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          aggregate:
                            description: Give sums by key, in place of each record.
                            type: object
                            required:
                              - by
                              - every
                            properties:
                              by:
                                description: Records that agree on these columns give one row.
                                type: array
                                maxItems: 32
                                items:
                                  x-kubernetes-int-or-string: true
                                  minLength: 1
                              every:
                                description: How long each sum runs, from 100ms to 1h.
                                type: string
                                pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                              sum:
                                description: "The columns to add up. Default: the counts of octets and packets."
                                type: array
                                maxItems: 32
                                items:
                                  x-kubernetes-int-or-string: true
                                  minLength: 1
                                nullable: true
                            nullable: true
                        nullable: true
                      sflow:
                        description: Take sFlow samples, as events.
                        type: object
                        required:
                          - path
                        properties:
                          path:
                            description: The sort of sample, such as `/sflow-v5/counter-sample`.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                          aggregate:
                            description: Give sums by key, in place of each record.
                            type: object
                            required:
                              - by
                              - every
                            properties:
                              by:
                                description: Records that agree on these columns give one row.
                                type: array
                                maxItems: 32
                                items:
                                  x-kubernetes-int-or-string: true
                                  minLength: 1
                              every:
                                description: How long each sum runs, from 100ms to 1h.
                                type: string
                                pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                              sum:
                                description: "The columns to add up. Default: the counts of octets and packets."
                                type: array
                                maxItems: 32
                                items:
                                  x-kubernetes-int-or-string: true
                                  minLength: 1
                                nullable: true
                            nullable: true
                        nullable: true
                      prometheus:
                        description: Scrape a Prometheus endpoint.
                        type: object
                        required:
                          - metrics
                        properties:
                          metrics:
                            description: How the names of the metrics start, as `node_disk` or `/node/disk`. `*` takes all.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                        nullable: true
                      ingest:
                        description: Take rows that others send.
                        type: object
                        required:
                          - topic
                        properties:
                          topic:
                            description: The topic that the rows are sent under.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                        nullable: true
                      frequency:
                        description: The period, from `100ms` to `1w`. Sensors of events have none, and `ingest` without it takes events.
                        type: string
                        pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                        nullable: true
                      expire:
                        description: "For events: how long a row lives without one. Default: an hour, or its longest window if longer."
                        type: string
                        pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                        nullable: true
                      where:
                        description: A condition on columns. Rows for which it is false are dropped.
                        x-kubernetes-int-or-string: true
                        minLength: 1
                        nullable: true
                    nullable: true
                  nullable: true
                fields:
                  description: "Each has one source: a `path`, a `constant`, a `formula`, ..."
                  type: object
                  additionalProperties:
                    type: object
                    properties:
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      sensor:
                        description: "The sensor that `path` reads. Default: each that has the column."
                        x-kubernetes-int-or-string: true
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                        maxLength: 253
                        nullable: true
                      path:
                        description: A column, or a column for each sensor. It may hold `{{variables}}`.
                        x-kubernetes-preserve-unknown-fields: true
                        nullable: true
                      constant:
                        description: A fixed value. It may hold `{{variables}}`.
                        x-kubernetes-preserve-unknown-fields: true
                        nullable: true
                      formula:
                        description: An expression over other fields.
                        x-kubernetes-int-or-string: true
                        minLength: 1
                        nullable: true
                      reference:
                        description: One value from another rule.
                        type: object
                        required:
                          - rule
                        properties:
                          rule:
                            description: The rule to read.
                            type: string
                            pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*/[A-Za-z0-9_][A-Za-z0-9._-]*$
                          field:
                            description: Its field.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          trigger:
                            description: "In place of `field`: the colour of this trigger, as text."
                            x-kubernetes-int-or-string: true
                            pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                            maxLength: 253
                            nullable: true
                          match:
                            description: Only the rows whose fields equal these. A value may hold our `$fields` and `{{variables}}`.
                            type: object
                            additionalProperties:
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            nullable: true
                          where:
                            description: Only the rows for which this is true. Its `$names` are fields of the rule read.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          device:
                            description: "A name or `{{variable}}`. Default: the same device; in a network rule, every device that runs the rule."
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          group:
                            description: "A name or `{{variable}}`: only what this group runs."
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          instance:
                            description: "A name or `{{variable}}`: only this playbook instance."
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          window:
                            description: "Take the latest value of this long. Default: the present one."
                            type: string
                            pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?|o|offsets?)$
                            nullable: true
                        nullable: true
                      function:
                        description: The result of a Python function.
                        type: object
                        required:
                          - name
                        properties:
                          name:
                            description: One of the rule's `functions`.
                            x-kubernetes-int-or-string: true
                            pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                            maxLength: 253
                          description:
                            description: Free text, for people.
                            x-kubernetes-int-or-string: true
                            nullable: true
                          args:
                            description: "Keyword arguments: a `$field`, a `@vector`, a constant, or text that holds some."
                            type: object
                            additionalProperties:
                              x-kubernetes-preserve-unknown-fields: true
                              nullable: true
                            nullable: true
                        nullable: true
                      anomaly:
                        description: 1 for an unusual value, 0 for a normal one, -1 while there is too little data.
                        type: object
                        required:
                          - field
                        properties:
                          field:
                            description: The numeric field to learn.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                          learningPeriod:
                            description: How much history it learns from.
                            type: string
                            pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?|o|offsets?)$
                            nullable: true
                          periodicity:
                            description: "What has a pattern of its own: `[1d, 1h]` is each hour of each weekday."
                            type: array
                            items:
                              type: string
                              pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                            nullable: true
                          season:
                            description: "For `holt-winters`: how long it takes the pattern to repeat."
                            type: string
                            pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                            nullable: true
                          algorithm:
                            description: Default `auto`.
                            type: string
                            enum:
                              - auto
                              - 3sigma
                              - k-means
                              - holt-winters
                            nullable: true
                        nullable: true
                      forecast:
                        description: The value that a field is expected to have.
                        type: object
                        required:
                          - field
                          - horizon
                        properties:
                          field:
                            description: The numeric field to learn.
                            x-kubernetes-int-or-string: true
                            minLength: 1
                          learningPeriod:
                            description: How much history it learns from.
                            type: string
                            pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?|o|offsets?)$
                            nullable: true
                          periodicity:
                            description: "What has a pattern of its own: `[1d, 1h]` is each hour of each weekday."
                            type: array
                            items:
                              type: string
                              pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                            nullable: true
                          season:
                            description: "For `holt-winters`: how long it takes the pattern to repeat."
                            type: string
                            pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                            nullable: true
                          algorithm:
                            description: Default `median`.
                            type: string
                            enum:
                              - median
                              - holt-winters
                            nullable: true
                          horizon:
                            description: How far ahead.
                            type: string
                            pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?|o|offsets?)$
                        nullable: true
                      outlier:
                        description: 1 for a series that is unlike the others, else 0. `$NAME-device` is its device.
                        type: object
                        properties:
                          series:
                            description: What to compare. Each takes the keys of a `reference` but `window`.
                            type: array
                            items:
                              type: object
                              required:
                                - rule
                              properties:
                                rule:
                                  description: The rule to read.
                                  type: string
                                  pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*/[A-Za-z0-9_][A-Za-z0-9._-]*$
                                field:
                                  description: Its field.
                                  x-kubernetes-int-or-string: true
                                  minLength: 1
                                  nullable: true
                                trigger:
                                  description: "In place of `field`: the colour of this trigger, as text."
                                  x-kubernetes-int-or-string: true
                                  pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                                  maxLength: 253
                                  nullable: true
                                match:
                                  description: Only the rows whose fields equal these. A value may hold our `$fields` and `{{variables}}`.
                                  type: object
                                  additionalProperties:
                                    x-kubernetes-preserve-unknown-fields: true
                                    nullable: true
                                  nullable: true
                                where:
                                  description: Only the rows for which this is true. Its `$names` are fields of the rule read.
                                  x-kubernetes-int-or-string: true
                                  minLength: 1
                                  nullable: true
                                device:
                                  description: "A name or `{{variable}}`. Default: the same device; in a network rule, every device that runs the rule."
                                  x-kubernetes-int-or-string: true
                                  minLength: 1
                                  nullable: true
                                group:
                                  description: "A name or `{{variable}}`: only what this group runs."
                                  x-kubernetes-int-or-string: true
                                  minLength: 1
                                  nullable: true
                                instance:
                                  description: "A name or `{{variable}}`: only this playbook instance."
                                  x-kubernetes-int-or-string: true
                                  minLength: 1
                                  nullable: true
                            nullable: true
                          dataset:
                            description: "In place of `series`: HealthBot's paths, with commas between, or a `{{variable}}`."
                            x-kubernetes-int-or-string: true
                            minLength: 1
                            nullable: true
                          algorithm:
                            description: Default `dbscan`.
                            type: string
                            enum:
                              - dbscan
                              - k-fold-3sigma
                            nullable: true
                          sensitivity:
                            description: "`low`, `medium`, `high` or a number."
                            x-kubernetes-preserve-unknown-fields: true
                            nullable: true
                          sigma:
                            description: For `k-fold-3sigma`. Default 3.
                            type: number
                            minimum: 0
                            nullable: true
                          learningPeriod:
                            description: How much history it learns from.
                            type: string
                            pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?|o|offsets?)$
                            nullable: true
                        nullable: true
                      type:
                        description: Default `string` for a `path`. Other fields keep the value as it comes.
                        type: string
                        enum:
                          - string
                          - integer
                          - float
                        nullable: true
                      where:
                        description: A condition on columns, or one for each sensor. On a key it drops rows; elsewhere it picks the rows that feed this field.
                        x-kubernetes-preserve-unknown-fields: true
                        nullable: true
                      default:
                        description: Stands in for a value that a live source did not give.
                        x-kubernetes-preserve-unknown-fields: true
                        nullable: true
                    nullable: true
                  nullable: true
                vectors:
                  description: Lists of values, used as `@name`.
                  type: object
                  additionalProperties:
                    type: object
                    properties:
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      paths:
                        description: Each takes the keys of a `reference` but `window`, or only `field` for this row's own.
                        type: array
                        minItems: 1
                        items:
                          type: object
                          properties:
                            rule:
                              description: The rule to read.
                              type: string
                              pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*/[A-Za-z0-9_][A-Za-z0-9._-]*$
                              nullable: true
                            field:
                              description: Its field.
                              x-kubernetes-int-or-string: true
                              minLength: 1
                              nullable: true
                            trigger:
                              description: "In place of `field`: the colour of this trigger, as text."
                              x-kubernetes-int-or-string: true
                              pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                              maxLength: 253
                              nullable: true
                            match:
                              description: Only the rows whose fields equal these. A value may hold our `$fields` and `{{variables}}`.
                              type: object
                              additionalProperties:
                                x-kubernetes-preserve-unknown-fields: true
                                nullable: true
                              nullable: true
                            where:
                              description: Only the rows for which this is true. Its `$names` are fields of the rule read.
                              x-kubernetes-int-or-string: true
                              minLength: 1
                              nullable: true
                            device:
                              description: "A name or `{{variable}}`. Default: the same device; in a network rule, every device that runs the rule."
                              x-kubernetes-int-or-string: true
                              minLength: 1
                              nullable: true
                            group:
                              description: "A name or `{{variable}}`: only what this group runs."
                              x-kubernetes-int-or-string: true
                              minLength: 1
                              nullable: true
                            instance:
                              description: "A name or `{{variable}}`: only this playbook instance."
                              x-kubernetes-int-or-string: true
                              minLength: 1
                              nullable: true
                        nullable: true
                      window:
                        description: "Take every value of this long. Default: the present ones."
                        type: string
                        pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?|o|offsets?)$
                        nullable: true
                      formula:
                        description: "In place of `paths`: vectors joined by `and`, `or` and `unless`, or `unique(@v)`."
                        x-kubernetes-int-or-string: true
                        minLength: 1
                        nullable: true
                      exclude:
                        description: Values to leave out.
                        type: array
                        items:
                          x-kubernetes-preserve-unknown-fields: true
                        nullable: true
                      append:
                        description: Values to add.
                        type: array
                        items:
                          x-kubernetes-preserve-unknown-fields: true
                        nullable: true
                    nullable: true
                  nullable: true
                functions:
                  description: Python, for fields and actions.
                  type: object
                  additionalProperties:
                    type: object
                    required:
                      - file
                      - method
                    properties:
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      file:
                        description: A `.py` file in a `functions` folder, by its path from the repository's root.
                        x-kubernetes-int-or-string: true
                        minLength: 1
                      method:
                        description: The function in that file.
                        x-kubernetes-int-or-string: true
                        minLength: 1
                      timeout:
                        description: The longest that one call may take. Default `5s`; `1m` for an action.
                        type: string
                        pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?)$
                        nullable: true
                    nullable: true
                  nullable: true
                triggers:
                  description: Each gives every row a status.
                  type: object
                  additionalProperties:
                    type: object
                    required:
                      - terms
                    properties:
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      frequency:
                        description: A row shows its worst judgement of this long. Default `1offset`; `10s` for events.
                        type: string
                        pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?|o|offsets?)$
                        nullable: true
                      terms:
                        description: Tried from the top.
                        type: array
                        minItems: 1
                        items:
                          type: object
                          required:
                            - name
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
                            then:
                              description: What a true term gives. Without it there is no status.
                              type: object
                              properties:
                                color:
                                  description: The status. A `message` needs it.
                                  type: string
                                  enum:
                                    - red
                                    - yellow
                                    - green
                                  nullable: true
                                message:
                                  description: Text with `$fields` and `{{variables}}`.
                                  x-kubernetes-int-or-string: true
                                  nullable: true
                                actions:
                                  description: Functions to run when the term starts to match.
                                  type: array
                                  items:
                                    type: object
                                    required:
                                      - name
                                    properties:
                                      name:
                                        description: One of the rule's `functions`.
                                        x-kubernetes-int-or-string: true
                                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                                        maxLength: 253
                                      description:
                                        description: Free text, for people.
                                        x-kubernetes-int-or-string: true
                                        nullable: true
                                      args:
                                        description: "Keyword arguments: a `$field`, a `@vector`, a constant, or text that holds some."
                                        type: object
                                        additionalProperties:
                                          x-kubernetes-preserve-unknown-fields: true
                                          nullable: true
                                        nullable: true
                                  nullable: true
                                next:
                                  description: "Go on: a later true term replaces this status."
                                  type: boolean
                                  nullable: true
                              nullable: true
                      clear:
                        description: A red or yellow ends only when this condition, or each of a list, holds too.
                        x-kubernetes-preserve-unknown-fields: true
                        nullable: true
                      hold:
                        description: A red or yellow ends only once it has been away for this long.
                        type: string
                        pattern: ^(\d{1,9}(?:\.\d{1,6})?)(w|weeks?|d|days?|h|hours?|m|minutes?|s|seconds?|ms|milliseconds?|o|offsets?)$
                        nullable: true
                    nullable: true
                  nullable: true
                dependsOn:
                  description: Its alarms fold under those that these find.
                  type: array
                  items:
                    type: object
                    required:
                      - rule
                    properties:
                      description:
                        description: Free text, for people.
                        x-kubernetes-int-or-string: true
                        nullable: true
                      rule:
                        description: The rule whose alarms explain those of this one.
                        type: string
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*/[A-Za-z0-9_][A-Za-z0-9._-]*$
                      trigger:
                        description: Only the alarms of this trigger.
                        x-kubernetes-int-or-string: true
                        pattern: ^[A-Za-z0-9_][A-Za-z0-9._-]*$
                        maxLength: 253
                        nullable: true
                      keys:
                        description: "That rule's keys or fields, each with what it must equal here: `{slot: $fpc}`."
                        type: object
                        additionalProperties:
                          x-kubernetes-int-or-string: true
                          minLength: 1
                          nullable: true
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
                      device:
                        description: "The `$field` that names its device. Default: the same device."
                        x-kubernetes-int-or-string: true
                        minLength: 1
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
