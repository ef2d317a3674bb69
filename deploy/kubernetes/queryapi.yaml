apiVersion: apps/v1
kind: Deployment
metadata:
  name: fgaindex-queryapi
spec:
  replicas: 3 # stateless; each opens up to max-connections to Postgres
  selector:
    matchLabels: {app.kubernetes.io/name: fgaindex-queryapi}
  template:
    metadata:
      labels: {app.kubernetes.io/name: fgaindex-queryapi}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9481"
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
            matchLabels: {app.kubernetes.io/name: fgaindex-queryapi}
      containers:
        - name: queryapi
          image: fgaindex
          command: [queryapi, serve, --config=/etc/fgaindex/fgaindex.yaml]
          env:
            - name: GOMEMLIMIT # Go collects harder before the container's limit is reached
              value: 450MiB
          ports:
            - {name: http, containerPort: 9481}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          lifecycle:
            preStop: # keeps serving until the Service has stopped sending requests
              sleep: {seconds: 5}
          resources:
            requests: {cpu: 250m, memory: 128Mi}
            limits: {memory: 512Mi}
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
          secret: {secretName: fgaindex-queryapi, defaultMode: 0440}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fgaindex-queryapi
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: fgaindex-queryapi}
---
apiVersion: v1
kind: Service
metadata:
  name: fgaindex-queryapi
spec:
  selector: {app.kubernetes.io/name: fgaindex-queryapi}
  ports:
    - {name: http, port: 9481, targetPort: http}
