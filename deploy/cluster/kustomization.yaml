apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - nodes.yaml
  - redis.yaml
configMapGenerator:
  - name: guardzone-redis
    files: [redis.conf]
images:
  # Set newName and newTag to where you pushed the image of deploy/Dockerfile.
  - name: guardzone
    newName: guardzone
    newTag: 0.1.0
