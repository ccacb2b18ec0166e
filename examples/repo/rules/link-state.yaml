# yaml-language-server: $schema=../../../schemas/rule.json
apiVersion: plumbline.dev/v1
kind: Rule
metadata: {name: link-state}
spec:
  topic: interfaces
  description: Every enabled interface is up, and takes in few errors.
  keys: [name]
  variables:
    interfaces: {default: ".*", description: Which interfaces to watch}
    error-limit: {default: 10, description: Input errors a second}
  sensors:
    table:
      snmp: {table: IF-MIB::ifTable}
      frequency: 30s
  fields:
    name: {path: ifDescr, where: "$ifDescr =~ /{{interfaces}}/"}
    admin: {path: ifAdminStatus, type: integer}
    oper: {path: ifOperStatus, type: integer}
    errors: {path: ifInErrors, type: integer}
    error-rate: {formula: rate($errors), type: float}
  triggers:
    link:
      terms:
        - name: disabled
          when: $admin == 2
        - name: down
          when: $oper != 1
          then: {color: red, message: $name is down}
        - name: up
          then: {color: green, message: $name is up}
    errors: # gray until a second poll gives a rate
      terms:
        - name: noisy
          when: $error-rate > {{error-limit}} for 3offset
          then: {color: yellow, message: $name has $error-rate errors a second}
        - name: clean
          then: {color: green, message: $name is clean}
