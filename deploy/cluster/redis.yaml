# One Redis with a volume. To use a hosted one, drop this file, and change the URL and the egress rule in nodes.yaml.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: guardzone-redis
  labels: { app.kubernetes.io/name: guardzone-redis }
spec:
  serviceName: guardzone-redis
  replicas: 1
  selector:
    matchLabels: { app.kubernetes.io/name: guardzone-redis }
  template:
    metadata:
      labels: { app.kubernetes.io/name: guardzone-redis }
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: redis
          image: redis:7.4
          args: [redis-server, /etc/redis/redis.conf, --requirepass, $(REDIS_PASSWORD)]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: guardzone, key: redis-password }
          ports:
            - { name: redis, containerPort: 6379 }
          readinessProbe:
            tcpSocket: { port: redis }
            periodSeconds: 2
          # Twice the maxmemory of redis.conf.
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: config, mountPath: /etc/redis }
      volumes:
        - name: config
          configMap: { name: guardzone-redis }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 10Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: guardzone-redis
  labels: { app.kubernetes.io/name: guardzone-redis }
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: guardzone-redis }
  ports:
    - { name: redis, port: 6379, targetPort: redis }
---
# Whoever reaches Redis can read every script and forge any key, so only the nodes do.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: guardzone-redis
  labels: { app.kubernetes.io/name: guardzone-redis }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: guardzone-redis }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: guardzone }
      ports:
        - { port: redis, protocol: TCP }
