# A made-up cluster, for the simulator.
apiVersion: v1
kind: Config
current-context: production
clusters:
  - name: production
    cluster:
      server: https://kubernetes.example.com:6443
contexts:
  - name: production
    context:
      cluster: production
      user: astra
users:
  - name: astra
    user:
      token: example-cluster-token
