apiVersion: v2
name: plumbline
description: Network monitoring the GitOps way
type: application
version: 0.1.0
appVersion: 0.1.0
# The first with UDP and TCP in one LoadBalancer Service as a stable feature.
kubeVersion: ">=1.26.0-0"
