# A cluster for the smoke tests and the cluster tests: one on-demand worker, and two that look like spot nodes.
kind: Cluster
apiVersion: kind.x-k8s.io/v1alpha4
nodes:
  - role: control-plane
  - role: worker
  - role: worker
    labels:
      karpenter.sh/capacity-type: spot
  - role: worker
    labels:
      karpenter.sh/capacity-type: spot
