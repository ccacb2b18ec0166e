# yaml-language-server: $schema=../../../schemas/device.json
apiVersion: plumbline.dev/v1
kind: Device
metadata:
  name: router1
  labels: {role: router}
spec:
  host: 127.0.0.1 # the device's name or address
