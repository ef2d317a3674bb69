# Edit fgaindex.yaml and the image below, create the two secrets (docs/deploy.md), then: kubectl apply -k .
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - indexer.yaml
  - queryapi.yaml
# The map's name changes with its content, so a new config rolls the pods.
configMapGenerator:
  - name: fgaindex
    files: [fgaindex.yaml]
images:
  - name: fgaindex
    newName: fgaindex # where you pushed the image of ../Dockerfile
    newTag: dev
