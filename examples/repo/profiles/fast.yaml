# yaml-language-server: $schema=../../../schemas/frequencyprofile.json
apiVersion: plumbline.dev/v1
kind: FrequencyProfile
metadata: {name: fast}
spec:
  description: For the demo. Real agents refresh their counters too seldom for this pace.
  sensors:
    IF-MIB::ifTable: 1s
    system/cpu/processors: 5s
