apiVersion: apps/v1
kind: Deployment
metadata:
  name: kblstep
spec:
  # The autoscaler sets the number of replicas.
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app.kubernetes.io/name: kblstep}
  template:
    metadata:
      labels: {app.kubernetes.io/name: kblstep}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
        # Istio's sidecar would stop 5 s after SIGTERM, and cut the calls that are still draining.
        proxy.istio.io/config: |
          holdApplicationUntilProxyStarts: true
          terminationDrainDuration: 70s
    spec:
      # Longer than the shutdown delay and timeout together, and than the sidecar's drain.
      terminationGracePeriodSeconds: 75
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: kblstep}
      containers:
        - name: mapper
          image: kblstep:dev # Replace this with the image that you have built and pushed.
          args: [serve]
          env:
            - {name: MAPPER_LISTEN, value: ":50051"}
            - {name: MAPPER_ADMIN_LISTEN, value: ":9090"}
            - {name: MAPPER_SHUTDOWN_DELAY, value: 5s}
            - {name: MAPPER_SHUTDOWN_TIMEOUT, value: 60s}
            # Spooled files are unlinked, so the volume's sizeLimit does not see them.
            - {name: MAPPER_SPOOL_BUDGET, value: 10GiB}
            - name: MAPPER_MEMORY_BUDGET
              valueFrom:
                resourceFieldRef: {resource: limits.memory}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http-admin, containerPort: 9090}
          readinessProbe:
            grpc: {port: 50051, service: readiness}
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            grpc: {port: 50051, service: liveness}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 8 # The port closes while calls drain; that must not count as death.
          resources:
            requests: {cpu: "1", memory: 2Gi, ephemeral-storage: 10Gi}
            limits: {cpu: "2", memory: 2Gi, ephemeral-storage: 12Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: spool, mountPath: /tmp}
      volumes:
        - name: spool
          emptyDir: {sizeLimit: 11Gi} # On disk: a volume in memory would count against the budget.
