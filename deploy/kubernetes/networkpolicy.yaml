# A single service connects to nothing, so nothing may leave its pod. The cluster mode needs a rule for Redis and DNS.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: guardzone
  labels: { app.kubernetes.io/name: guardzone }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: guardzone }
  policyTypes: [Ingress, Egress]
  ingress:
    - ports:
        - { port: http, protocol: TCP }
