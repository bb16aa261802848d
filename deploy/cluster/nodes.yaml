# The nodes keep nothing, so they can be scaled and replaced freely.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: guardzone
  labels: { app.kubernetes.io/name: guardzone }
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: guardzone }
  template:
    metadata:
      labels: { app.kubernetes.io/name: guardzone }
    spec:
      # Otherwise the Service named guardzone sets GUARDZONE_PORT to a tcp:// URL.
      enableServiceLinks: false
      automountServiceAccountToken: false
      # The shutdown delay, the 8 seconds that running jobs get, and time to store them.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: guardzone
          image: guardzone:0.1.0
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: guardzone, key: redis-password }
            - name: GUARDZONE_REDIS
              value: redis://:$(REDIS_PASSWORD)@guardzone-redis:6379
            - name: GUARDZONE_WORKERS
              value: "2"
            # A pod that is being removed gets requests until every proxy has heard of it.
            - name: GUARDZONE_SHUTDOWN_DELAY_MS
              value: "10000"
            - name: GUARDZONE_ADMIN_KEY
              valueFrom:
                secretKeyRef: { name: guardzone, key: admin-key }
            - name: GUARDZONE_METRICS_KEY
              valueFrom:
                secretKeyRef: { name: guardzone, key: metrics-key }
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 60
          # It passes while Redis is away: restarting a node would not help.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: "2", memory: 3Gi }
            limits: { cpu: "3", memory: 3Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata:
  name: guardzone
  labels: { app.kubernetes.io/name: guardzone }
spec:
  selector: { app.kubernetes.io/name: guardzone }
  ports:
    - { name: http, port: 8080, targetPort: http }
---
# A node connects to Redis, looks up its name, and needs nothing else.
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
  egress:
    - to:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: guardzone-redis }
      ports:
        - { port: 6379, protocol: TCP }
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
