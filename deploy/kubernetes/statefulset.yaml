apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: guardzone
  labels: { app.kubernetes.io/name: guardzone }
spec:
  serviceName: guardzone
  # Each replica would have jobs and tenants of its own. More than one takes the cluster mode.
  replicas: 1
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
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: guardzone
          image: guardzone:0.1.0
          env:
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
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          # The budget for jobs is a sixth of the memory limit: 512 MiB.
          resources:
            requests: { cpu: "2", memory: 3Gi }
            limits: { cpu: "3", memory: 3Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /var/lib/guardzone }
  # Block storage: SQLite does not work over a network file system.
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 10Gi }
