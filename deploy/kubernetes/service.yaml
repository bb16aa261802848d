apiVersion: v1
kind: Service
metadata:
  name: guardzone
  labels: { app.kubernetes.io/name: guardzone }
spec:
  selector: { app.kubernetes.io/name: guardzone }
  ports:
    - { name: http, port: 8080, targetPort: http }
