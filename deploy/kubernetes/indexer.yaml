apiVersion: apps/v1
kind: Deployment
metadata:
  name: fgaindex-indexer
spec:
  replicas: 2 # Postgres picks one writer for each store; the other stands by
  selector:
    matchLabels: {app.kubernetes.io/name: fgaindex-indexer}
  template:
    metadata:
      labels: {app.kubernetes.io/name: fgaindex-indexer}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9480"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: fgaindex-indexer}
      containers:
        - name: indexer
          image: fgaindex
          command: [indexer, run, --config=/etc/fgaindex/fgaindex.yaml]
          env:
            - name: GOMEMLIMIT # Go collects harder before the container's limit is reached
              value: 1800MiB
          ports:
            - {name: http, containerPort: 9480}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          resources: # memory grows with the number of tuples
            requests: {cpu: 500m, memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/fgaindex, readOnly: true}
            - {name: secrets, mountPath: /run/secrets/fgaindex, readOnly: true}
      volumes:
        - name: config
          configMap: {name: fgaindex}
        - name: secrets
          secret: {secretName: fgaindex-indexer, defaultMode: 0440}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fgaindex-indexer
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: fgaindex-indexer}
