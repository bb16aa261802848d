apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - statefulset.yaml
  - service.yaml
  - networkpolicy.yaml
images:
  # Set newName and newTag to where you pushed the image of deploy/Dockerfile.
  - name: guardzone
    newName: guardzone
    newTag: 0.1.0
